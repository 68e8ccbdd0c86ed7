//! The native sheet, and the model behind it.

use serde_json::json;

use crate::desk::{Desk, place, project, relations, texts, values};

const FAMILY: [&str; 6] = [
    "id,kind,of,made_from,type,title,date,subject,rights,relation,group,sub_group,series,box,folder",
    "hall,work,,,Building,Town hall,1932,Halls; Civic life,Free to use,,9,1,2,,",
    "print,image,hall,,Photograph,,,,,,,,,4,Halls",
    "scan,image,hall,print,Digital,,,,,,,,,,",
    "plan,work,hall,,Plan,Ground plan,,,,planFor hall,,,,5,",
    "plan-scan,image,plan,,Digital,,,,,,,,,,",
];

#[test]
fn rows_may_come_in_any_order() {
    let expected = Desk::with_sheet(&FAMILY.join("\n")).records();
    let mut rows = FAMILY;
    for seed in 0..6 {
        fastrand::Rng::with_seed(seed).shuffle(&mut rows[1..]);
        assert_eq!(Desk::with_sheet(&rows.join("\n")).records(), expected);
    }
}

#[test]
fn a_second_import_changes_nothing_and_leaves_no_batch() {
    let desk = Desk::with_sample();
    let before = desk.ok("export jsonl");
    assert_eq!(
        desk.run("import sample_data/catalog.csv --json")
            .succeeds()
            .counts(),
        [0, 0, 14]
    );
    assert_eq!(desk.ok("export jsonl"), before);
    assert_eq!(desk.json("history").len(), 1);
}

#[test]
fn an_image_shows_its_works_values_and_follows_an_edit() {
    let desk = Desk::with_sheet(&FAMILY.join("\n"));
    desk.ok("edit hall \"title=Guildhall\" series=3");
    let scan = desk.show("scan");
    assert_eq!(
        values(&scan, "title"),
        [&json!({"field": "title", "text": "Guildhall", "inherited_from": "hall"})]
    );
    assert_eq!(texts(&scan, "subject"), ["Halls", "Civic life"]);
    assert_eq!(place(&scan), "9/1/3 - -");
    assert_eq!(desk.ids("search guildhall").len(), 3);
}

#[test]
fn only_a_digital_image_inherits_rights_and_its_source_comes_first() {
    let desk = Desk::with_sheet(&FAMILY.join("\n"));
    assert_eq!(texts(&desk.show("scan"), "rights"), ["Free to use"]);
    assert!(texts(&desk.show("print"), "rights").is_empty());
    desk.ok("edit print rights=Studio");
    assert_eq!(texts(&desk.show("scan"), "rights"), ["Studio"]);
}

#[test]
fn an_intermediate_set_takes_only_its_works_arrangement() {
    let desk = Desk::with_sheet(&FAMILY.join("\n"));
    let plan = desk.show("plan");
    assert_eq!(
        (&plan["kind"], place(&plan)),
        (&json!("intermediate"), "9/1/2 5 -".to_owned())
    );
    assert!(texts(&plan, "date").is_empty());
    assert_eq!(
        relations(&desk.show("hall")),
        ["imageIs print", "imageIs scan", "planIs plan"]
    );
}

#[test]
fn box_numbers_restart_in_each_series() {
    let desk = Desk::with_sheet(
        "id,group,series,box\na,1,1,Box 04\nb,1,1,4\nc,1,2,4\nd,1,1,10a\ne,1,1,10\nf,1,1,2",
    );
    assert_eq!(desk.json("stats")[0]["boxes"], 5);
    assert_eq!(desk.ids("list 1/1"), ["f", "a", "b", "e", "d"]);
    assert_eq!(desk.ids("list 1/1 --box 04"), ["a", "b"]);
}

#[test]
fn a_later_sheet_follows_the_box_scope_that_its_collection_has() {
    let desk = Desk::new();
    desk.import("id,group,series,box\na,1,1,4\nb,1,2,4", "--box-scope group")
        .succeeds();
    desk.import("id,group,series,box\nc,1,3,4", "").succeeds();
    assert_eq!(desk.json("stats")[0]["boxes"], 1);
    assert_eq!(desk.ids("list 1/3 --box 4"), ["c"]);
}

#[test]
fn boxes_with_no_collection_get_one_for_each_sheet_and_stay_public() {
    let desk = Desk::new();
    assert_eq!(
        desk.import("id,box\na,1\nb,1", "")
            .succeeds()
            .problems("warnings"),
        ["provisional-collection@2"]
    );
    desk.import("id,box\nnew,1\na,1\nb,1", "").succeeds();
    assert_eq!(desk.json("stats")[0]["boxes"], 1);
    desk.import("id,box\nx,1", "").succeeds();
    assert_eq!(desk.json("stats")[0]["boxes"], 2);
    assert_eq!(desk.show("a")["public"], true);
}

