//! Tests `verify`, `relink` and the checksum manifest.

use std::fs;

use sha2::{Digest, Sha256};

use crate::workspace::Workspace;

fn two_scans() -> Workspace {
    let workspace = Workspace::new();
    workspace.write_picture("scans/a.tif", 1);
    workspace.write_picture("scans/b.tif", 2);
    workspace
        .import(
            "id,kind,of,file\n\
        w,work,,\n\
        a,image,w,scans/a.tif\n\
        b,image,w,scans/b.tif\n\
        c,image,w,awaited.tif",
            "",
        )
        .assert_success();
    workspace
}

fn verify_findings(workspace: &Workspace, flags: &str) -> Vec<String> {
    let describe = |finding: &serde_json::Value| {
        format!(
            "{} {}",
            finding["id"].as_str().unwrap(),
            finding["code"].as_str().unwrap()
        )
    };
    workspace
        .run(&format!("verify --json {flags}"))
        .json_lines()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn verify_finds_a_flipped_bit_and_a_missing_file_and_keeps_the_time_last_verified() {
    let workspace = two_scans();
    workspace
        .run("verify")
        .assert_success()
        .assert_contains("Verified 2 files and the catalog: nothing is wrong");
    let verified_at = workspace.show("a")["file"]["verified"].clone();
    assert!(verified_at.is_string());
    let mut bytes = fs::read(workspace.path("scans/a.tif")).unwrap();
    bytes[500] ^= 1;
    workspace.write("scans/a.tif", bytes);
    fs::remove_file(workspace.path("scans/b.tif")).unwrap();
    assert_eq!(
        verify_findings(&workspace, ""),
        ["a file-changed", "b file-missing"]
    );
    assert_eq!(
        [
            &workspace.show("a")["file"]["status"],
            &workspace.show("b")["file"]["status"]
        ],
        ["changed", "missing"]
    );
    assert_eq!(workspace.show("a")["file"]["verified"], verified_at);
    workspace.run("verify").assert_exit_code(1);
    assert_eq!(workspace.run_json("history").len(), 1);
}

#[test]
fn older_than_skips_only_files_recently_found_intact() {
    let workspace = two_scans();
    fs::remove_file(workspace.path("scans/b.tif")).unwrap();
    assert_eq!(verify_findings(&workspace, "--older-than 30d"), [""; 0]);
    assert_eq!(verify_findings(&workspace, ""), ["b file-missing"]);
    fs::remove_file(workspace.path("scans/a.tif")).unwrap();
    assert_eq!(
        verify_findings(&workspace, "--older-than 30"),
        ["b file-missing"]
    );
    assert_eq!(verify_findings(&workspace, "--older-than 0s").len(), 2);
}

#[test]
fn relink_finds_moved_and_renamed_files_by_their_content() {
    let workspace = two_scans();
    fs::rename(workspace.path("scans"), workspace.path("store")).unwrap();
    fs::rename(
        workspace.path("store/a.tif"),
        workspace.path("store/renamed.tif"),
    )
    .unwrap();
    // The same name and the same size, but another picture.
    workspace.write_picture("store/a.tif", 3);
    assert_eq!(
        workspace
            .run("relink store --json")
            .assert_success()
            .counts(),
        [0, 2, 0]
    );
    assert_eq!(
        [
            &workspace.show("a")["file"]["path"],
            &workspace.show("b")["file"]["path"]
        ],
        ["store/renamed.tif", "store/b.tif"]
    );
    workspace.run_ok("verify");
    workspace.run_ok("undo");
    assert_eq!(
        workspace
            .run("relink catalog.db.previews --json")
            .assert_success()
            .problems("warnings"),
        ["file-missing"; 2]
    );
}

#[test]
fn moving_the_catalog_with_its_scans_breaks_nothing() {
    let workspace = two_scans();
    let elsewhere = Workspace::new();
    for name in ["scans", "catalog.db"] {
        fs::rename(workspace.path(name), elsewhere.path(name)).unwrap();
    }
    elsewhere
        .run("verify")
        .assert_success()
        .assert_contains("2 files");
    elsewhere.run_ok("preview a -o out.jpg");
}

#[test]
fn the_manifest_is_as_sha256sum_writes_it() {
    let workspace = two_scans();
    workspace.run_ok("export sha256sum -o manifest.txt");
    let line = |name: &str| {
        let digest: String = Sha256::digest(fs::read(workspace.path(name)).unwrap())
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        format!("{digest}  {name}\n")
    };
    assert_eq!(
        workspace.read("manifest.txt"),
        line("scans/a.tif") + &line("scans/b.tif")
    );
}
