//! Tests mapping the column headings of other systems' sheets to fields.

use serde_json::json;

use crate::workspace::{
    Workspace, field_texts, field_values, location_summary, relation_summaries,
};

const CUSTOM_SHEET: &str = "\
    Item No,Object Title,Photographer,Date of photo,Keywords,Stored in,Publish?,Staff initials,\
    Height (cm),Width (cm)\n\
    P1,Mill [print in Box 9],\"Ames, A.\",3/4/1950,Mills; Rivers,\"Box 55, Folder 3\",yes,JD,20,\
    25\n\
    P2,Weir,,25/4/1950,Rivers,\"Box 55, Folder 4, item 2\",no,,,";

#[test]
fn any_headings_are_mapped_by_general_rules_and_no_cell_is_dropped() {
    let workspace = Workspace::new();
    workspace
        .import(CUSTOM_SHEET, "--set series=7")
        .assert_success()
        .assert_contains("Object Title")
        .assert_contains("→ title");
    let mill = workspace.show("P1");
    let weir = workspace.show("P2");
    assert_eq!(
        field_values(&mill, "creator"),
        [&json!({"field": "creator", "text": "Ames, A.", "role": "Photographer"})]
    );
    assert_eq!(
        [
            field_texts(&mill, "subject"),
            field_texts(&mill, "local.Staff initials")
        ],
        [vec!["Mills", "Rivers"], vec!["JD"]]
    );
    assert_eq!(
        field_values(&mill, "measurements.dimensions")[0]["cm"],
        json!([20.0, 25.0])
    );
    assert_eq!(
        [location_summary(&mill), location_summary(&weir)],
        ["-/-/7 55 3", "-/-/7 55 4"]
    );
    assert_eq!(
        field_texts(&weir, "local.Stored in"),
        ["Box 55, Folder 4, item 2"]
    );
    assert_eq!([&mill["public"], &weir["public"]], [true, false]);
}

#[test]
fn a_box_is_never_taken_from_a_title() {
    let workspace = Workspace::with_sheet("Identifier,Title\na,\"Box 1, Folder 2\"");
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 0);
}

#[test]
fn a_box_column_may_hold_the_folder_too() {
    assert_eq!(
        location_summary(
            &Workspace::with_sheet("id,series,box\na,1,\"Box 55, Folder 3\"").show("a")
        ),
        "-/-/1 55 3"
    );
    assert_eq!(
        location_summary(&Workspace::with_sheet("id,series,Box-Folder\na,1,01-03").show("a")),
        "-/-/1 1 3"
    );
}

#[test]
fn a_written_map_gives_the_same_catalog_and_imports_nothing_itself() {
    let workspace = Workspace::new();
    workspace.write("sheet.csv", CUSTOM_SHEET);
    workspace.run_ok("import sheet.csv --write-map map.toml");
    assert!(!workspace.path("catalog.db").exists());
    workspace
        .run("import sheet.csv --write-map map.toml")
        .assert_exit_code(1)
        .assert_contains("exists already");
    workspace.run_ok("import sheet.csv --map map.toml");
    assert_eq!(
        workspace.comparable_records(),
        Workspace::with_sheet(CUSTOM_SHEET).comparable_records()
    );
}

#[test]
fn a_map_can_split_join_ignore_and_set_constants() {
    let workspace = Workspace::new();
    workspace.write(
        "map.toml",
        r#"
        [columns]
        Ref = "id"
        Where = { to = ["box", "folder"], split = "/" }
        Tags = { to = "subject", split = "," }
        Junk = "ignore"
        [join]
        creator = "{Last}, {First}"
        [set]
        series = "2"
        rights = "In copyright"
        "#,
    );
    workspace.import(
        "Ref,Where,Tags,Last,First,Junk,rights\na,4/Views,\"x, y\",Ames,Ada,zzz,\nb,,,Bell,,,Free",
        "--map map.toml",
    )
    .assert_success();
    let a = workspace.show("a");
    let b = workspace.show("b");
    assert_eq!(
        [
            field_texts(&a, "subject"),
            field_texts(&a, "creator"),
            field_texts(&b, "creator")
        ],
        [vec!["x", "y"], vec!["Ames, Ada"], vec!["Bell"]]
    );
    assert_eq!(
        [field_texts(&a, "rights"), field_texts(&b, "rights")],
        [["In copyright"], ["Free"]]
    );
    assert_eq!(location_summary(&a), "-/-/2 4 Views");
    assert!(!a.to_string().contains("zzz"));
}

