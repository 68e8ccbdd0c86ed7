//! Tests importing the native sheet, and the record model behind it.

use serde_json::json;

use crate::workspace::{
    Workspace, field_texts, field_values, location_summary, project_path, relation_summaries,
};

const FAMILY: [&str; 6] = [
    "id,kind,of,made_from,type,title,date,subject,rights,relation,group,sub_group,series,box,\
     folder",
    "hall,work,,,Building,Town hall,1932,Halls; Civic life,Free to use,,9,1,2,,",
    "print,image,hall,,Photograph,,,,,,,,,4,Halls",
    "scan,image,hall,print,Digital,,,,,,,,,,",
    "plan,work,hall,,Plan,Ground plan,,,,planFor hall,,,,5,",
    "plan-scan,image,plan,,Digital,,,,,,,,,,",
];

#[test]
fn rows_may_come_in_any_order() {
    let expected = Workspace::with_sheet(&FAMILY.join("\n")).comparable_records();
    let mut rows = FAMILY;
    for seed in 0..6 {
        fastrand::Rng::with_seed(seed).shuffle(&mut rows[1..]);
        assert_eq!(
            Workspace::with_sheet(&rows.join("\n")).comparable_records(),
            expected
        );
    }
}

#[test]
fn a_second_import_changes_nothing_and_leaves_no_batch() {
    let workspace = Workspace::with_sample();
    let before = workspace.run_ok("export jsonl");
    assert_eq!(
        workspace
            .run("import sample_data/catalog.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 14]
    );
    assert_eq!(workspace.run_ok("export jsonl"), before);
    assert_eq!(workspace.run_json("history").len(), 1);
}

#[test]
fn an_image_shows_its_works_values_and_follows_an_edit() {
    let workspace = Workspace::with_sheet(&FAMILY.join("\n"));
    workspace.run_ok("edit hall \"title=Guildhall\" series=3");
    let scan = workspace.show("scan");
    assert_eq!(
        field_values(&scan, "title"),
        [&json!({"field": "title", "text": "Guildhall", "inherited_from": "hall"})]
    );
    assert_eq!(field_texts(&scan, "subject"), ["Halls", "Civic life"]);
    assert_eq!(location_summary(&scan), "9/1/3 - -");
    assert_eq!(workspace.ids("search guildhall").len(), 3);
}

#[test]
fn only_a_digital_image_inherits_rights_and_its_source_comes_first() {
    let workspace = Workspace::with_sheet(&FAMILY.join("\n"));
    assert_eq!(
        field_texts(&workspace.show("scan"), "rights"),
        ["Free to use"]
    );
    assert!(field_texts(&workspace.show("print"), "rights").is_empty());
    workspace.run_ok("edit print rights=Studio");
    assert_eq!(field_texts(&workspace.show("scan"), "rights"), ["Studio"]);
}

#[test]
fn an_intermediate_set_takes_only_its_works_arrangement() {
    let workspace = Workspace::with_sheet(&FAMILY.join("\n"));
    let plan = workspace.show("plan");
    assert_eq!(
        (&plan["kind"], location_summary(&plan)),
        (&json!("intermediate"), "9/1/2 5 -".to_owned())
    );
    assert!(field_texts(&plan, "date").is_empty());
    assert_eq!(
        relation_summaries(&workspace.show("hall")),
        ["imageIs print", "imageIs scan", "planIs plan"]
    );
}

#[test]
fn box_numbers_restart_in_each_series() {
    let workspace = Workspace::with_sheet(
        "id,group,series,box\na,1,1,Box 04\nb,1,1,4\nc,1,2,4\nd,1,1,10a\ne,1,1,10\nf,1,1,2",
    );
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 5);
    assert_eq!(workspace.ids("list 1/1"), ["f", "a", "b", "e", "d"]);
    assert_eq!(workspace.ids("list 1/1 --box 04"), ["a", "b"]);
}

#[test]
fn a_later_sheet_follows_the_box_scope_that_its_collection_has() {
    let workspace = Workspace::new();
    workspace
        .import("id,group,series,box\na,1,1,4\nb,1,2,4", "--box-scope group")
        .assert_success();
    workspace
        .import("id,group,series,box\nc,1,3,4", "")
        .assert_success();
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 1);
    assert_eq!(workspace.ids("list 1/3 --box 4"), ["c"]);
}

#[test]
fn boxes_with_no_collection_get_one_for_each_sheet_and_stay_public() {
    let workspace = Workspace::new();
    assert_eq!(
        workspace
            .import("id,box\na,1\nb,1", "")
            .assert_success()
            .problems("warnings"),
        ["provisional-collection@2"]
    );
    workspace
        .import("id,box\nnew,1\na,1\nb,1", "")
        .assert_success();
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 1);
    workspace.import("id,box\nx,1", "").assert_success();
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 2);
    assert_eq!(workspace.show("a")["public"], true);
}

