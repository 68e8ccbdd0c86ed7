//! `init`, `add`, `edit`, `delete`, `link` and `unlink`.

use crate::desk::{Desk, place, relations, texts, values};

#[test]
fn init_makes_an_empty_catalog_once() {
    let desk = Desk::new();
    desk.ok("init --dry-run");
    desk.run("init").succeeds().says("Created");
    assert_eq!(desk.json("stats")[0]["works"], 0);
    desk.run("init").exits(1).says("already");
}

#[test]
fn the_catalog_is_named_by_a_flag_or_the_environment() {
    let desk = Desk::new();
    desk.ok("add work id=a --catalog mine.db");
    assert!(
        desk.command()
            .args(["show", "a"])
            .env("VRACAT_CATALOG", "mine.db")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(!desk.path("catalog.db").exists());
}

#[test]
fn add_never_overwrites_and_makes_an_id_if_given_none() {
    let desk = Desk::new();
    desk.ok("add work id=a title=First");
    desk.run("add work id=A title=Second")
        .exits(1)
        .says("exists already");
    let made = desk.json("add image of=a type=Photograph")[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(desk.show(&made)["title"], "First");
}

#[test]
fn edit_replaces_appends_and_clears() {
    let desk = Desk::with_sheet(
        "id,title,subject,rights,creator,creator.role\na,Old,Mills,Free,Ames,Architect",
    );
    desk.ok("edit a title=New subject+=Rivers rights= creator+=Bell creator.role+=Builder");
    let record = desk.show("a");
    assert_eq!(
        [
            texts(&record, "title"),
            texts(&record, "subject"),
            texts(&record, "rights")
        ],
        [vec!["New"], vec!["Mills", "Rivers"], vec![]]
    );
    assert_eq!(
        values(&record, "creator")
            .iter()
            .map(|value| &value["role"])
            .collect::<Vec<_>>(),
        ["Architect", "Builder"]
    );
    desk.run("edit a titel=Typo")
        .exits(1)
        .says("did you mean \"title\"?");
}

#[test]
fn a_corrected_id_keeps_the_uuid_and_the_links() {
    let desk = Desk::with_sample();
    let uuid = desk.show("pratt")["uuid"].clone();
    desk.ok("edit pratt id=enoch");
    assert_eq!(desk.show("enoch")["uuid"], uuid);
    assert_eq!(desk.show("photo-1")["of"], "enoch");
    desk.run("edit enoch id=plan-1")
        .exits(1)
        .says("another record has the id");
}

#[test]
fn arrangement_and_housing_change_apart() {
    let desk = Desk::with_sample();
    desk.ok("edit letter-1 series=22");
    desk.ok("edit letter-1 folder=Denver");
    assert_eq!(place(&desk.show("letter-1")), "97/1/22 1 Denver");
    desk.run("trace letter-1")
        .says("Original: 97/1/21, Box 1, Folder \"Denver\"");
    assert_eq!(desk.json("stats")[0]["folders"], 4);
}

#[test]
fn delete_refuses_a_record_that_others_depend_on_and_names_them() {
    let desk = Desk::with_sample();
    desk.run("delete pratt")
        .exits(1)
        .says("\"photo-1\"")
        .says("\"photo-1.jpg\"")
        .says("\"plan-1\"");
    desk.run("delete photo-1")
        .exits(1)
        .says("\"photo-1.jpg\" depends on it");
    desk.ok("delete photo-1 photo-1.jpg");
    assert!(desk.ids("search mettee").is_empty());
    assert!(desk.path("sample_data/scans/photo-1.jpg").exists());
}

#[test]
fn a_link_is_stored_once_and_read_from_both_ends() {
    let desk = Desk::with_sheet("id\na\nb");
    desk.ok("link a partOf b");
    assert_eq!(
        desk.run("link b largerContextFor a --json")
            .succeeds()
            .counts(),
        [0, 0, 1]
    );
    assert_eq!(
        [relations(&desk.show("a")), relations(&desk.show("b"))],
        [["partOf b"], ["largerContextFor a"]]
    );
    desk.ok("unlink b largerContextFor a");
    assert!(relations(&desk.show("a")).is_empty());
    desk.run("unlink a partOf b").exits(1);
    desk.run("link a partOf a").exits(1);
    desk.run("link a prtOf b")
        .exits(1)
        .says("did you mean \"partOf\"?");
}

#[test]
fn linking_a_scan_to_its_source_makes_the_trace_certain() {
    let desk = Desk::with_sheet(
        "id,kind,of,type,series,box\nw,work,,,1,\np,image,w,,,4\ns,image,w,Digital,,",
    );
    desk.ok("link s derivedFrom p");
    assert_eq!(desk.json("trace s")[0]["holdings"][0]["certain"], true);
    desk.run("link p derivedFrom s").exits(1).says("cycle");
    desk.run("edit p made_from=s").exits(1).says("cycle");
    desk.run("unlink s imageOf w")
        .exits(1)
        .says("must be of something");
}

#[test]
fn a_record_keeps_its_kind_while_others_rely_on_it() {
    let desk = Desk::with_sample();
    desk.run("edit pratt of=workshop")
        .exits(1)
        .says("\"plan-1\"");
    desk.ok("edit letter-1 of=workshop");
    assert_eq!(desk.show("letter-1")["kind"], "intermediate");
    desk.ok("undo");
    assert_eq!(
        desk.json("trace manuscript-1.jpg")[0]["chain"],
        serde_json::json!(["manuscript-1.jpg", "letter-1"])
    );
}
