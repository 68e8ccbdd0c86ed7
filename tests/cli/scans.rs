//! Tests measuring scan files, and attaching them from a sheet.

use std::fs;

use serde_json::json;

use crate::workspace::{Workspace, field_texts, relation_summaries};

#[test]
fn probe_needs_no_catalog_and_continues_past_a_bad_file() {
    let workspace = Workspace::new();
    workspace.write_picture("scans/b.png", 1);
    workspace.write("scans/a.zip", "PK\x03\x04 and so on");
    let probed = workspace
        .run("probe scans --json")
        .assert_exit_code(1)
        .json_lines();
    assert_eq!(
        probed[0]["error"],
        "not an image: its content is in no known image format"
    );
    let expected = json!({
        "path": workspace.path("scans/b.png").strip_prefix(workspace.path("")).unwrap(),
        "format": "PNG",
        "mime": "image/png",
        "bytes": fs::metadata(workspace.path("scans/b.png")).unwrap().len(),
        "width": 120,
        "height": 90,
        "x_ppi": null,
        "y_ppi": null,
        "ppi_source": null,
        "bits_per_sample": 8,
        "samples_per_pixel": 3,
        "compression": "deflate",
        "color": "rgb",
        "icc_profile": null,
        "orientation": null,
        "pages": 1,
        "warnings": [],
        "scanner": null,
        "software": null,
        "scan_date": null,
        "caption": null,
        "creator": null,
        "rights": null
    });
    assert_eq!(probed[1], expected);
    assert!(!workspace.path("catalog.db").exists());
}

#[test]
fn a_scans_facts_are_its_measurements() {
    let scan = Workspace::with_sample().show("postcard-1.jpg");
    assert_eq!(
        field_texts(&scan, "measurements.dimensions")[0],
        "1624 x 1039 pixels"
    );
    assert_eq!(
        field_texts(&scan, "measurements.format"),
        ["JPEG", "jpeg (compression)", "rgb (colour)", "24 bit/pixel"]
    );
    assert_eq!(field_texts(&scan, "measurements.resolution"), ["300 dpi"]);
}

#[test]
fn the_sample_scans_agree_with_the_size_of_their_originals() {
    let workspace = Workspace::with_sample();
    let scans: Vec<_> = workspace
        .comparable_records()
        .into_iter()
        .filter(|record| !record["file"].is_null())
        .collect();
    assert_eq!(scans.len(), 6);
    for scan in scans {
        let original = workspace.show(scan["made_from"].as_str().or(scan["of"].as_str()).unwrap());
        let size = &crate::workspace::field_values(&original, "measurements.dimensions")[0]["cm"];
        let scanned = ["width", "height"].map(|side| {
            scan["file"][side].as_f64().unwrap() / scan["file"]["x_ppi"].as_f64().unwrap() * 2.54
        });
        assert!(
            scanned
                .iter()
                .all(|cm| (0..2).any(|side| (size[side].as_f64().unwrap() - cm).abs() < 0.05)),
            "{scan}"
        );
    }
}

#[test]
fn an_awaited_file_is_attached_by_importing_again_once_it_has_come() {
    let workspace = Workspace::new();
    let sheet = "id,title,file\nw,A work,a.png";
    assert_eq!(
        workspace
            .import(sheet, "")
            .assert_success()
            .problems("warnings"),
        ["file-awaited@2"]
    );
    assert_eq!(
        workspace.comparable_records()[1]["file"]["status"],
        "awaited"
    );
    workspace.write_picture("day1/a.png", 1);
    assert_eq!(
        workspace
            .import(sheet, "--files day1")
            .assert_success()
            .counts(),
        [0, 1, 1]
    );
    let scan = workspace.comparable_records().remove(1);
    assert_eq!(
        (&scan["file"]["path"], &scan["file"]["width"]),
        (&json!("day1/a.png"), &json!(120))
    );
    assert_eq!(
        workspace.import(sheet, "").assert_success().counts(),
        [0, 0, 2]
    );
}

