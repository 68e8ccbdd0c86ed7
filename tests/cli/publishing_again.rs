//! Tests that publishing again skips unchanged work, and still gives the same site as a first run.

use std::fs::{self, File};

use fastrand::Rng;

use crate::workspace::Workspace;

const WORK_COUNT: usize = 70;

fn publish(workspace: &Workspace, folder: &str) {
    workspace.run_ok(&format!("publish {folder} --base-url https://example.org"));
}

#[track_caller]
fn assert_publishes_as_into_a_new_folder(workspace: &Workspace, context: &str) {
    let _ = fs::remove_dir_all(workspace.path("new"));
    publish(workspace, "site");
    publish(workspace, "new");
    let [again, new] = ["site", "new"].map(|folder| workspace.read_tree(folder));
    assert!(again.keys().eq(new.keys()), "other files after {context}");
    for (name, bytes) in again {
        assert!(bytes == new[&name], "{name} differs after {context}");
    }
}

/// Enough records for several parts. A Work and its print are in different ones.
fn published_catalog() -> Workspace {
    let mut sheet =
        "id,kind,of,title,date,subject,creator,theme,group,series,box,folder,relation\n".to_owned();
    for n in 0..WORK_COUNT {
        let (year, series, related) = (1900 + n, n % 3 + 1, (n + 40) % WORK_COUNT);
        sheet += &format!(
            "w{n},work,,Mill {n},{year},Mills,Ames,Water,1,{series},,,relatedTo w{related}\n"
        );
    }
    for n in 0..WORK_COUNT {
        sheet += &format!("p{n},image,w{n},,,,,,,,{},{},\n", n % 2 + 1, n % 5 + 1);
    }
    let workspace = Workspace::with_sheet(&sheet);
    workspace.write_picture("scans/one.png", 1);
    workspace.write("scans/one.txt", "A letter about the weir");
    workspace.run_ok("ingest scans --of w1");
    workspace.run_ok("authority Ames kind=person");
    publish(&workspace, "site");
    workspace
}

/// Changes a file so that only its content shows it.
fn spoil_unnoticeably(workspace: &Workspace, name: &str) {
    let metadata = workspace.path(name).metadata().unwrap();
    workspace.write(name, "x".repeat(metadata.len() as usize));
    let file = File::options()
        .write(true)
        .open(workspace.path(name))
        .unwrap();
    file.set_modified(metadata.modified().unwrap()).unwrap();
}

#[test]
fn any_change_gives_the_same_site_as_a_first_run() {
    let changes = [
        "edit WORK title=Forge",
        "edit WORK date=1850",
        "edit WORK subject=Forges",
        "edit WORK subject=MILLS",
        "edit WORK creator=Bell",
        "edit WORK theme=Fire sub_theme=Coal",
        "edit WORK description=Restored",
        "edit WORK title= description=",
        "edit PRINT title=Print rights=Free",
        "edit PRINT type=Digital",
        "edit w1 title=Letter",
        "edit --where kind:collection title=Series",
        "edit PRINT box=9",
        "edit WORK access=staff",
        "settings repository=Town",
        "undo",
    ];
    let workspace = published_catalog();
    let mut rng = Rng::with_seed(1);
    for change in changes {
        let number = rng.usize(2..WORK_COUNT);
        let command = change
            .replace("WORK", &format!("w{number}"))
            .replace("PRINT", &format!("p{number}"));
        workspace.run_ok(&command);
        assert_publishes_as_into_a_new_folder(&workspace, &command);
    }
}

#[test]
fn only_the_pages_that_show_an_edited_record_are_made_again() {
    let workspace = published_catalog();
    let [edited, other] =
        ["p2", "p50"].map(|id| format!("site/records/{}/index.html", workspace.uuid(id)));
    spoil_unnoticeably(&workspace, &other);
    workspace.run_ok("edit p2 title=Forge");
    publish(&workspace, "site");
    assert!(workspace.read(&edited).contains("Forge"));
    assert!(workspace.read(&other).starts_with("xxx"));

    workspace.run_ok("edit w2 access=staff");
    publish(&workspace, "site");
    assert!(workspace.read(&other).contains("Mill 50"));
}

