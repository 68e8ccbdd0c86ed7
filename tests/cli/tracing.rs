//! Tests `trace`, which finds the box and folder of a scan's original.

use serde_json::json;

use crate::workspace::Workspace;

/// Each holding as its id, with `?` if it is not certain.
fn holdings(workspace: &Workspace, target: &str) -> Vec<String> {
    let describe = |holding: &serde_json::Value| {
        format!(
            "{}{}",
            holding["id"].as_str().unwrap(),
            if holding["certain"] == true { "" } else { "?" }
        )
    };
    workspace.run_json(&format!("trace {target}"))[0]["holdings"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn a_renamed_copy_traces_to_the_photographs_box_and_folder() {
    let workspace = Workspace::with_sample();
    std::fs::copy(
        workspace.path("sample_data/scans/photo-1.jpg"),
        workspace.path("poster-1.jpg"),
    )
    .unwrap();
    insta::assert_snapshot!(workspace.run_ok("trace poster-1.jpg"), @r#"
    pratt  (Primary Work, Building)  Central Hall, Enoch Pratt Free Library, Baltimore
    └─ photo-1  (Image, Photograph)  Box 4, Folder "Library Buildings. Maryland. Baltimore"
       └─ photo-1.jpg  (Image, Digital)  sample_data/scans/photo-1.jpg  ← the same content as poster-1.jpg
    Original: 99/1/15, Box 4, Folder "Library Buildings. Maryland. Baltimore"
    "#);
    let trace = workspace.run_json("trace poster-1.jpg").remove(0);
    assert_eq!(
        (&trace["matched_by"], &trace["chain"]),
        (
            &json!("checksum"),
            &json!(["photo-1.jpg", "photo-1", "pratt"])
        )
    );
}

#[test]
fn a_scan_with_no_source_is_certainly_of_the_housed_thing_that_it_shows() {
    let workspace = Workspace::with_sample();
    assert_eq!(holdings(&workspace, "manuscript-1.jpg"), ["letter-1"]);
    assert_eq!(holdings(&workspace, "plan-1-back.tif"), ["plan-1"]);
    assert_eq!(
        workspace.run_json("trace plan-1-back.tif")[0]["chain"],
        json!(["plan-1-back.tif", "plan-1", "pratt"])
    );
}

#[test]
fn the_nearest_housed_collection_above_a_work_holds_it() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,type,parent,level,box,folder\n\
         s,collection,,,,series,,\n\
         f,collection,,,s,file,2,3\n\
         w,work,,,f,,,\n\
         i,image,w,Digital,,,,",
    );
    assert_eq!(holdings(&workspace, "i"), ["f"]);
}

#[test]
fn without_a_source_every_physical_image_is_only_probable() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,type,series,box\n\
         w,work,,,1,\n\
         p,image,w,,,4\n\
         q,image,w,,,7\n\
         s,image,w,Digital,,\n\
         x,work,,,,",
    );
    assert_eq!(holdings(&workspace, "s"), ["p?", "q?"]);
    workspace
        .run("trace s")
        .assert_contains("Original: Probably 1, Box 4; or 1, Box 7");
    workspace
        .run("trace x")
        .assert_success()
        .assert_contains("no box or folder is recorded");
}

#[test]
fn a_file_name_gives_every_scan_that_has_it_unless_a_folder_tells_them_apart() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,file\nw,work,,\na,image,w,one/0001.tif\nb,image,w,two/0001.tif",
    );
    assert_eq!(workspace.ids("trace 0001.TIF"), ["a", "b"]);
    assert_eq!(workspace.ids("trace two/0001.tif"), ["b"]);
    assert_eq!(workspace.run_json("trace 0001")[0]["matched_by"], "name");
    let partial = workspace
        .run("trace nothing.tif a --json")
        .assert_exit_code(1);
    assert_eq!(partial.json_lines().len(), 1);
}