#[test]
fn an_error_in_a_map_is_named() {
    let workspace = Workspace::new();
    for (map, message) in [
        ("[columns]\nName = \"titel\"", "did you mean \"title\"?"),
        ("[columns]\nName = title", "line 2"),
        ("[join]\ntitle = \"{Nam}\"", "no column \"Nam\""),
    ] {
        workspace.write("map.toml", map);
        workspace
            .import("Name\nx", "--map map.toml")
            .assert_exit_code(1)
            .assert_contains("map.toml")
            .assert_contains(message);
    }
}

#[test]
fn an_id_column_that_repeats_falls_back_to_a_unique_file_or_to_generated_ids() {
    let workspace = Workspace::with_sheet("Identifier,Title,Filename\nx,One,a.tif\nx,Two,b.tif");
    assert_eq!(field_texts(&workspace.show("b"), "id_number"), ["x"]);

    let sheet = "Identifier,Title\nx,One\nx,Two\nx,Two";
    let workspace = Workspace::new();
    let run = workspace.import(sheet, "").assert_success();
    assert_eq!(
        run.problems("warnings"),
        ["id-not-unique", "made-ids@2", "identical-row@4"]
    );
    assert_eq!(run.counts(), [2, 0, 0]);
    assert_eq!(
        workspace
            .import("Title,Identifier\nTwo,x\nOne,x", "")
            .assert_success()
            .counts(),
        [0, 0, 2]
    );
}

#[test]
fn a_heading_that_only_looks_native_does_not_make_the_import_fail() {
    let workspace = Workspace::with_sheet(
        "ID,Title,Relation,Level,Access,Sequence,Barcode,Notes\n\
         a,One,See the annual report,2,By appointment,first,123,x",
    );
    let record = workspace.show("a");
    assert_eq!(
        [
            field_texts(&record, "related"),
            field_texts(&record, "rights.access"),
            field_texts(&record, "local.Barcode")
        ],
        [["See the annual report"], ["By appointment"], ["123"]]
    );
}

#[test]
fn a_cell_beyond_the_last_heading_is_kept_with_a_warning() {
    let workspace = Workspace::new();
    assert_eq!(
        workspace
            .import("id,title\na,Mill, seen from the weir", "")
            .assert_success()
            .problems("warnings"),
        ["cell-without-heading@2"]
    );
    assert_eq!(
        field_texts(&workspace.show("a"), "local.column C"),
        ["seen from the weir"]
    );
}

#[test]
fn day_and_month_order_is_decided_by_the_whole_column_or_not_at_all() {
    let earliest =
        |workspace: &Workspace| field_values(&workspace.show("a"), "date")[0]["earliest"].clone();
    assert_eq!(
        earliest(&Workspace::with_sheet("id,date\na,3/4/1950\nb,4/25/1950")),
        "1950-03-04"
    );
    for sheet in [
        "id,date\na,3/4/1950",
        "id,date\na,3/4/1950\nb,4/25/1950\nc,25/4/1950",
    ] {
        let workspace = Workspace::new();
        assert_eq!(
            workspace
                .import(sheet, "")
                .assert_success()
                .problems("warnings"),
            ["date-ambiguous@2"]
        );
        assert_eq!(earliest(&workspace), "1950");
    }
}

#[test]
fn spreadsheet_damage_is_warned_of_and_warnings_of_one_kind_are_summed_up() {
    let run = Workspace::new()
        .import("id,series,folder,date\n1.23E+15,1,27-Aug,May-53", "")
        .assert_success();
    assert_eq!(run.problems("warnings"), ["spreadsheet-damage@2"; 3]);
    let rows: String = (0..1000).map(|row| format!("w{row},sometime\n")).collect();
    let run = Workspace::new()
        .import(&format!("id,date\n{rows}"), "")
        .assert_success()
        .assert_contains("997 more like that");
    assert_eq!(run.problems("warnings").len(), 4);
}