#[test]
fn a_collection_row_describes_the_series_that_other_rows_name() {
    let rows = ["w,work,A work,9,1,2", "photos,collection,Photographs,9,1,2"];
    let catalogs = [[rows[0], rows[1]], [rows[1], rows[0]]].map(|rows| {
        let workspace = Workspace::new();
        let run = workspace.import(
            &format!("id,kind,title,group,sub_group,series\n{}", rows.join("\n")),
            "",
        );
        assert_eq!(run.assert_success().counts(), [2, 0, 0]);
        assert_eq!(
            workspace.show("w")["location"]["units"][2]["title"],
            "Photographs"
        );
        workspace.comparable_records()
    });
    assert_eq!(catalogs[0], catalogs[1]);
}

#[test]
fn a_record_can_be_in_several_places_and_a_shelf_belongs_to_the_box() {
    let workspace =
        Workspace::with_sheet("id,series,box,folder,shelf\na,1,4,1|2,\nb,1,4,3,B-7\nc,1,,,Rack 2");
    assert_eq!(workspace.ids("list 1 --box 4 --folder 2"), ["a"]);
    assert_eq!(workspace.show("a")["location"]["shelf"], "B-7");
    workspace
        .run("trace c")
        .assert_success()
        .assert_contains("Shelf Rack 2");
    let clash = workspace
        .import("id,series,box,shelf\nd,1,5,X\ne,1,5,Y", "")
        .assert_exit_code(1);
    assert_eq!(clash.problems("errors"), ["bad-container@3"]);
}

#[test]
fn creators_parts_run_parallel_to_their_names() {
    let workspace = Workspace::with_sheet(
        "id,creator,creator.role,creator.corporate\n\
         a,Ames; Bell,Architect,|Bell & Co\n\
         b,,Photographer,\"Studio; Main St\"",
    );
    let creators = [
        json!({"field": "creator", "text": "Ames", "role": "Architect"}),
        json!({"field": "creator", "text": "Bell", "role": "Architect", "corporate": "Bell & Co"}),
    ];
    assert_eq!(
        field_values(&workspace.show("a"), "creator"),
        [&creators[0], &creators[1]]
    );
    assert_eq!(
        field_values(&workspace.show("b"), "creator")[0]["corporate"],
        "Studio; Main St"
    );
}

#[test]
fn ids_keep_their_zeros_and_match_whatever_their_case() {
    let workspace =
        Workspace::with_sheet("id,kind,of\n007,work,\n7,work,\nCafé,work,\ni,image,CAFE\u{301}");
    assert_eq!(workspace.run_json("stats")[0]["works"], 3);
    assert_eq!(workspace.show("I")["of"], "Café");
}

#[test]
fn a_link_may_be_stated_from_either_end() {
    let workspace = Workspace::with_sheet(
        "id,kind,relation\nb,image,\na,work,Has Document b; Has Document c\nc,image,sourceFor b",
    );
    assert_eq!(
        relation_summaries(&workspace.show("b")),
        ["imageOf a", "derivedFrom c"]
    );
    assert_eq!(
        workspace
            .run("import sheet.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 3]
    );
}

#[test]
fn a_dry_run_stores_nothing_and_leaves_no_file() {
    let workspace = Workspace::new();
    assert_eq!(
        workspace
            .import(&FAMILY.join("\n"), "--dry-run")
            .assert_success()
            .counts(),
        [5, 0, 0]
    );
    assert_eq!(std::fs::read_dir(workspace.path("")).unwrap().count(), 1);
}

#[test]
fn several_sheets_are_one_batch_and_may_link_to_each_other() {
    let workspace = Workspace::new();
    workspace.write("images.csv", "id,kind,of\ni,image,w");
    workspace.write("works.csv", "id,title\nw,A work");
    workspace.run_ok("import images.csv works.csv");
    assert_eq!(workspace.show("i")["title"], "A work");
    assert_eq!(workspace.run_json("history").len(), 1);
}

#[test]
fn the_templates_import() {
    let workspace = Workspace::new();
    let import = |name: &str| {
        workspace
            .run_args(&["import", "--json", project_path(name).to_str().unwrap()])
            .assert_success()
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
    let workspace = Workspace::with_sheet(
        "id,title,description\na,Łódź market,O'Brien's stall\nb,東京タワー,Seen from the market",
    );
    assert_eq!(workspace.ids("search LODZ"), ["a"]);
    assert_eq!(workspace.ids("search o'brien"), ["a"]);
    assert_eq!(workspace.ids("search タワー"), ["b"]);
    assert_eq!(workspace.ids("search mark*"), ["a", "b"]);
    assert_eq!(
        workspace.run_json("search market --count"),
        [json!({"count": 2})]
    );
    for typed in ["\"", "99/1/15", "NEAR(", "*", "zebra"] {
        assert_eq!(
            workspace
                .run_args(&["search", typed, "--json"])
                .assert_success()
                .stdout,
            "",
            "{typed}"
        );
    }
}
