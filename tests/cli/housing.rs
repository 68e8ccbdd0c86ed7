//! Tests rehousing, editing collections and containers, merging, and confirming sources.

use crate::workspace::{Workspace, field_texts, join_fields, location_summary, relation_summaries};

const SHEET: &str = "\
id,title,group,series,box,folder,shelf,barcode
a,Letters,9,1,4,1,A1,3001
b,Bills,9,1,4,2-4,,
c,Maps,9,1,4,10,,
d,Deeds,9,1,7,1,B2,3002
e,Plans,9,2,4,1,,
";

fn places(workspace: &Workspace) -> Vec<String> {
    ["a", "b", "c", "d", "e"]
        .map(|id| location_summary(&workspace.show(id)))
        .to_vec()
}

#[test]
fn a_folder_is_found_within_a_range() {
    let workspace = Workspace::with_sheet(SHEET);
    assert_eq!(workspace.ids("list 9/1 --box 4"), ["a", "b", "c"]);
    assert_eq!(workspace.ids("list 9/1 --box 4 --folder 3"), ["b"]);
    assert_eq!(workspace.ids("list 9/1 --folder 5"), [""; 0]);
}

#[test]
fn a_record_a_folder_and_a_box_each_move_in_one_batch_that_can_be_undone() {
    let workspace = Workspace::with_sheet(SHEET);
    let before = workspace.comparable_records();
    for (command, moved) in [
        ("move a --to-box 7 --to-folder 2", vec![(0, "9/-/1 7 2")]),
        (
            "move --in 9/1 --box 4 --folder 10 --to-box 7",
            vec![(2, "9/-/1 7 10")],
        ),
        (
            "move --barcode 3001 --to-box 12",
            vec![(0, "9/-/1 12 1"), (1, "9/-/1 12 2-4"), (2, "9/-/1 12 10")],
        ),
        (
            "move --where plans --to-folder \"\"",
            vec![(4, "9/-/2 4 -")],
        ),
    ] {
        let mut expected = places(&workspace);
        for (index, place) in moved {
            place.clone_into(&mut expected[index]);
        }
        workspace.run_ok(command);
        assert_eq!(places(&workspace), expected, "{command}");
        workspace.run_ok("undo");
        assert_eq!(workspace.comparable_records(), before, "{command}");
    }
}

#[test]
fn a_box_keeps_its_barcode_and_its_records_their_series_when_it_is_renumbered_elsewhere() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.run_ok("move --in 9/1 --box 4 --to 9/2 --to-box 5 --to-shelf C3");
    assert_eq!(
        join_fields(
            &workspace.show("b")["location"],
            &["series", "box", "shelf", "barcode"]
        ),
        "1 5 C3 3001"
    );
    assert_eq!(workspace.ids("list 9/2 --box 5"), ["a", "b", "c"]);
}

#[test]
fn a_move_never_guesses_a_box_or_mixes_two_folders_unasked() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace
        .run("move --box 4 --to-box 5")
        .assert_exit_code(1)
        .assert_contains("could be 9/1, Box 4 (shelf A1) and 9/2, Box 4");
    workspace
        .run("move --in 9/1 --box 4 --to-box 7")
        .assert_exit_code(1)
        .assert_contains("there is a 9/1, Box 7, Folder 1");
    workspace
        .run("move --in 9/1 --box 4 --to-box 7 --join")
        .assert_success()
        .assert_contains("with its barcode 3001");
    assert_eq!(workspace.ids("list 9/1 --box 7 --folder 1"), ["a", "d"]);
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 2);
}

#[test]
fn history_shows_former_locations_even_when_only_the_box_moved() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.run_ok("container --in 9/1 --box 4 label=5 shelf=C3");
    workspace.run_ok("move a --to-box 7 --to-folder 2");
    workspace.run_ok("container --in 9/1 --box 5 label=6");
    let place = |line: &serde_json::Value| {
        let fields = line["changes"][0]["fields"].as_array().unwrap();
        join_fields(
            fields
                .iter()
                .find(|field| field["field"] == "place")
                .unwrap(),
            &["new"],
        )
    };
    assert_eq!(
        workspace
            .run_json("history a")
            .iter()
            .map(place)
            .collect::<Vec<_>>(),
        [
            "9/1, Box 7 (shelf B2), Folder 2",
            "9/1, Box 5 (shelf C3), Folder 1",
            "9/1, Box 4 (shelf A1), Folder 1"
        ]
    );
}

