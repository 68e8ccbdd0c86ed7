//! Tests sheets that change existing records: `--update`, the preview, conflicts and `--skip-bad`.

use crate::workspace::{Workspace, field_texts, location_summary, relation_summaries};

const START: &str = "\
    id,title,subject,rights,access,series,box,folder\n\
    1,Mill,Mills,Free,staff,3,4,Views\n\
    2,Weir,Rivers,Free,,3,4,Views";

#[test]
fn a_sheet_that_reuses_ids_overwrites_nothing_without_update() {
    let workspace = Workspace::with_sheet(START);
    let before = workspace.run_ok("export jsonl");
    let run = workspace
        .import("id,title\n1,Bridge\n3,Lock", "")
        .assert_exit_code(1)
        .assert_contains("title from \"Mill\" to \"Bridge\"")
        .assert_contains("--update");
    assert_eq!(run.problems("errors"), ["would-change@2"]);
    assert_eq!(workspace.run_ok("export jsonl"), before);
}

#[test]
fn an_absent_column_changes_nothing_and_an_empty_cell_clears_but_never_opens_access() {
    let workspace = Workspace::with_sheet(START);
    assert_eq!(
        workspace
            .import(
                "id,rights,access,folder\n1,,,Mills\n2,Free,,Views",
                "--update"
            )
            .assert_success()
            .counts(),
        [0, 1, 1]
    );
    let mill = workspace.show("1");
    assert_eq!(
        [field_texts(&mill, "title"), field_texts(&mill, "rights")],
        [vec!["Mill"], vec![]]
    );
    assert_eq!(
        (location_summary(&mill).as_str(), mill["public"].as_bool()),
        ("-/-/3 4 Mills", Some(false))
    );
}

#[test]
fn the_preview_shows_old_and_new_values_and_what_would_be_cleared() {
    let workspace = Workspace::with_sheet(START);
    let before = workspace.run_ok("export jsonl");
    workspace.write(
        "edits.csv",
        "id,title,rights\n1,Flour mill,\n2,Weir,Free\n3,Lock,",
    );
    insta::assert_snapshot!(workspace.run_ok("import edits.csv --update --dry-run"), @r#"
    update 1
        title: "Mill" → "Flour mill"
        rights: cleared (was "Free")
    create 3
        kind: work
        title: Lock
    Dry run: 1 created, 1 updated, 1 unchanged. Nothing was stored.
    1 record would become public.
    "#);
    assert_eq!(workspace.run_ok("export jsonl"), before);
}

#[test]
fn a_link_stated_anywhere_outlives_a_blank_at_its_other_end() {
    let workspace = Workspace::with_sheet("id,relation\na,partOf b\nb,\nc,relatedTo b");
    assert_eq!(
        workspace
            .import("id,relation\nb,\na,partOf b", "--update")
            .assert_success()
            .counts(),
        [0, 1, 1]
    );
    assert_eq!(
        relation_summaries(&workspace.show("b")),
        ["largerContextFor a"]
    );
}

#[test]
fn an_exported_row_needs_no_flag_and_may_correct_ids_in_a_chain() {
    let workspace =
        Workspace::with_sheet("id,kind,of,title\n1,work,,First\n2,work,,Second\ni,image,1,");
    let sheet = workspace
        .run_ok("export csv")
        .replace("\n2,work", "\n3,work")
        .replace("\n1,work", "\n2,work")
        .replace("image,1", "image,2");
    assert_eq!(
        workspace.import(&sheet, "").assert_success().counts(),
        [0, 2, 1]
    );
    assert_eq!(
        [
            &workspace.show("2")["title"],
            &workspace.show("3")["title"],
            &workspace.show("i")["title"]
        ],
        ["First", "Second", "First"]
    );
}

#[test]
fn a_row_that_a_colleague_has_changed_since_is_a_conflict() {
    let workspace = Workspace::with_sheet(START);
    let sheet = workspace
        .run_ok("export csv")
        .replace("Mills", "Industry")
        .replace("Rivers", "Water");
    workspace.run_ok("edit 1 title=Sawmill");
    assert_eq!(
        workspace
            .import(&sheet, "--update")
            .assert_exit_code(1)
            .problems("errors"),
        ["conflict@3"]
    );
    workspace.import(&sheet, "--skip-bad").assert_exit_code(1);
    assert_eq!(
        [
            field_texts(&workspace.show("1"), "title"),
            field_texts(&workspace.show("2"), "subject")
        ],
        [["Sawmill"], ["Water"]]
    );
}

#[test]
fn an_edited_export_can_be_imported_twice() {
    let workspace = Workspace::with_sheet(START);
    let sheet = workspace.run_ok("export csv").replace("Mills", "Industry");
    assert_eq!(workspace.import(&sheet, "").assert_success().counts()[1], 1);
    assert_eq!(workspace.import(&sheet, "").assert_success().counts()[1], 0);
}

#[test]
fn a_scan_can_be_updated_by_its_file_alone() {
    let workspace = Workspace::with_sample();
    workspace
        .import(
            "file,rights\nsample_data/scans/poster-1.jpg,Public domain",
            "--update",
        )
        .assert_success();
    assert_eq!(
        field_texts(&workspace.show("poster-1.jpg"), "rights"),
        ["Public domain"]
    );
    assert_eq!(workspace.run_json("stats")[0]["works"], 4);
}

#[test]
fn skip_bad_imports_the_good_rows_and_writes_the_rest_to_a_sheet_that_can_be_fixed() {
    let workspace = Workspace::new();
    let sheet = "id,kind,of,relation,title\n\
        good,work,,,Good\n\
        bad,wrok,,,Bad\n\
        child,image,bad,,\n\
        late,work,,partOf goood,Late";
    let run = workspace.import(sheet, "--skip-bad").assert_exit_code(1);
    assert_eq!(
        run.problems("errors"),
        ["unknown-kind@3", "links-to-bad-row@4", "unknown-id@5"]
    );
    assert_eq!(workspace.ids("export jsonl"), ["good"]);
    let rejects = workspace.read("sheet.rejected.csv");
    assert!(rejects.contains("is not a kind of record"), "{rejects}");
    workspace.write(
        "sheet.rejected.csv",
        rejects
            .replace(",wrok,", ",work,")
            .replace(",partOf goood,", ",partOf good,"),
    );
    workspace.run_ok("import sheet.rejected.csv");
    assert_eq!(
        workspace.comparable_records(),
        Workspace::with_sheet(&sheet.replace("wrok", "work").replace("goood", "good"))
            .comparable_records()
    );
}
