//! Tests METS, and bags for a preservation system.

use std::fs;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::workspace::{Workspace, assert_elements_in_order, xml_elements};

/// Returns a catalog of two series. The letter has two pages, an access copy and a text.
fn catalog_with_scans() -> Workspace {
    let workspace = Workspace::new();
    for (name, seed) in [
        "s/a/0001.png",
        "s/a/0002.png",
        "s/b/0001.png",
        "s/b/100% é?.png",
    ]
    .into_iter()
    .zip(1..)
    {
        workspace.write_picture(name, seed);
    }
    workspace.write_picture("s/a/0002.jpg", 2);
    workspace.write("s/a/0001.txt", "Harbour dues\n\nare paid");
    let sheet = "id,kind,of,made_from,title,series,box,file,sequence,access,local.Note\n\
        letter,work,,,Letter,1,4,,,,private\n\
        back,image,letter,,,,,s/a/0002.png,2,,\n\
        front,image,letter,,,,,s/a/0001.png,1,,\n\
        copy,image,letter,back,,,,s/a/0002.jpg,,,\n\
        map,work,,,Map,2,1,,,staff,\n\
        map-1,image,map,,,,,s/b/0001.png,,,\n\
        map-2,image,map,,,,,s/b/100% é?.png,,,\n\
        map-3,image,map,,,,,s/b/later.png,,,";
    workspace.import(sheet, "").assert_success();
    workspace
}

fn records_without_paths(workspace: &Workspace, catalog: &str) -> Vec<Value> {
    let mut records = workspace.run_json(&format!("export jsonl --catalog {catalog}"));
    for record in &mut records {
        // A revision includes the file's name, which a bag may have to change.
        record["revision"].take();
        if let Some(file) = record["file"].as_object_mut() {
            file.retain(|key, _| {
                !["path", "name", "verified_at", "verified"].contains(&key.as_str())
            });
        }
    }
    records
}

#[test]
fn a_bag_lists_every_file_and_restores_the_records_their_files_and_their_text() {
    let workspace = catalog_with_scans();
    workspace.run_ok("export bagit -o bag");
    let files = workspace.read_tree("bag");
    let manifests =
        workspace.read("bag/manifest-sha256.txt") + &workspace.read("bag/tagmanifest-sha256.txt");
    for line in manifests.lines() {
        let (checksum, path) = line.split_once("  ").unwrap();
        let digest: String = Sha256::digest(&files[path])
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(digest, checksum, "{path}");
    }
    assert_eq!(manifests.lines().count(), files.len() - 1);
    assert_eq!(
        files["data/objects/b/100_ é_.png"],
        fs::read(workspace.path("s/b/100% é?.png")).unwrap()
    );
    let payload = files.iter().filter(|(path, _)| path.starts_with("data/"));
    let oxum = format!(
        "Payload-Oxum: {}.7\n",
        payload.map(|(_, bytes)| bytes.len()).sum::<usize>()
    );
    assert!(workspace.read("bag/bag-info.txt").contains(&oxum));

    fs::remove_dir_all(workspace.path("s")).unwrap();
    workspace.run_ok("import bag --catalog copy.db");
    assert_eq!(
        records_without_paths(&workspace, "copy.db"),
        records_without_paths(&workspace, "catalog.db")
    );
    assert_eq!(
        workspace.run_ok("text front --catalog copy.db"),
        workspace.run_ok("text front")
    );
    workspace
        .run("verify --catalog copy.db")
        .assert_success()
        .assert_contains("5 files");
}

#[test]
fn a_bag_of_a_search_has_the_scans_of_its_records_and_the_collections_above_them() {
    let workspace = catalog_with_scans();
    workspace.run_ok("export bagit id:letter -o bag");
    workspace.run_ok("import bag/bagit.txt --catalog copy.db");
    let ids = workspace.ids("export jsonl --catalog copy.db");
    assert_eq!(
        (
            ids.len(),
            ids.contains(&"copy".to_owned()),
            ids.contains(&"map".to_owned())
        ),
        (5, true, false)
    );
}

#[test]
fn a_public_bag_has_no_closed_record_and_no_file_name() {
    let workspace = catalog_with_scans();
    workspace.run_ok("export bagit --public -o bag");
    let files = workspace.read_tree("bag");
    assert!(files.contains_key(&format!("data/objects/{}.png", workspace.uuid("front"))));
    assert_eq!(
        files.keys().filter(|path| path.ends_with(".png")).count(),
        2
    );
    let mets = workspace.read("bag/data/mets.xml");
    assert!(
        ["0001.png", "private", ">Map<"]
            .iter()
            .all(|text| !mets.contains(text))
    );

    workspace.write("talk.mp3", "ID3 and some sound");
    workspace.backdate("talk.mp3");
    workspace.run_ok("ingest talk.mp3 --of letter --all-files");
    workspace.run_ok("export bagit --public -o second");
    workspace.run_ok("import second --catalog copy.db");
    workspace
        .run("verify --catalog copy.db")
        .assert_contains("4 files");
}