#[test]
fn a_collection_row_describes_the_series_that_other_rows_name() {
    let rows = ["w,work,A work,9,1,2", "photos,collection,Photographs,9,1,2"];
    let catalogs = [[rows[0], rows[1]], [rows[1], rows[0]]].map(|rows| {
        let desk = Desk::new();
        let run = desk.import(
            &format!("id,kind,title,group,sub_group,series\n{}", rows.join("\n")),
            "",
        );
        assert_eq!(run.succeeds().counts(), [2, 0, 0]);
        assert_eq!(
            desk.show("w")["location"]["units"][2]["title"],
            "Photographs"
        );
        desk.records()
    });
    assert_eq!(catalogs[0], catalogs[1]);
}

#[test]
fn a_record_can_be_in_several_places_and_a_shelf_belongs_to_the_box() {
    let desk =
        Desk::with_sheet("id,series,box,folder,shelf\na,1,4,1|2,\nb,1,4,3,B-7\nc,1,,,Rack 2");
    assert_eq!(desk.ids("list 1 --box 4 --folder 2"), ["a"]);
    assert_eq!(desk.show("a")["location"]["shelf"], "B-7");
    desk.run("trace c").succeeds().says("Shelf Rack 2");
    let clash = desk
        .import("id,series,box,shelf\nd,1,5,X\ne,1,5,Y", "")
        .exits(1);
    assert_eq!(clash.problems("errors"), ["bad-container@3"]);
}

#[test]
fn creators_parts_run_parallel_to_their_names() {
    let desk = Desk::with_sheet(
        "id,creator,creator.role,creator.corporate\n\
         a,Ames; Bell,Architect,|Bell & Co\n\
         b,,Photographer,\"Studio; Main St\"",
    );
    let creators = [
        json!({"field": "creator", "text": "Ames", "role": "Architect"}),
        json!({"field": "creator", "text": "Bell", "role": "Architect", "corporate": "Bell & Co"}),
    ];
    assert_eq!(
        values(&desk.show("a"), "creator"),
        [&creators[0], &creators[1]]
    );
    assert_eq!(
        values(&desk.show("b"), "creator")[0]["corporate"],
        "Studio; Main St"
    );
}

#[test]
fn ids_keep_their_zeros_and_match_whatever_their_case() {
    let desk = Desk::with_sheet("id,kind,of\n007,work,\n7,work,\nCafé,work,\ni,image,CAFE\u{301}");
    assert_eq!(desk.json("stats")[0]["works"], 3);
    assert_eq!(desk.show("I")["of"], "Café");
}

#[test]
fn a_link_may_be_stated_from_either_end() {
    let desk = Desk::with_sheet(
        "id,kind,relation\nb,image,\na,work,Has Document b; Has Document c\nc,image,sourceFor b",
    );
    assert_eq!(relations(&desk.show("b")), ["imageOf a", "derivedFrom c"]);
    assert_eq!(
        desk.run("import sheet.csv --json").succeeds().counts(),
        [0, 0, 3]
    );
}

#[test]
fn a_dry_run_stores_nothing_and_leaves_no_file() {
    let desk = Desk::new();
    assert_eq!(
        desk.import(&FAMILY.join("\n"), "--dry-run")
            .succeeds()
            .counts(),
        [5, 0, 0]
    );
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 1);
}

#[test]
fn several_sheets_are_one_batch_and_may_link_to_each_other() {
    let desk = Desk::new();
    desk.write("images.csv", "id,kind,of\ni,image,w");
    desk.write("works.csv", "id,title\nw,A work");
    desk.ok("import images.csv works.csv");
    assert_eq!(desk.show("i")["title"], "A work");
    assert_eq!(desk.json("history").len(), 1);
}

#[test]
fn the_templates_import() {
    let desk = Desk::new();
    let import = |name: &str| {
        desk.run_words(&["import", "--json", project(name).to_str().unwrap()])
            .succeeds()
    };
    assert_eq!(import("import/template.csv").counts(), [0, 0, 0]);
    let filled = import("import/template-filled.csv");
    assert_eq!(
        (filled.counts(), filled.problems("warnings")),
        ([4, 0, 0], vec!["file-awaited@4".to_owned()])
    );
}

#[test]
fn search_finds_words_whatever_their_case_accents_or_punctuation() {
    let desk = Desk::with_sheet(
        "id,title,description\na,Łódź market,O'Brien's stall\nb,東京タワー,Seen from the market",
    );
    assert_eq!(desk.ids("search LODZ"), ["a"]);
    assert_eq!(desk.ids("search o'brien"), ["a"]);
    assert_eq!(desk.ids("search タワー"), ["b"]);
    assert_eq!(desk.ids("search mark*"), ["a", "b"]);
    assert_eq!(desk.json("search market --count"), [json!({"count": 2})]);
    for typed in ["\"", "99/1/15", "NEAR(", "*", "zebra"] {
        assert_eq!(
            desk.run_words(&["search", typed, "--json"]).succeeds().out,
            "",
            "{typed}"
        );
    }
}
