//! Tests `init`, `add`, `edit`, `delete`, `link` and `unlink`.

use crate::workspace::{
    Workspace, field_texts, field_values, location_summary, relation_summaries,
};

#[test]
fn init_makes_an_empty_catalog_once() {
    let workspace = Workspace::new();
    workspace.run_ok("init --dry-run");
    workspace
        .run("init")
        .assert_success()
        .assert_contains("Created");
    assert_eq!(workspace.run_json("stats")[0]["works"], 0);
    workspace
        .run("init")
        .assert_exit_code(1)
        .assert_contains("already");
}

#[test]
fn the_catalog_is_named_by_a_flag_or_the_environment() {
    let workspace = Workspace::new();
    workspace.run_ok("add work id=a --catalog mine.db");
    assert!(
        workspace
            .command()
            .args(["show", "a"])
            .env("VRACAT_CATALOG", "mine.db")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(!workspace.path("catalog.db").exists());
}

#[test]
fn add_never_overwrites_and_makes_an_id_if_given_none() {
    let workspace = Workspace::new();
    workspace.run_ok("add work id=a title=First");
    workspace
        .run("add work id=A title=Second")
        .assert_exit_code(1)
        .assert_contains("exists already");
    let generated_id = workspace.run_json("add image of=a type=Photograph")[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(workspace.show(&generated_id)["title"], "First");
}

#[test]
fn edit_replaces_appends_and_clears() {
    let workspace = Workspace::with_sheet(
        "id,title,subject,rights,creator,creator.role\na,Old,Mills,Free,Ames,Architect",
    );
    workspace
        .run_ok("edit a title=New subject+=Rivers rights= creator+=Bell creator.role+=Builder");
    let record = workspace.show("a");
    assert_eq!(
        [
            field_texts(&record, "title"),
            field_texts(&record, "subject"),
            field_texts(&record, "rights")
        ],
        [vec!["New"], vec!["Mills", "Rivers"], vec![]]
    );
    assert_eq!(
        field_values(&record, "creator")
            .iter()
            .map(|value| &value["role"])
            .collect::<Vec<_>>(),
        ["Architect", "Builder"]
    );
    workspace
        .run("edit a titel=Typo")
        .assert_exit_code(1)
        .assert_contains("did you mean \"title\"?");
}

#[test]
fn a_corrected_id_keeps_the_uuid_and_the_links() {
    let workspace = Workspace::with_sample();
    let uuid = workspace.show("pratt")["uuid"].clone();
    workspace.run_ok("edit pratt id=enoch");
    assert_eq!(workspace.show("enoch")["uuid"], uuid);
    assert_eq!(workspace.show("photo-1")["of"], "enoch");
    workspace
        .run("edit enoch id=plan-1")
        .assert_exit_code(1)
        .assert_contains("another record has the id");
}

#[test]
fn arrangement_and_housing_change_independently() {
    let workspace = Workspace::with_sample();
    workspace.run_ok("edit letter-1 series=22");
    workspace.run_ok("edit letter-1 folder=Denver");
    assert_eq!(
        location_summary(&workspace.show("letter-1")),
        "97/1/22 1 Denver"
    );
    workspace
        .run("trace letter-1")
        .assert_contains("Original: 97/1/21, Box 1, Folder \"Denver\"");
    assert_eq!(workspace.run_json("stats")[0]["folders"], 4);
}

#[test]
fn delete_refuses_a_record_that_others_depend_on_and_names_them() {
    let workspace = Workspace::with_sample();
    workspace
        .run("delete pratt")
        .assert_exit_code(1)
        .assert_contains("\"photo-1\"")
        .assert_contains("\"photo-1.jpg\"")
        .assert_contains("\"plan-1\"");
    workspace
        .run("delete photo-1")
        .assert_exit_code(1)
        .assert_contains("\"photo-1.jpg\" depends on it");
    workspace.run_ok("delete photo-1 photo-1.jpg");
    assert!(workspace.ids("search mettee").is_empty());
    assert!(workspace.path("sample_data/scans/photo-1.jpg").exists());
}

#[test]
fn a_link_is_stored_once_and_read_from_both_ends() {
    let workspace = Workspace::with_sheet("id\na\nb");
    workspace.run_ok("link a partOf b");
    assert_eq!(
        workspace
            .run("link b largerContextFor a --json")
            .assert_success()
            .counts(),
        [0, 0, 1]
    );
    assert_eq!(
        [
            relation_summaries(&workspace.show("a")),
            relation_summaries(&workspace.show("b"))
        ],
        [["partOf b"], ["largerContextFor a"]]
    );
    workspace.run_ok("unlink b largerContextFor a");
    assert!(relation_summaries(&workspace.show("a")).is_empty());
    workspace.run("unlink a partOf b").assert_exit_code(1);
    workspace.run("link a partOf a").assert_exit_code(1);
    workspace
        .run("link a prtOf b")
        .assert_exit_code(1)
        .assert_contains("did you mean \"partOf\"?");
}

#[test]
fn linking_a_scan_to_its_source_makes_the_trace_certain() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,type,series,box\nw,work,,,1,\np,image,w,,,4\ns,image,w,Digital,,",
    );
    workspace.run_ok("link s derivedFrom p");
    assert_eq!(
        workspace.run_json("trace s")[0]["holdings"][0]["certain"],
        true
    );
    workspace
        .run("link p derivedFrom s")
        .assert_exit_code(1)
        .assert_contains("cycle");
    workspace
        .run("edit p made_from=s")
        .assert_exit_code(1)
        .assert_contains("cycle");
    workspace
        .run("unlink s imageOf w")
        .assert_exit_code(1)
        .assert_contains("must be of something");
}

#[test]
fn a_record_keeps_its_kind_while_others_rely_on_it() {
    let workspace = Workspace::with_sample();
    workspace
        .run("edit pratt of=workshop")
        .assert_exit_code(1)
        .assert_contains("\"plan-1\"");
    workspace.run_ok("edit letter-1 of=workshop");
    assert_eq!(workspace.show("letter-1")["kind"], "intermediate");
    workspace.run_ok("undo");
    assert_eq!(
        workspace.run_json("trace manuscript-1.jpg")[0]["chain"],
        serde_json::json!(["manuscript-1.jpg", "letter-1"])
    );
}