#[test]
fn a_container_cannot_take_anothers_label_or_barcode() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace
        .run("container --in 9/1 --box 4 label=7")
        .assert_exit_code(1)
        .assert_contains("already");
    workspace
        .run("container --in 9/2 --box 4 barcode=3002")
        .assert_exit_code(1)
        .assert_contains("has this barcode already");
    workspace.run_ok("container --in 9/2 --box 4 barcode=3003");
    let traced = workspace.run_json("trace 3003 3001");
    assert_eq!(
        traced
            .iter()
            .map(|line| join_fields(line, &["id", "matched_by"]))
            .collect::<Vec<_>>(),
        ["e barcode", "a barcode", "b barcode", "c barcode"]
    );
}

#[test]
fn collections_are_added_described_renamed_and_given_another_parent_by_their_paths() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.run_ok("add collection level=group code=10 title=Schools");
    workspace.run_ok("edit 9/1 title=Correspondence code=3 parent=10");
    assert_eq!(location_summary(&workspace.show("a")), "10/-/3 4 1");
    workspace
        .run("list")
        .assert_contains("series 3  Correspondence  (4 records)");
    workspace
        .run("edit 10 parent=10/3")
        .assert_exit_code(1)
        .assert_contains("cycle");
}

#[test]
fn a_merge_loses_nothing_and_can_be_undone() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,sequence,title,subject,relation,series,box,access\n\
         keep,work,,,Mill,Mills,,1,,\n\
         k1,image,keep,1,,,,,4,\n\
         twin,work,,,The mill,Mills; Rivers,partOf town,1,,staff\n\
         t1,image,twin,1,,,,,5,\n\
         plan,intermediate,twin,,Plan,,,,,\n\
         town,work,,,Town,,depicts twin,1,,",
    );
    let before = workspace.comparable_records();
    workspace.run_ok("merge twin keep");
    let kept = workspace.show("keep");
    assert_eq!(
        (field_texts(&kept, "title"), field_texts(&kept, "subject")),
        (vec!["Mill", "The mill"], vec!["Mills", "Rivers"])
    );
    assert_eq!(
        relation_summaries(&kept),
        [
            "imageIs k1",
            "imageIs t1",
            "relatedTo plan",
            "partOf town",
            "depictedIn town"
        ]
    );
    assert_eq!(
        (&kept["public"], &workspace.show("t1")["sequence"]),
        (&false.into(), &2.into())
    );
    assert_eq!(workspace.search_ids("twin", ""), "keep");
    workspace.run_ok("undo");
    assert_eq!(workspace.comparable_records(), before);
    workspace
        .run("merge k1 keep")
        .assert_exit_code(1)
        .assert_contains("one is an Image and the other a Primary Work");
    workspace.run("merge keep keep").assert_exit_code(1);
}

#[test]
fn two_records_of_one_group_become_one_with_their_series_and_boxes() {
    let workspace = Workspace::with_sheet("id,group,series,box\na,9,1,4\nb,IX,1,4\nc,IX,2,1");
    workspace.run_ok("merge IX 9");
    assert_eq!(workspace.ids("list 9/1 --box 4"), ["a", "b"]);
    assert_eq!(
        join_fields(&workspace.run_json("stats")[0], &["collections", "boxes"]),
        "3 2"
    );
    workspace
        .run("merge 9 9/1")
        .assert_exit_code(1)
        .assert_contains("one is beneath the other");
}

#[test]
fn two_scans_that_each_have_a_file_are_not_merged() {
    Workspace::with_sample()
        .run("merge plan-1-front.tif plan-1-back.tif")
        .assert_exit_code(1)
        .assert_contains("each has a file");
}

