//! From a scan to its box and folder.

use serde_json::json;

use crate::desk::Desk;

/// Each holding as its id, with `?` if it is not certain.
fn holdings(desk: &Desk, wanted: &str) -> Vec<String> {
    let describe = |holding: &serde_json::Value| {
        format!(
            "{}{}",
            holding["id"].as_str().unwrap(),
            if holding["certain"] == true { "" } else { "?" }
        )
    };
    desk.json(&format!("trace {wanted}"))[0]["holdings"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

#[test]
fn a_renamed_copy_traces_to_the_photographs_box_and_folder() {
    let desk = Desk::with_sample();
    std::fs::copy(
        desk.path("sample_data/scans/photo-1.jpg"),
        desk.path("poster-1.jpg"),
    )
    .unwrap();
    insta::assert_snapshot!(desk.ok("trace poster-1.jpg"), @r#"
    pratt  (Primary Work, Building)  Central Hall, Enoch Pratt Free Library, Baltimore
    └─ photo-1  (Image, Photograph)  Box 4, Folder "Library Buildings. Maryland. Baltimore"
       └─ photo-1.jpg  (Image, Digital)  sample_data/scans/photo-1.jpg  ← the same content as poster-1.jpg
    Original: 99/1/15, Box 4, Folder "Library Buildings. Maryland. Baltimore"
    "#);
    let found = desk.json("trace poster-1.jpg").remove(0);
    assert_eq!(
        (&found["matched_by"], &found["chain"]),
        (
            &json!("checksum"),
            &json!(["photo-1.jpg", "photo-1", "pratt"])
        )
    );
}

#[test]
fn a_scan_with_no_source_is_certainly_of_the_housed_thing_that_it_shows() {
    let desk = Desk::with_sample();
    assert_eq!(holdings(&desk, "manuscript-1.jpg"), ["letter-1"]);
    assert_eq!(holdings(&desk, "plan-1-back.tif"), ["plan-1"]);
    assert_eq!(
        desk.json("trace plan-1-back.tif")[0]["chain"],
        json!(["plan-1-back.tif", "plan-1", "pratt"])
    );
}

#[test]
fn the_nearest_housed_collection_above_a_work_holds_it() {
    let desk = Desk::with_sheet(
        "id,kind,of,type,parent,level,box,folder\ns,collection,,,,series,,\nf,collection,,,s,file,2,3\nw,work,,,f,,,\ni,image,w,Digital,,,,",
    );
    assert_eq!(holdings(&desk, "i"), ["f"]);
}

#[test]
fn without_a_source_every_physical_image_is_only_probable() {
    let desk = Desk::with_sheet(
        "id,kind,of,type,series,box\nw,work,,,1,\np,image,w,,,4\nq,image,w,,,7\ns,image,w,Digital,,\nx,work,,,,",
    );
    assert_eq!(holdings(&desk, "s"), ["p?", "q?"]);
    desk.run("trace s")
        .says("Original: Probably 1, Box 4; or 1, Box 7");
    desk.run("trace x")
        .succeeds()
        .says("no box or folder is recorded");
}

#[test]
fn a_file_name_gives_every_scan_that_has_it_unless_a_folder_tells_them_apart() {
    let desk = Desk::with_sheet(
        "id,kind,of,file\nw,work,,\na,image,w,one/0001.tif\nb,image,w,two/0001.tif",
    );
    assert_eq!(desk.ids("trace 0001.TIF"), ["a", "b"]);
    assert_eq!(desk.ids("trace two/0001.tif"), ["b"]);
    assert_eq!(desk.json("trace 0001")[0]["matched_by"], "name");
    let partly = desk.run("trace nothing.tif a --json").exits(1);
    assert_eq!(partly.objects().len(), 1);
}
