//! `verify`, `relink` and the manifest.

use std::fs;

use sha2::{Digest, Sha256};

use crate::desk::Desk;

fn two_scans() -> Desk {
    let desk = Desk::new();
    desk.picture("scans/a.tif", 1);
    desk.picture("scans/b.tif", 2);
    desk.import("id,kind,of,file\nw,work,,\na,image,w,scans/a.tif\nb,image,w,scans/b.tif\nc,image,w,awaited.tif", "")
        .succeeds();
    desk
}

fn found(desk: &Desk, flags: &str) -> Vec<String> {
    let describe = |finding: &serde_json::Value| {
        format!(
            "{} {}",
            finding["id"].as_str().unwrap(),
            finding["code"].as_str().unwrap()
        )
    };
    desk.run(&format!("verify --json {flags}"))
        .objects()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn verify_finds_one_flipped_bit_and_a_missing_file_and_remembers_when_each_was_whole() {
    let desk = two_scans();
    desk.run("verify")
        .succeeds()
        .says("Verified 2 files and the catalog: nothing is wrong");
    let whole_at = desk.show("a")["file"]["verified"].clone();
    assert!(whole_at.is_string());
    let mut bytes = fs::read(desk.path("scans/a.tif")).unwrap();
    bytes[500] ^= 1;
    desk.write("scans/a.tif", bytes);
    fs::remove_file(desk.path("scans/b.tif")).unwrap();
    assert_eq!(found(&desk, ""), ["a file-changed", "b file-missing"]);
    assert_eq!(
        [
            &desk.show("a")["file"]["status"],
            &desk.show("b")["file"]["status"]
        ],
        ["changed", "missing"]
    );
    assert_eq!(desk.show("a")["file"]["verified"], whole_at);
    desk.run("verify").exits(1);
    assert_eq!(desk.json("history").len(), 1);
}

#[test]
fn older_than_passes_over_what_was_lately_seen_whole_but_not_what_was_not() {
    let desk = two_scans();
    fs::remove_file(desk.path("scans/b.tif")).unwrap();
    assert_eq!(found(&desk, "--older-than 30d"), [""; 0]);
    assert_eq!(found(&desk, ""), ["b file-missing"]);
    fs::remove_file(desk.path("scans/a.tif")).unwrap();
    assert_eq!(found(&desk, "--older-than 30"), ["b file-missing"]);
    assert_eq!(found(&desk, "--older-than 0s").len(), 2);
}

#[test]
fn relink_finds_moved_and_renamed_files_by_their_content() {
    let desk = two_scans();
    fs::rename(desk.path("scans"), desk.path("store")).unwrap();
    fs::rename(desk.path("store/a.tif"), desk.path("store/renamed.tif")).unwrap();
    // The same name and the same size, but another picture.
    desk.picture("store/a.tif", 3);
    assert_eq!(
        desk.run("relink store --json").succeeds().counts(),
        [0, 2, 0]
    );
    assert_eq!(
        [
            &desk.show("a")["file"]["path"],
            &desk.show("b")["file"]["path"]
        ],
        ["store/renamed.tif", "store/b.tif"]
    );
    desk.ok("verify");
    desk.ok("undo");
    assert_eq!(
        desk.run("relink catalog.db.previews --json")
            .succeeds()
            .problems("warnings"),
        ["file-missing"; 2]
    );
}

#[test]
fn moving_the_catalog_with_its_scans_breaks_nothing() {
    let (desk, elsewhere) = (two_scans(), Desk::new());
    for name in ["scans", "catalog.db"] {
        fs::rename(desk.path(name), elsewhere.path(name)).unwrap();
    }
    elsewhere.run("verify").succeeds().says("2 files");
    elsewhere.ok("preview a -o out.jpg");
}

#[test]
fn the_manifest_is_as_sha256sum_writes_it() {
    let desk = two_scans();
    desk.ok("export sha256sum -o manifest.txt");
    let line = |name: &str| {
        let digest: String = Sha256::digest(fs::read(desk.path(name)).unwrap())
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        format!("{digest}  {name}\n")
    };
    assert_eq!(
        desk.read("manifest.txt"),
        line("scans/a.tif") + &line("scans/b.tif")
    );
}
