//! Tests the copies that staff make for researchers.

use std::fs;
use std::io::{Cursor, Read};

use crate::workspace::{Workspace, random_image};

fn catalog() -> Workspace {
    let workspace = Workspace::new();
    for (name, seed) in ["zzqa.png", "zzqb.png", "zzqc.png"].into_iter().zip(1..) {
        random_image(seed, 300, 200)
            .save(workspace.path(name))
            .unwrap();
    }
    let sheet = "id,kind,of,title,creator,creator.role,creator.email,rights,local.Note,file,access\n\
        mill,work,,Moulin & <café>,\"Ames, Zoë\",,zzq@example.org,No Known Copyright,zzqd,,\n\
        front,image,mill,,Orr,Scanner,,,,zzqa.png,\n\
        back,image,mill,zzqe,,,,,,zzqb.png,staff\n\
        zzqf,work,,zzqg,zzqh,,,zzqi,,,staff\n\
        zzqj,image,zzqf,,,,,,,zzqc.png,";
    workspace.import(sheet, "").assert_success();
    workspace.run_ok("settings repository=Archives");
    workspace
}

fn text_of(workspace: &Workspace, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(workspace.path(name)).unwrap()).into_owned()
}

#[test]
fn a_copy_is_the_scan_as_it_is_shown_with_its_description_embedded() {
    let workspace = catalog();
    let master = fs::read(workspace.path("zzqa.png")).unwrap();
    workspace.run_ok("edit front display.rotation=90");
    workspace.run_ok("reproduce front -o full.tif");
    workspace.run_ok("reproduce front --size 150 -o small.jpg");
    workspace
        .run("reproduce mill -o first.jpg")
        .assert_success()
        .assert_contains("first of 2 pages");
    let expected = image::imageops::rotate90(&random_image(1, 300, 200));
    assert!(image::open(workspace.path("full.tif")).unwrap().to_rgb8() == expected);
    assert_eq!(
        image::image_dimensions(workspace.path("small.jpg")).unwrap(),
        (100, 150)
    );
    for name in ["full.tif", "small.jpg"] {
        let facts = &workspace.run_json(&format!("probe {name}"))[0];
        assert_eq!(
            [&facts["title"], &facts["creator"], &facts["rights"]],
            ["Moulin & <café>", "Ames, Zoë", "No Known Copyright"]
        );
        let text = text_of(&workspace, name);
        for embedded in [
            "<photoshop:Credit>Archives<",
            "<dc:identifier>front<",
            "vocab/NKC/1.0/",
            "\x1c\x02\x6e\0\x08Archives",
        ] {
            assert!(text.contains(embedded), "{name}: {embedded}");
        }
        assert!(!text.contains("zzq"));
    }
    assert_eq!(fs::read(workspace.path("zzqa.png")).unwrap(), master);
}

#[test]
fn several_come_as_a_zip_with_citations_and_nothing_that_is_closed_is_described() {
    let workspace = catalog();
    workspace
        .run("reproduce mill zzqf front --tiff -o all.zip")
        .assert_success()
        .assert_contains("\"zzqj\" is not public");
    assert!(!text_of(&workspace, "all.zip").contains("zzq"));
    let mut zip = zip::ZipArchive::new(fs::File::open(workspace.path("all.zip")).unwrap()).unwrap();
    let mut sheet = String::new();
    zip.by_name("citations.csv")
        .unwrap()
        .read_to_string(&mut sheet)
        .unwrap();
    let files: Vec<&str> = sheet
        .lines()
        .skip(1)
        .map(|row| row.split(',').next().unwrap())
        .collect();
    assert_eq!(
        files,
        ["1-moulin-cafe.tif", "2-moulin-cafe.tif", "3-picture.tif"]
    );
    assert!(zip.len() == 4 && files.iter().all(|name| zip.index_for_name(name).is_some()));
}

#[test]
fn a_copy_never_replaces_a_master_and_is_never_made_from_a_changed_one() {
    let workspace = catalog();
    workspace.write_picture("kept.jpg", 7);
    workspace.backdate("kept.jpg");
    workspace.run_ok("ingest kept.jpg");
    workspace
        .run("reproduce front -o kept.jpg")
        .assert_exit_code(2)
        .assert_contains("recorded scan");
    workspace
        .run("reproduce front -o a.png")
        .assert_exit_code(2);
    workspace
        .run("reproduce front back -o a.jpg")
        .assert_exit_code(2);
    workspace
        .run("reproduce mill --page 3 -o a.jpg")
        .assert_exit_code(1)
        .assert_contains("only 2 pages");
    random_image(9, 300, 200)
        .save(workspace.path("zzqa.png"))
        .unwrap();
    workspace
        .run("reproduce front -o a.zip")
        .assert_exit_code(1)
        .assert_contains("has changed");
    assert!(!workspace.path("a.zip").exists());
}

#[test]
fn the_form_starts_with_only_the_public_pages_ticked() {
    let workspace = catalog();
    workspace.add_user("viewer");
    let server = workspace.serve("");
    let client = server.log_in("viewer");
    let path = format!("/records/{}/reproduce", workspace.uuid("mill"));
    client
        .get(path.trim_end_matches("/reproduce"))
        .assert_contains("Copy for a researcher");
    let page = client.get(&path);
    let form = page.form("main form").with_value("size", "60");
    let picture = client.submit(&form).assert_status(200);
    assert!(
        picture
            .header("content-disposition")
            .contains("moulin-cafe.jpg")
    );
    assert_eq!(image::load_from_memory(&picture.body).unwrap().width(), 60);

    let pages = page.select_attributes("[name=page]", "value");

    let both = client.post(
        &path,
        &[("format", "tif"), ("page", &pages[0]), ("page", &pages[1])],
    );
    assert_eq!(
        zip::ZipArchive::new(Cursor::new(both.assert_status(200).body))
            .unwrap()
            .len(),
        3
    );
}