#[test]
fn a_changed_or_missing_file_and_a_damaged_cache_are_repaired() {
    let workspace = published_catalog();
    workspace.write("site/subjects/mills/index.html", "spoilt");
    fs::remove_file(workspace.path(&format!("site/records/{}/dc.xml", workspace.uuid("w60"))))
        .unwrap();
    assert_publishes_as_into_a_new_folder(&workspace, "damage to the site");

    let previews = workspace.read_tree("catalog.db.previews");
    let caches: Vec<&String> = previews
        .keys()
        .filter(|name| name.starts_with("site-") && name.ends_with(".db"))
        .collect();
    assert_eq!(caches.len(), 2);
    for name in caches {
        workspace.write(&format!("catalog.db.previews/{name}"), "spoilt");
    }
    workspace.run_ok("edit w2 title=Forge");
    assert_publishes_as_into_a_new_folder(&workspace, "damage to the cache");
}

#[test]
fn restoring_a_backup_or_editing_a_profile_is_noticed() {
    let workspace = published_catalog();
    workspace.run_ok("backup copy.db");
    workspace.run_ok("edit w2 title=Forge");
    publish(&workspace, "site");
    fs::copy(workspace.path("copy.db"), workspace.path("catalog.db")).unwrap();
    workspace.run_ok("edit w3 title=Forge");
    assert_publishes_as_into_a_new_folder(&workspace, "a restore");

    for label in ["Topic", "Keyword"] {
        workspace.write(
            "own.toml",
            format!("[[field]]\nname = 'subject'\nlabel = '{label}'"),
        );
        workspace.run_ok("settings profile=own.toml");
        assert_publishes_as_into_a_new_folder(&workspace, label);
    }
}

#[test]
fn text_that_becomes_staff_only_leaves_every_file() {
    let workspace = published_catalog();
    let finding_aid = |audience: &str| {
        format!(
            "<ead><eadheader><eadid>papers</eadid></eadheader><archdesc level='collection'>\
             <did><unittitle>Papers</unittitle></did><dsc><c level='file'><did><unittitle>Letters</unittitle></did>\
             <scopecontent audience='{audience}'><p>zzq</p></scopecontent></c></dsc></archdesc></ead>"
        )
    };
    for (audience, is_shown) in [("external", true), ("internal", false)] {
        workspace
            .import_xml(finding_aid(audience), "--update")
            .assert_success();
        publish(&workspace, "site");
        let mut files = workspace.read_tree("site").into_values();
        assert_eq!(
            files.any(|bytes| String::from_utf8_lossy(&bytes).contains("zzq")),
            is_shown
        );
    }
}

#[test]
fn pages_that_were_copied_back_without_the_list_get_a_warning() {
    let workspace = Workspace::with_sheet("id,title\na,Mill\nb,Barn");
    let warnings = || {
        workspace
            .run("publish site --base-url https://example.org")
            .assert_success()
            .stderr
    };
    warnings();
    let page = format!("site/records/{}/index.html", workspace.uuid("a"));
    let html = workspace.read(&page);
    workspace.run_ok("edit a access=staff");
    assert!(!warnings().contains("may be restricted"));
    workspace.write(&page, html);
    assert!(warnings().contains("files for 1 record that this site does not show"));
}

#[test]
fn a_second_run_into_the_same_folder_is_refused_while_the_first_lasts() {
    let workspace = Workspace::with_sheet("id\na");
    publish(&workspace, "site");
    let previews = workspace.read_tree("catalog.db.previews");
    let name = previews
        .keys()
        .find(|name| name.ends_with(".lock"))
        .unwrap();
    let lock = File::open(workspace.path(&format!("catalog.db.previews/{name}"))).unwrap();
    lock.lock().unwrap();
    workspace
        .run("publish site --base-url https://example.org")
        .assert_exit_code(3)
        .assert_contains("being published already");
    publish(&workspace, "other");
    lock.unlock().unwrap();
    publish(&workspace, "site");
}