#[test]
fn a_changed_or_missing_master_stops_the_bag_and_leaves_nothing() {
    let workspace = catalog_with_scans();
    fs::create_dir(workspace.path("out")).unwrap();
    workspace.write_picture("s/b/0001.png", 9);
    workspace
        .run("export bagit -o out/bag")
        .assert_exit_code(1)
        .assert_contains("0001.png: the scan has changed");
    fs::remove_file(workspace.path("s/b/0001.png")).unwrap();
    workspace
        .run("export bagit -o out/bag")
        .assert_exit_code(1)
        .assert_contains("not where it was recorded");
    assert_eq!(fs::read_dir(workspace.path("out")).unwrap().count(), 0);
    workspace
        .run("export bagit id:letter -o s")
        .assert_exit_code(1)
        .assert_contains("exists already");
    workspace.run("export bagit").assert_exit_code(2);
    workspace.run_ok("export bagit id:letter -o out");
}

#[test]
fn a_bag_that_will_not_fit_is_refused_before_anything_is_copied() {
    let workspace = catalog_with_scans();
    let enlarge = "UPDATE file SET facts = json_set(facts, '$.bytes', 1000000000000000) WHERE sha256 IS NOT NULL";
    workspace.open_database().execute(enlarge, []).unwrap();
    workspace
        .run("export bagit -o bag")
        .assert_exit_code(3)
        .assert_contains("MB free");
    assert!(!workspace.path("bag").exists());
}

#[test]
fn a_damaged_bag_is_not_imported() {
    let workspace = catalog_with_scans();
    workspace.run_ok("export bagit -o bag");
    workspace.write_picture("bag/data/objects/a/0001.png", 9);
    fs::remove_file(workspace.path("bag/data/objects/b/0001.png")).unwrap();
    workspace.write("bag/data/extra.txt", "");
    workspace.write("bag/data/Thumbs.db", "");
    let import = || {
        workspace
            .run("import bag --catalog copy.db")
            .assert_exit_code(1)
    };
    import()
        .assert_contains("a/0001.png does not match its checksum")
        .assert_contains("b/0001.png is missing")
        .assert_contains("3 faults")
        .assert_contains("extra.txt is not in the manifest");
    workspace.write("bag/manifest-sha256.txt", "00  data/../../catalog.db\n");
    import().assert_contains("line 1");
    fs::remove_file(workspace.path("bag/data/mets.xml")).unwrap();
    import().assert_contains("record the files in its data folder");
    assert!(!workspace.path("copy.db").exists());
}

#[test]
fn mets_has_each_files_facts_and_events_and_the_order_of_the_pages() {
    let workspace = catalog_with_scans();
    let first_checksum = workspace.show("front")["file"]["sha256"]
        .as_str()
        .unwrap()
        .to_owned();
    workspace.write_picture("s/a/0001.png", 8);
    workspace.run_ok("ingest s/a/0001.png --replace");
    workspace.run_ok("verify");
    let mets = workspace.run_ok("export mets id:letter");
    let [front, back, copy] = ["front", "back", "copy"].map(|id| workspace.uuid(id));
    assert_elements_in_order(
        &mets,
        &[
            "mdWrap…VRA",
            "mdWrap…MODS",
            &format!("amdSec…{front}"),
            "originalName…0001.png",
            "imageWidth",
            "eventType…ingestion",
            "eventType…replacement",
            &format!("eventDetail…{first_checksum}"),
            "eventType…fixity check",
            "fileGrp…master",
            "fileGrp…access",
            &format!("file …{copy}"),
            "div…series",
            "div…Letter",
            "div…ORDER=\"1",
            &format!("fptr…{front}"),
            "div…ORDER=\"2",
            &format!("fptr…{back}"),
            "div…ORDER=\"1",
            &format!("fptr…{copy}"),
        ],
    );
    assert_eq!(
        xml_elements(&mets)
            .iter()
            .filter(|line| line.starts_with("fptr"))
            .count(),
        3
    );
}

#[test]
fn a_cataloguer_makes_a_bag_in_the_browser_and_downloads_it() {
    let workspace = catalog_with_scans();
    workspace.add_user("cataloguer");
    let server = workspace.serve("");
    let client = server.log_in("cataloguer");
    let form = client
        .get("/tools")
        .form("#bags form")
        .with_value("q", "id:letter");
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("Made a bag of 5 records");
    let links = client.get("/tools").select_attributes("#bags li a", "href");
    workspace.write("bag.zip", client.get(&links[0]).assert_status(200).body);
    workspace
        .run("import bag.zip")
        .assert_exit_code(1)
        .assert_contains("unzip it");
    let mut zip = zip::ZipArchive::new(fs::File::open(workspace.path("bag.zip")).unwrap()).unwrap();
    zip.extract(workspace.path("")).unwrap();
    workspace.run_ok(&format!(
        "import {} --catalog copy.db",
        links[0].rsplit('/').next().unwrap()
    ));
    client.get("/tools/bags/%2E%2E").assert_status(404);
}

#[test]
fn a_manifest_may_have_any_of_the_three_line_endings() {
    let workspace = Workspace::with_sample();
    workspace.run_ok("export bagit -o bag");
    let manifest = workspace.read("bag/manifest-sha256.txt");
    for ending in ["\r\n", "\r"] {
        workspace.write("bag/manifest-sha256.txt", manifest.replace('\n', ending));
        workspace.run_ok("import bag --catalog new.db --dry-run");
    }
}
