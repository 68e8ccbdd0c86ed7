//! Sheets that change what is there: `--update`, the preview, conflicts and `--skip-bad`.

use crate::desk::{Desk, place, relations, texts};

const START: &str = "id,title,subject,rights,access,series,box,folder\n1,Mill,Mills,Free,staff,3,4,Views\n2,Weir,Rivers,Free,,3,4,Views";

#[test]
fn a_sheet_that_reuses_ids_overwrites_nothing_without_update() {
    let desk = Desk::with_sheet(START);
    let before = desk.ok("export jsonl");
    let run = desk
        .import("id,title\n1,Bridge\n3,Lock", "")
        .exits(1)
        .says("title from \"Mill\" to \"Bridge\"")
        .says("--update");
    assert_eq!(run.problems("errors"), ["would-change@2"]);
    assert_eq!(desk.ok("export jsonl"), before);
}

#[test]
fn an_absent_column_changes_nothing_and_an_empty_cell_clears_but_never_opens_access() {
    let desk = Desk::with_sheet(START);
    assert_eq!(
        desk.import(
            "id,rights,access,folder\n1,,,Mills\n2,Free,,Views",
            "--update"
        )
        .succeeds()
        .counts(),
        [0, 1, 1]
    );
    let mill = desk.show("1");
    assert_eq!(
        [texts(&mill, "title"), texts(&mill, "rights")],
        [vec!["Mill"], vec![]]
    );
    assert_eq!(
        (place(&mill).as_str(), mill["public"].as_bool()),
        ("-/-/3 4 Mills", Some(false))
    );
}

#[test]
fn the_preview_shows_old_and_new_values_and_what_would_be_cleared() {
    let desk = Desk::with_sheet(START);
    let before = desk.ok("export jsonl");
    desk.write(
        "edits.csv",
        "id,title,rights\n1,Flour mill,\n2,Weir,Free\n3,Lock,",
    );
    insta::assert_snapshot!(desk.ok("import edits.csv --update --dry-run"), @r#"
    update 1
        title: "Mill" → "Flour mill"
        rights: cleared (was "Free")
    create 3
        kind: work
        title: Lock
    Dry run: 1 created, 1 updated, 1 unchanged. Nothing was stored.
    1 record would become public.
    "#);
    assert_eq!(desk.ok("export jsonl"), before);
}

#[test]
fn a_link_stated_anywhere_outlives_a_blank_at_its_other_end() {
    let desk = Desk::with_sheet("id,relation\na,partOf b\nb,\nc,relatedTo b");
    assert_eq!(
        desk.import("id,relation\nb,\na,partOf b", "--update")
            .succeeds()
            .counts(),
        [0, 1, 1]
    );
    assert_eq!(relations(&desk.show("b")), ["largerContextFor a"]);
}

#[test]
fn an_exported_row_needs_no_flag_and_may_correct_ids_in_a_chain() {
    let desk = Desk::with_sheet("id,kind,of,title\n1,work,,First\n2,work,,Second\ni,image,1,");
    let sheet = desk
        .ok("export csv")
        .replace("\n2,work", "\n3,work")
        .replace("\n1,work", "\n2,work")
        .replace("image,1", "image,2");
    assert_eq!(desk.import(&sheet, "").succeeds().counts(), [0, 2, 1]);
    assert_eq!(
        [
            &desk.show("2")["title"],
            &desk.show("3")["title"],
            &desk.show("i")["title"]
        ],
        ["First", "Second", "First"]
    );
}

#[test]
fn a_row_that_a_colleague_has_changed_since_is_a_conflict() {
    let desk = Desk::with_sheet(START);
    let sheet = desk
        .ok("export csv")
        .replace("Mills", "Industry")
        .replace("Rivers", "Water");
    desk.ok("edit 1 title=Sawmill");
    assert_eq!(
        desk.import(&sheet, "--update").exits(1).problems("errors"),
        ["conflict@3"]
    );
    desk.import(&sheet, "--skip-bad").exits(1);
    assert_eq!(
        [
            texts(&desk.show("1"), "title"),
            texts(&desk.show("2"), "subject")
        ],
        [["Sawmill"], ["Water"]]
    );
}

#[test]
fn an_edited_export_can_be_imported_twice() {
    let desk = Desk::with_sheet(START);
    let sheet = desk.ok("export csv").replace("Mills", "Industry");
    assert_eq!(desk.import(&sheet, "").succeeds().counts()[1], 1);
    assert_eq!(desk.import(&sheet, "").succeeds().counts()[1], 0);
}

#[test]
fn a_scan_can_be_updated_by_its_file_alone() {
    let desk = Desk::with_sample();
    desk.import(
        "file,rights\nsample_data/scans/poster-1.jpg,Public domain",
        "--update",
    )
    .succeeds();
    assert_eq!(
        texts(&desk.show("poster-1.jpg"), "rights"),
        ["Public domain"]
    );
    assert_eq!(desk.json("stats")[0]["works"], 4);
}

#[test]
fn skip_bad_imports_the_good_rows_and_writes_the_rest_to_a_sheet_that_can_be_mended() {
    let desk = Desk::new();
    let sheet = "id,kind,of,relation,title\ngood,work,,,Good\nbad,wrok,,,Bad\nchild,image,bad,,\nlate,work,,partOf goood,Late";
    let run = desk.import(sheet, "--skip-bad").exits(1);
    assert_eq!(
        run.problems("errors"),
        ["unknown-kind@3", "links-to-bad-row@4", "unknown-id@5"]
    );
    assert_eq!(desk.ids("export jsonl"), ["good"]);
    let rejects = desk.read("sheet.rejected.csv");
    assert!(rejects.contains("is not a kind of record"), "{rejects}");
    desk.write(
        "sheet.rejected.csv",
        rejects
            .replace(",wrok,", ",work,")
            .replace(",partOf goood,", ",partOf good,"),
    );
    desk.ok("import sheet.rejected.csv");
    assert_eq!(
        desk.records(),
        Desk::with_sheet(&sheet.replace("wrok", "work").replace("goood", "good")).records()
    );
}