#[test]
fn a_file_matches_exactly_first_then_ignoring_case_or_a_missing_extension() {
    let workspace = Workspace::new();
    let names = ["Scans/exact.png", "Scans/UPPER.PNG", "Scans/bare.png"];
    for (name, seed) in names.into_iter().zip(1..) {
        workspace.write_picture(name, seed);
    }
    let run = workspace.import(
        "id,kind,of,file\n\
         w,work,,\n\
         a,image,w,Scans\\exact.png\n\
         b,image,w,scans/upper.png\n\
         c,image,w,Scans/bare",
        "",
    );
    assert_eq!(
        run.assert_success().problems("warnings"),
        ["file-loose-match@4", "file-loose-match@5"]
    );
    let paths = ["a", "b", "c"].map(|id| workspace.show(id)["file"]["path"].clone());
    assert_eq!(
        paths,
        ["Scans/exact.png", "Scans/UPPER.PNG", "Scans/bare.png"]
    );
}

#[test]
fn two_files_that_fit_are_refused_unless_they_are_a_master_and_its_copy() {
    let workspace = Workspace::new();
    for name in ["in/one/x.png", "in/two/x.png", "in/m.tif", "in/m.jpg"] {
        workspace.write_picture(name, 1);
    }
    assert_eq!(
        workspace
            .import("id,file\nw,x.png", "--files in")
            .assert_exit_code(1)
            .problems("errors"),
        ["file-ambiguous@2"]
    );
    workspace
        .import("id,file\nw,m\nv,two/x.png", "--files in")
        .assert_success();
    let records = workspace.comparable_records();
    let scan = |path: &str| {
        records
            .iter()
            .find(|record| record["file"]["path"] == path)
            .unwrap()
    };
    assert_eq!(scan("in/m.jpg")["made_from"], scan("in/m.tif")["id"]);
    assert_eq!(scan("in/two/x.png")["of"], "v");
}

#[test]
fn a_document_or_an_address_is_kept_as_a_link() {
    let workspace = Workspace::new();
    workspace.write("minutes.pdf", "%PDF-1.4");
    let run = workspace
        .import("id,file\na,minutes.pdf\nb,https://example.org/b.jpg", "")
        .assert_success();
    assert_eq!(
        (run.counts(), run.problems("warnings")),
        ([2, 0, 0], vec!["file-not-image@2".to_owned()])
    );
    assert_eq!(
        [
            field_texts(&workspace.show("a"), "link"),
            field_texts(&workspace.show("b"), "link")
        ],
        [["minutes.pdf"], ["https://example.org/b.jpg"]]
    );
    assert_eq!(
        workspace
            .run("import sheet.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 2]
    );
}

#[test]
fn a_file_that_two_works_name_is_one_image_of_both() {
    let workspace = Workspace::with_sheet("id,file\na,both.tif\nb,both.tif");
    assert_eq!(workspace.run_json("stats")[0]["images"], 1);
    assert_eq!(
        relation_summaries(&workspace.show("a")),
        relation_summaries(&workspace.show("b"))
    );
}

#[test]
fn the_catalog_moves_together_with_its_scans() {
    let workspace = Workspace::new();
    workspace.write_picture("here/scans/a.png", 1);
    workspace.write("here/sheet.csv", "id,file\nw,scans/a.png");
    workspace.run_ok("--catalog here/catalog.db import here/sheet.csv");
    fs::rename(workspace.path("here"), workspace.path("there")).unwrap();
    assert_eq!(
        workspace
            .run("--catalog there/catalog.db import there/sheet.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 2]
    );
}

#[test]
fn ingest_records_scans_of_a_work_and_lists_what_is_not_an_image() {
    let workspace = Workspace::with_sheet("id,title\nw,Album");
    workspace.write_picture("day/p10.png", 1);
    workspace.write_picture("day/p2.png", 2);
    workspace.write("day/notes.zip", "PK\x03\x04 and so on");
    let run = workspace
        .run("ingest day --of w --json")
        .assert_exit_code(1);
    assert_eq!(
        (run.counts(), run.problems("errors")),
        ([2, 0, 0], vec!["not-an-image".to_owned()])
    );
    let paths: Vec<_> = workspace.comparable_records()[1..]
        .iter()
        .map(|scan| scan["file"]["path"].clone())
        .collect();
    assert_eq!(paths, ["day/p2.png", "day/p10.png"]);
    assert_eq!(
        workspace.run("ingest day --of w --json").counts(),
        [0, 0, 2]
    );
    workspace
        .run("ingest day --of nobody")
        .assert_exit_code(1)
        .assert_contains("no record has the id");
}