#[test]
fn probable_sources_are_confirmed_only_where_there_is_one_candidate() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,type,series,box\nv,work,,,1,\nvp,image,v,Print,,4\nvs,image,v,Digital,,\n\
         w,work,,,1,\nwp,image,w,Print,,4\nwn,image,w,Negative,,5\nws,image,w,Digital,,",
    );
    let run = workspace.run("confirm --json").assert_success();
    assert_eq!(
        (run.counts(), run.problems("warnings")),
        ([0, 1, 1], vec!["several-sources".to_owned()])
    );
    assert_eq!(
        workspace.run_json("trace vs")[0]["holdings"][0]["certain"],
        true
    );
    assert!(workspace.show("ws")["made_from"].is_null());
}

#[test]
fn a_trace_from_a_work_or_an_original_shows_its_scans() {
    let workspace = Workspace::with_sample();
    workspace.write("asked.txt", "pratt\r\n\r\nphoto-1\r\nphoto-1.jpg\r\n");
    let scans: Vec<String> = workspace
        .run_json("trace --from asked.txt")
        .iter()
        .map(|line| line["scans"].to_string())
        .collect();
    assert_eq!(
        scans,
        [
            r#"["photo-1.jpg","plan-1-front.tif","plan-1-back.tif"]"#,
            r#"["photo-1.jpg"]"#,
            "[]"
        ]
    );
}

fn listed_titles(workspace: &Workspace, command: &str) -> Vec<String> {
    let records = workspace.run_json(command);
    records
        .iter()
        .map(|record| join_fields(record, &["title"]))
        .collect()
}

#[test]
fn records_in_one_folder_keep_the_order_of_their_finding_aid() {
    let place = r#"<container type="box">1</container><container type="folder">1</container>"#;
    let component = |level: &str, title: &str, inner: &str| {
        format!(r#"<c level="{level}"><did>{place}<unittitle>{title}</unittitle></did>{inner}</c>"#)
    };
    let items = |titles: &[&str]| -> String {
        titles
            .iter()
            .map(|title| component("item", title, ""))
            .collect()
    };
    let finding_aid = |first: &[&str]| {
        format!(
            r#"<ead><eadheader><eadid>ms7</eadid></eadheader><archdesc level="collection">
               <did><unitid>ms7</unitid><unittitle>Papers</unittitle></did><dsc>{}{}{}</dsc></archdesc></ead>"#,
            items(first),
            component("file", "Suit", &items(&["Writ", "Appeal", "Verdict"])),
            items(&["Receipt", "Lease"])
        )
    };
    let later_titles = ["Suit", "Writ", "Appeal", "Verdict", "Receipt", "Lease"];
    let workspace = Workspace::new();
    // The second edition adds an item in the middle, which is entered last.
    for first in [&["Survey", "Deed"][..], &["Survey", "Mortgage", "Deed"]] {
        workspace
            .import_xml(finding_aid(first), "--update")
            .assert_success();
        assert_eq!(
            listed_titles(&workspace, "list ms7"),
            [first, &later_titles].concat()
        );
    }
}

#[test]
fn records_in_one_folder_keep_the_order_of_entry_whatever_their_ids() {
    let titles = ["Survey", "Deed", "Mortgage", "Appeal", "Verdict", "Receipt"];
    let rows = titles.map(|title| format!("{title},1,1,1\n")).concat();
    let workspace = Workspace::with_sheet(&format!("title,series,box,folder\n{rows}"));
    workspace
        .import(
            "id,title,series,box,folder\np10,Ten,1,1,1\np2,Two,1,1,1",
            "",
        )
        .assert_success();
    assert_eq!(
        listed_titles(&workspace, "list 1"),
        [&titles[..], &["Ten", "Two"]].concat()
    );
}

#[test]
fn a_range_of_boxes_is_pulled_from_their_shelves_and_named_when_one_is_renumbered() {
    let workspace = Workspace::with_sheet(
        "id,series,box,shelf\nledgers,7,3-5,\na,7,3,North 1\nb,7,4,North 2\nc,7,6,South 6\n",
    );
    assert_eq!(
        workspace.run_json("report pull-list ledgers")[0]["shelf"],
        "North 1 (Box 3); North 2 (Box 4)"
    );
    let run = workspace
        .run("move --in 7 --box 4 --to-box 14 --json")
        .assert_contains("ledgers");
    assert_eq!(run.problems("warnings"), ["box-range"]);
}
