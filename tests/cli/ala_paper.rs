//! Tests importing sheets with the ALA paper's headings, RELATION wording and layout.

use serde_json::json;

use crate::workspace::{Workspace, field_texts, field_values, location_summary};

const TABLE: [[&str; 4]; 17] = [
    ["RECORD TYPE", "Work", "Image", "Image"],
    ["TYPE", "Building", "Photograph", "Digital"],
    ["TITLE", "Reading room", "Reading room", "Reading room"],
    ["MEASUREMENT", "", "", ""],
    ["• MEASUREMENT.Dimensions", "", "20 x 25 cm", ""],
    ["CREATOR", "Ames, Ada", "", "Bell, Bo"],
    ["• CREATOR.Role", "Architect", "Photographer", "Scanner"],
    ["• CREATOR.Corporate", "", "Corner Studio", ""],
    ["DATE", "1932", "1932", "1932"],
    ["• ID_NUMBER.Current_Repository", "", "", "room.jpg"],
    ["• STYLE/PERIOD.Style", "Art Deco", "", ""],
    [
        "RELATION",
        "Has Document B Has Document C",
        "Document for A",
        "Document for A",
    ],
    ["GROUP", "99", "99", "99"],
    ["SUB_GROUP", "1", "1", "1"],
    ["SERIES", "15", "15", "15"],
    ["BOX", "", "4", ""],
    ["FOLDER", "", "Buildings. Maryland", ""],
];

fn sheet_with_one_record_per_row() -> String {
    let ids = ["id", "A", "B", "C"];
    let row = |index: usize| {
        [&ids]
            .into_iter()
            .chain(&TABLE)
            .map(|line| line[index])
            .collect::<Vec<_>>()
            .join("\t")
    };
    (0..4).map(row).collect::<Vec<_>>().join("\n")
}

fn assert_example_imported(workspace: &Workspace) {
    let scan = workspace.show("C");
    assert_eq!(
        (&scan["of"], &scan["file"]["status"]),
        (&json!("A"), &json!("present"))
    );
    assert_eq!(field_values(&scan, "title")[0]["inherited_from"], "A");
    assert_eq!(
        field_texts(&scan, "measurements.dimensions")[0],
        "120 x 90 pixels"
    );
    assert_eq!(
        field_texts(&workspace.show("A"), "style_period.style"),
        ["Art Deco"]
    );
    let holding = &workspace.run_json("trace room.jpg")[0]["holdings"][0];
    assert_eq!(
        (&holding["id"], &holding["certain"]),
        (&json!("B"), &json!(false))
    );
    assert_eq!(location_summary(holding), "99/1/15 4 Buildings. Maryland");
    workspace
        .run("trace C")
        .assert_contains("Original: Probably 99/1/15, Box 4, Folder \"Buildings. Maryland\"\n");
}

#[test]
fn the_papers_headings_import_and_the_scan_probably_traces_to_the_photograph() {
    let workspace = Workspace::new();
    workspace.write_picture("room.jpg", 1);
    assert_eq!(
        workspace
            .import(&sheet_with_one_record_per_row(), "")
            .assert_success()
            .counts(),
        [3, 0, 0]
    );
    assert_example_imported(&workspace);
    assert_eq!(
        workspace
            .import(&sheet_with_one_record_per_row(), "")
            .assert_success()
            .counts(),
        [0, 0, 3]
    );
}

#[test]
fn the_papers_own_layout_imports_when_transposed() {
    let workspace = Workspace::new();
    workspace.write_picture("room.jpg", 1);
    let top = "Element\tWork (Building) - A\tImage 1 (Photograph) - B\tImage 2 (Image File) - \
        C\tImage 3 - D\n";
    let lines = TABLE.map(|line| line.join("\t")).join("\n").replace(
        " Has Document C\tDocument for A\tDocument for A",
        "\tDocument for A\tDocument for A\n\tHas Document C",
    );
    workspace
        .import(
            &format!(
                "{top}{}",
                lines.replace("\nGROUP", &format!("\n\n{top}GROUP"))
            ),
            "--transpose",
        )
        .assert_success();
    assert_example_imported(&workspace);
}

#[test]
fn two_examples_with_the_same_letters_are_kept_apart_by_a_prefix() {
    let workspace = Workspace::with_sheet(&sheet_with_one_record_per_row());
    let other = sheet_with_one_record_per_row()
        .replace("Reading room", "Lobby")
        .replace("room.jpg", "lobby.jpg");
    workspace
        .import(&other, "")
        .assert_exit_code(1)
        .assert_contains("--id-prefix");
    assert_eq!(
        workspace
            .import(&other, "--id-prefix 2-")
            .assert_success()
            .counts(),
        [3, 0, 0]
    );
    assert_eq!(
        (&workspace.show("2-C")["of"], &workspace.show("C")["title"]),
        (&json!("2-A"), &json!("Reading room"))
    );
}
