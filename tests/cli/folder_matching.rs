//! Tests that a name such as `0001.png` matches a record only when the folders agree.

use crate::workspace::{Workspace, join_fields};

const PICNIC: &str = "id,title,file\npicnic,Picnic,box1/picnic/0001.png\n";

fn scan_paths(workspace: &Workspace, id: &str) -> Vec<String> {
    let scans = workspace.run_json(&format!("search of:{id}"));
    scans
        .iter()
        .map(|scan| join_fields(&scan["file"], &["path", "status"]))
        .collect()
}

#[test]
fn an_awaited_file_is_not_taken_from_another_folder_but_is_found_when_moved_as_a_whole() {
    let workspace = Workspace::with_sheet(PICNIC);
    for (path, seed) in [("box9/personnel/0001.png", 1), ("box9/picnic/0001.png", 2)] {
        workspace.write_picture(path, seed);
        let run = workspace
            .run(&format!("ingest {path} --json"))
            .assert_success();
        assert!(
            run.problems("warnings")
                .contains(&"folder-differs".to_owned())
        );
        assert_eq!(join_fields(&run.json_lines()[0], &["made_public"]), "0");
    }
    assert_eq!(
        scan_paths(&workspace, "picnic"),
        ["box1/picnic/0001.png awaited"]
    );
    workspace.write_picture("new disk/Box 01/picnic/0001.png", 3);
    workspace.run_ok("ingest \"new disk\"");
    assert_eq!(
        scan_paths(&workspace, "picnic"),
        ["new disk/Box 01/picnic/0001.png present"]
    );
}

#[test]
fn the_files_option_also_needs_the_folders_to_agree() {
    for (folder, expected) in [
        ("box9/personnel", "box1/picnic/0001.png awaited"),
        ("box1/picnic", "disk/box1/picnic/0001.png present"),
    ] {
        let workspace = Workspace::new();
        workspace.write_picture(&format!("disk/{folder}/0001.png"), 1);
        workspace.import(PICNIC, "--files disk").assert_success();
        assert_eq!(scan_paths(&workspace, "picnic"), [expected]);
    }
}

#[test]
fn a_sheet_that_states_no_folder_takes_the_file_from_any() {
    let workspace = Workspace::new();
    workspace.write(
        "lists 2026/a.csv",
        "id,title,file\npicnic,Picnic,0001.png\n",
    );
    workspace.run_ok("import \"lists 2026/a.csv\"");
    workspace.write_picture("delivery/0001.png", 1);
    workspace.run_ok("ingest delivery");
    assert_eq!(
        scan_paths(&workspace, "picnic"),
        ["delivery/0001.png present"]
    );
}

#[test]
fn an_id_that_is_a_generic_name_does_not_take_another_folders_scan_in_either_order() {
    let sheet = "id,title,file\n0001,Picnic,box1/picnic/0001.png\n";
    for is_sheet_first in [true, false] {
        let workspace = Workspace::new();
        workspace.write_picture("box9/personnel/0001.png", 1);
        if is_sheet_first {
            workspace.import(sheet, "").assert_success();
        }
        workspace.run_ok("ingest box9");
        workspace.import(sheet, "").assert_success();
        assert_eq!(
            scan_paths(&workspace, "0001"),
            ["box1/picnic/0001.png awaited"]
        );
        assert_eq!(workspace.search_ids("has:file", "--public"), "");
    }
}

#[test]
fn every_folder_of_many_finds_its_own_record_and_its_own_master() {
    let workspace = Workspace::new();
    let mut sheet = "id,file\n".to_owned();
    for number in 0..40 {
        sheet += &format!("w{number},box{number}/0001.png\n");
        workspace.write_picture(&format!("large/box{number}/0001.png"), number);
        workspace.write_picture(&format!("small/box{number}/0001.jpg"), number);
    }
    workspace.import(&sheet, "").assert_success();
    workspace.run_ok("ingest large small");
    assert_eq!(
        scan_paths(&workspace, "w33"),
        [
            "large/box33/0001.png present",
            "small/box33/0001.jpg present"
        ]
    );
    assert_eq!(
        workspace.search_ids("is:provisional OR status:awaited", ""),
        ""
    );
}

#[test]
fn an_update_corrects_an_awaited_name_and_warns_of_a_scan_that_stays() {
    let workspace = Workspace::with_sheet("id,file\nmill,mlil.png\n");
    workspace.write_picture("mill.png", 1);
    workspace.write_picture("retake.png", 2);
    workspace
        .import("id,file\nmill,mill.png\n", "--update")
        .assert_contains("mlil.png");
    assert_eq!(scan_paths(&workspace, "mill"), ["mill.png present"]);
    let run = workspace
        .import("id,file\nmill,retake.png\n", "--update")
        .assert_contains("mill.png");
    assert_eq!(run.problems("warnings"), ["file-not-named@2"]);
}

#[test]
fn an_update_corrects_the_folder_of_an_awaited_file() {
    let workspace = Workspace::with_sheet(PICNIC);
    workspace
        .import(&PICNIC.replace("box1", "box2"), "--update")
        .assert_success();
    assert_eq!(
        scan_paths(&workspace, "picnic"),
        ["box2/picnic/0001.png awaited"]
    );
}

#[test]
fn a_scan_that_two_rows_name_is_a_scan_of_both() {
    let workspace = Workspace::new();
    workspace.write_picture("view.png", 1);
    workspace
        .import("id,file\nmill,view.png\nweir,view.png\n", "")
        .assert_success();
    assert_eq!(workspace.search_ids("has:scan", ""), "mill weir");
    workspace.run_ok("preview weir -o weir.jpg");
}