#[test]
fn the_vra_template_gives_one_work_for_all_its_images() {
    let workspace = Workspace::with_sheet(
        "IMAGE_Filename,WORK_ID,WORK_TitlePref,WORK_Agent1Name,WORK_Agent1Role,WORK_Agent2Name,\
         WORK_Agent2Role,WORK_Subject1,IMAGE_Title\n\
         a.jpg,1,Abbey,Ames,architect,Bell,,Churches,West front\n\
         c.jpg,2,Castle,,,,,,\n\
         b.jpg,1,Abbey,Ames,architect,,,Ruins,Nave",
    );
    let abbey = workspace.show("1");
    assert_eq!(
        (
            field_texts(&abbey, "subject"),
            relation_summaries(&abbey).len()
        ),
        (vec!["Churches", "Ruins"], 2)
    );
    assert_eq!(
        field_values(&abbey, "creator")
            .iter()
            .map(|value| value["role"].as_str())
            .collect::<Vec<_>>(),
        [Some("architect"), None]
    );
    assert_eq!(workspace.run_json("search nave")[0]["of"], "1");
    assert_eq!(
        workspace
            .run("import sheet.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 5]
    );
}

#[test]
fn collectionbuilder_children_are_ordered_images_and_an_absent_parent_is_provisional() {
    let workspace = Workspace::with_sheet(
        "objectid,parentid,title,filename\n\
         z,card,Front,\n\
         card,,Postcard,\n\
         a,card,Back,\n\
         stray,lost,Stray,",
    );
    assert_eq!(
        relation_summaries(&workspace.show("card")),
        ["imageIs z", "imageIs a"]
    );
    assert_eq!(
        (
            &workspace.show("lost")["provisional"],
            &workspace.show("stray")["public"]
        ),
        (&json!(true), &json!(false))
    );
    workspace
        .import("id,title\nlost,Found", "")
        .assert_success();
    assert_eq!(
        (
            &workspace.show("lost")["title"],
            &workspace.show("stray")["public"]
        ),
        (&json!("Found"), &json!(true))
    );
}

#[test]
fn contentdm_record_dates_are_not_the_photographs() {
    let workspace = Workspace::with_sheet(
        "Title\tDate\tDate created\tCONTENTdm number\tCONTENTdm file name\n\
         \"Old Main\" in snow\t1939\t2010-09-08\t12\t13.jp2",
    );
    let record = workspace.show("12");
    assert_eq!(
        [
            field_texts(&record, "title"),
            field_texts(&record, "local.Date created")
        ],
        [["\"Old Main\" in snow"], ["2010-09-08"]]
    );
}

#[test]
fn omeka_elements_tags_and_visibility_are_read() {
    let record = Workspace::with_sheet(
        "Item Id,Dublin Core:Title,Dublin Core:Creator,tags,public\n5,Mill,Ames|Bell,\"a, b\",0",
    )
    .show("5");
    assert_eq!(
        [
            field_texts(&record, "creator"),
            field_texts(&record, "subject")
        ],
        [["Ames", "Bell"], ["a", "b"]]
    );
    assert_eq!(record["access"], "staff");
}

#[test]
fn atom_descriptions_keep_their_hierarchy() {
    let workspace = Workspace::with_sheet(
        "legacyId,parentId,title,levelOfDescription,culture,publicationStatus,physicalObjectName,\
         physicalObjectType\n\
         3,2,Letter,Item,en,Published,7,Box\n\
         1,,Mill fonds,Fonds,en,Published,,\n\
         2,1,Letters,Series,en,Draft,,",
    );
    let letter = workspace.show("3");
    let levels: Vec<_> = letter["location"]["units"]
        .as_array()
        .unwrap()
        .iter()
        .map(|unit| &unit["level"])
        .collect();
    assert_eq!(levels, ["fonds", "series"]);
    assert_eq!(
        (&letter["location"]["box"], &letter["public"]),
        (&json!("7"), &json!(false))
    );
    assert!(field_texts(&letter, "culture").is_empty());
}

#[test]
fn archivesspace_rows_nest_by_their_depth() {
    let workspace = Workspace::with_sheet(
        "This is the template\n\
         ArchivesSpace field code,ead,ref_id,title,hierarchy,level,type_1,indicator_1,type_2,\
         indicator_2\n\
         Field name,EAD ID,Ref ID,Title,Hierarchy,Level,Type,Indicator,Child type,\
         Child indicator\n\
         ,ms1,,Letters,1,Series,,,,\n\
         ,ms1,,Loose,2,File,Box,1,Folder,2\n\
         ,ms1,,Postcard,3,Item,,,,\n\
         ,ms1,,Diaries,1,Series,,,,\n\
         ,ms1,,Loose,2,File,Box,1,Folder,2",
    );
    assert_eq!(
        workspace
            .run("import sheet.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 5]
    );
    let postcard = workspace.ids("search postcard").remove(0);
    workspace
        .run(&format!("trace {postcard}"))
        .assert_contains("Original: ms1, Box 1, Folder 2");
}

#[test]
fn a_visibility_cell_that_is_not_clear_never_publishes_a_record() {
    for sheet in [
        "ID,Title,Publish\n1,a,Yes\n2,b,No\n3,c,Not yet",
        "ID,Title,Restricted?\n1,a,No\n2,b,Yes\n3,c,Closed until 2050",
        "ID,Title,Publish\n1,a,x\n2,b,",
        "ID,Title,Access\n1,a,Open\n2,b,Closed",
    ] {
        assert_eq!(
            Workspace::with_sheet(sheet).ids("export jsonl --public"),
            ["1"],
            "{sheet}"
        );
    }
}

#[test]
fn a_row_of_data_is_not_taken_for_the_headings() {
    let workspace = Workspace::with_sheet(
        "No,Item,Year,Remarks\n1,Letter,1920,\n2,Title deed,1921,Date uncertain\n3,Map,1922,",
    );
    assert_eq!(workspace.ids("export jsonl"), ["1", "2", "3"]);
    assert_eq!(
        Workspace::new()
            .import("1,1,Letters,1901\n1,2,Diaries,1902", "")
            .problems("warnings")[0],
        "doubtful-headings@1"
    );
    Workspace::new()
        .import(
            "id,a\ntitle,A\ndate,1900\ncreator,B\nsubject,C\nrights,D",
            "",
        )
        .assert_exit_code(1)
        .assert_contains("--transpose");
}

#[test]
fn a_location_may_be_a_box_but_a_remark_about_one_is_not() {
    assert_eq!(
        location_summary(
            &Workspace::with_sheet("ID,Title,Location\n1,a,\"Box 55, Folder 3\"").show("1")
        ),
        "-/-/- 55 3"
    );
    assert_eq!(
        location_summary(
            &Workspace::with_sheet("ID,Title,Notes\n1,a,\"Duplicate in Box 9, Folder 2\"")
                .show("1")
        ),
        "-/-/- - -"
    );
}

#[test]
fn a_box_list_may_write_each_box_once_or_use_ditto_marks() {
    for sheet in [
        "Ref,Box,Folder,Contents\na,1,1,Letters\nb,,2,Diaries\nc,2,1,Maps",
        "Ref,Box,File,Contents\na,1,1,Letters\nb,ditto,2,Diaries",
    ] {
        assert_eq!(
            location_summary(&Workspace::with_sheet(sheet).show("b")),
            "-/-/- 1 2"
        );
    }
}

#[test]
fn an_update_whose_id_column_repeats_is_refused_rather_than_added_again() {
    let workspace = Workspace::with_sheet("Item No,Title\n1,a\n2,b");
    workspace
        .import("Item No,Title\n1,a\n2,b\n2,c", "--update")
        .assert_exit_code(1)
        .assert_contains("\"2\" comes more than once");
}

#[test]
fn a_placeholder_is_not_a_file_and_a_total_is_not_a_record() {
    let workspace =
        Workspace::with_sheet("id,file,series,box\na,not scanned,1,4.0\nb,n/a,1,4\nTotal,,,8");
    let stats = workspace.run_json("stats").remove(0);
    assert_eq!(
        [&stats["works"], &stats["images"], &stats["boxes"]],
        [2, 0, 1]
    );
}
