//! Rehousing, describing collections and containers, merging, and confirming sources.

use crate::desk::{Desk, pick, place, relations, texts};

const SHEET: &str = "\
id,title,group,series,box,folder,shelf,barcode
a,Letters,9,1,4,1,A1,3001
b,Bills,9,1,4,2-4,,
c,Maps,9,1,4,10,,
d,Deeds,9,1,7,1,B2,3002
e,Plans,9,2,4,1,,
";

fn places(desk: &Desk) -> Vec<String> {
    ["a", "b", "c", "d", "e"]
        .map(|id| place(&desk.show(id)))
        .to_vec()
}

#[test]
fn a_folder_is_found_within_a_range() {
    let desk = Desk::with_sheet(SHEET);
    assert_eq!(desk.ids("list 9/1 --box 4"), ["a", "b", "c"]);
    assert_eq!(desk.ids("list 9/1 --box 4 --folder 3"), ["b"]);
    assert_eq!(desk.ids("list 9/1 --folder 5"), [""; 0]);
}

#[test]
fn a_record_a_folder_and_a_box_each_move_in_one_batch_that_can_be_undone() {
    let desk = Desk::with_sheet(SHEET);
    let before = desk.records();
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
        let mut expected = places(&desk);
        moved
            .iter()
            .for_each(|(at, place)| expected[*at] = (*place).to_owned());
        desk.ok(command);
        assert_eq!(places(&desk), expected, "{command}");
        desk.ok("undo");
        assert_eq!(desk.records(), before, "{command}");
    }
}

#[test]
fn a_box_keeps_its_barcode_and_its_records_their_series_when_it_is_renumbered_elsewhere() {
    let desk = Desk::with_sheet(SHEET);
    desk.ok("move --in 9/1 --box 4 --to 9/2 --to-box 5 --to-shelf C3");
    assert_eq!(
        pick(
            &desk.show("b")["location"],
            &["series", "box", "shelf", "barcode"]
        ),
        "1 5 C3 3001"
    );
    assert_eq!(desk.ids("list 9/2 --box 5"), ["a", "b", "c"]);
}

#[test]
fn a_move_never_guesses_a_box_or_mixes_two_folders_unasked() {
    let desk = Desk::with_sheet(SHEET);
    desk.run("move --box 4 --to-box 5")
        .exits(1)
        .says("could be 9/1, Box 4 (shelf A1) and 9/2, Box 4");
    desk.run("move --in 9/1 --box 4 --to-box 7")
        .exits(1)
        .says("there is a 9/1, Box 7, Folder 1");
    desk.run("move --in 9/1 --box 4 --to-box 7 --join")
        .succeeds()
        .says("with its barcode 3001");
    assert_eq!(desk.ids("list 9/1 --box 7 --folder 1"), ["a", "d"]);
    assert_eq!(desk.json("stats")[0]["boxes"], 2);
}

#[test]
fn history_tells_where_a_thing_used_to_be_even_when_only_its_box_moved() {
    let desk = Desk::with_sheet(SHEET);
    desk.ok("container --in 9/1 --box 4 label=5 shelf=C3");
    desk.ok("move a --to-box 7 --to-folder 2");
    desk.ok("container --in 9/1 --box 5 label=6");
    let place = |line: &serde_json::Value| {
        let fields = line["changes"][0]["fields"].as_array().unwrap();
        pick(
            fields
                .iter()
                .find(|field| field["field"] == "place")
                .unwrap(),
            &["new"],
        )
    };
    assert_eq!(
        desk.json("history a").iter().map(place).collect::<Vec<_>>(),
        [
            "9/1, Box 7 (shelf B2), Folder 2",
            "9/1, Box 5 (shelf C3), Folder 1",
            "9/1, Box 4 (shelf A1), Folder 1"
        ]
    );
}

#[test]
fn a_container_cannot_take_anothers_label_or_barcode() {
    let desk = Desk::with_sheet(SHEET);
    desk.run("container --in 9/1 --box 4 label=7")
        .exits(1)
        .says("already");
    desk.run("container --in 9/2 --box 4 barcode=3002")
        .exits(1)
        .says("has this barcode already");
    desk.ok("container --in 9/2 --box 4 barcode=3003");
    let traced = desk.json("trace 3003 3001");
    assert_eq!(
        traced
            .iter()
            .map(|line| pick(line, &["id", "matched_by"]))
            .collect::<Vec<_>>(),
        ["e barcode", "a barcode", "b barcode", "c barcode"]
    );
}

#[test]
fn collections_are_added_described_renamed_and_given_another_parent_by_their_paths() {
    let desk = Desk::with_sheet(SHEET);
    desk.ok("add collection level=group code=10 title=Schools");
    desk.ok("edit 9/1 title=Correspondence code=3 parent=10");
    assert_eq!(place(&desk.show("a")), "10/-/3 4 1");
    desk.run("list")
        .says("series 3  Correspondence  (4 records)");
    desk.run("edit 10 parent=10/3").exits(1).says("cycle");
}

#[test]
fn a_merge_loses_nothing_and_can_be_undone() {
    let desk = Desk::with_sheet(
        "id,kind,of,sequence,title,subject,relation,series,box,access\n\
         keep,work,,,Mill,Mills,,1,,\nk1,image,keep,1,,,,,4,\n\
         twin,work,,,The mill,Mills; Rivers,partOf town,1,,staff\nt1,image,twin,1,,,,,5,\nplan,intermediate,twin,,Plan,,,,,\n\
         town,work,,,Town,,depicts twin,1,,",
    );
    let before = desk.records();
    desk.ok("merge twin keep");
    let kept = desk.show("keep");
    assert_eq!(
        (texts(&kept, "title"), texts(&kept, "subject")),
        (vec!["Mill", "The mill"], vec!["Mills", "Rivers"])
    );
    assert_eq!(
        relations(&kept),
        [
            "imageIs k1",
            "imageIs t1",
            "relatedTo plan",
            "partOf town",
            "depictedIn town"
        ]
    );
    assert_eq!(
        (&kept["public"], &desk.show("t1")["sequence"]),
        (&false.into(), &2.into())
    );
    assert_eq!(desk.found("twin", ""), "keep");
    desk.ok("undo");
    assert_eq!(desk.records(), before);
    desk.run("merge k1 keep")
        .exits(1)
        .says("one is an Image and the other a Primary Work");
    desk.run("merge keep keep").exits(1);
}

#[test]
fn two_records_of_one_group_become_one_with_their_series_and_boxes() {
    let desk = Desk::with_sheet("id,group,series,box\na,9,1,4\nb,IX,1,4\nc,IX,2,1");
    desk.ok("merge IX 9");
    assert_eq!(desk.ids("list 9/1 --box 4"), ["a", "b"]);
    assert_eq!(
        pick(&desk.json("stats")[0], &["collections", "boxes"]),
        "3 2"
    );
    desk.run("merge 9 9/1")
        .exits(1)
        .says("one is beneath the other");
}

#[test]
fn two_scans_that_each_have_a_file_are_not_merged() {
    Desk::with_sample()
        .run("merge plan-1-front.tif plan-1-back.tif")
        .exits(1)
        .says("each has a file");
}

#[test]
fn probable_sources_are_confirmed_only_where_there_is_one_candidate() {
    let desk = Desk::with_sheet(
        "id,kind,of,type,series,box\nv,work,,,1,\nvp,image,v,Print,,4\nvs,image,v,Digital,,\n\
         w,work,,,1,\nwp,image,w,Print,,4\nwn,image,w,Negative,,5\nws,image,w,Digital,,",
    );
    let run = desk.run("confirm --json").succeeds();
    assert_eq!(
        (run.counts(), run.problems("warnings")),
        ([0, 1, 1], vec!["several-sources".to_owned()])
    );
    assert_eq!(desk.json("trace vs")[0]["holdings"][0]["certain"], true);
    assert!(desk.show("ws")["made_from"].is_null());
}

#[test]
fn a_trace_from_a_work_or_an_original_shows_its_scans() {
    let desk = Desk::with_sample();
    desk.write("asked.txt", "pratt\r\n\r\nphoto-1\r\nphoto-1.jpg\r\n");
    let scans: Vec<String> = desk
        .json("trace --from asked.txt")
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

fn listed_titles(desk: &Desk, command: &str) -> Vec<String> {
    let records = desk.json(command);
    records
        .iter()
        .map(|record| pick(record, &["title"]))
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
    let rest = ["Suit", "Writ", "Appeal", "Verdict", "Receipt", "Lease"];
    let desk = Desk::new();
    // The second edition adds an item in the middle, which is entered last.
    for first in [&["Survey", "Deed"][..], &["Survey", "Mortgage", "Deed"]] {
        desk.import_xml(finding_aid(first), "--update").succeeds();
        assert_eq!(listed_titles(&desk, "list ms7"), [first, &rest].concat());
    }
}

#[test]
fn records_in_one_folder_follow_the_ids_that_staff_gave_or_else_their_entry() {
    let titles = ["Survey", "Deed", "Mortgage", "Appeal", "Verdict", "Receipt"];
    let rows = titles.map(|title| format!("{title},1,1,1\n")).concat();
    let desk = Desk::with_sheet(&format!("title,series,box,folder\n{rows}"));
    desk.import(
        "id,title,series,box,folder\np10,Ten,1,1,1\np2,Two,1,1,1",
        "",
    )
    .succeeds();
    assert_eq!(
        listed_titles(&desk, "list 1"),
        [&["Two", "Ten"][..], &titles].concat()
    );
}
