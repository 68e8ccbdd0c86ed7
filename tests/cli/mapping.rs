//! Other people's headings.

use serde_json::json;

use crate::desk::{Desk, place, relations, texts, values};

const OWN_SHEET: &str = "Item No,Object Title,Photographer,Date of photo,Keywords,Stored in,Publish?,Staff initials,Height (cm),Width (cm)\n\
                         P1,Mill [print in Box 9],\"Ames, A.\",3/4/1950,Mills; Rivers,\"Box 55, Folder 3\",yes,JD,20,25\n\
                         P2,Weir,,25/4/1950,Rivers,\"Box 55, Folder 4, item 2\",no,,,";

#[test]
fn any_headings_are_mapped_by_general_rules_and_no_cell_is_dropped() {
    let desk = Desk::new();
    desk.import(OWN_SHEET, "--set series=7")
        .succeeds()
        .says("Object Title")
        .says("→ title");
    let (mill, weir) = (desk.show("P1"), desk.show("P2"));
    assert_eq!(
        values(&mill, "creator"),
        [&json!({"field": "creator", "text": "Ames, A.", "role": "Photographer"})]
    );
    assert_eq!(
        [
            texts(&mill, "subject"),
            texts(&mill, "local.Staff initials")
        ],
        [vec!["Mills", "Rivers"], vec!["JD"]]
    );
    assert_eq!(
        values(&mill, "measurements.dimensions")[0]["cm"],
        json!([20.0, 25.0])
    );
    assert_eq!([place(&mill), place(&weir)], ["-/-/7 55 3", "-/-/7 55 4"]);
    assert_eq!(
        texts(&weir, "local.Stored in"),
        ["Box 55, Folder 4, item 2"]
    );
    assert_eq!([&mill["public"], &weir["public"]], [true, false]);
}

#[test]
fn a_box_is_never_taken_from_a_title() {
    let desk = Desk::with_sheet("Identifier,Title\na,\"Box 1, Folder 2\"");
    assert_eq!(desk.json("stats")[0]["boxes"], 0);
}

#[test]
fn a_box_column_may_hold_the_folder_too() {
    assert_eq!(
        place(&Desk::with_sheet("id,series,box\na,1,\"Box 55, Folder 3\"").show("a")),
        "-/-/1 55 3"
    );
    assert_eq!(
        place(&Desk::with_sheet("id,series,Box-Folder\na,1,01-03").show("a")),
        "-/-/1 1 3"
    );
}

#[test]
fn a_written_map_gives_the_same_catalog_and_imports_nothing_itself() {
    let desk = Desk::new();
    desk.write("sheet.csv", OWN_SHEET);
    desk.ok("import sheet.csv --write-map map.toml");
    assert!(!desk.path("catalog.db").exists());
    desk.run("import sheet.csv --write-map map.toml")
        .exits(1)
        .says("exists already");
    desk.ok("import sheet.csv --map map.toml");
    assert_eq!(desk.records(), Desk::with_sheet(OWN_SHEET).records());
}

#[test]
fn a_map_can_split_join_ignore_and_set_constants() {
    let desk = Desk::new();
    desk.write(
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
    desk.import(
        "Ref,Where,Tags,Last,First,Junk,rights\na,4/Views,\"x, y\",Ames,Ada,zzz,\nb,,,Bell,,,Free",
        "--map map.toml",
    )
    .succeeds();
    let (a, b) = (desk.show("a"), desk.show("b"));
    assert_eq!(
        [
            texts(&a, "subject"),
            texts(&a, "creator"),
            texts(&b, "creator")
        ],
        [vec!["x", "y"], vec!["Ames, Ada"], vec!["Bell"]]
    );
    assert_eq!(
        [texts(&a, "rights"), texts(&b, "rights")],
        [["In copyright"], ["Free"]]
    );
    assert_eq!(place(&a), "-/-/2 4 Views");
    assert!(!a.to_string().contains("zzz"));
}

#[test]
fn a_fault_in_a_map_is_named() {
    let desk = Desk::new();
    for (map, fault) in [
        ("[columns]\nName = \"titel\"", "did you mean \"title\"?"),
        ("[columns]\nName = title", "line 2"),
        ("[join]\ntitle = \"{Nam}\"", "no column \"Nam\""),
    ] {
        desk.write("map.toml", map);
        desk.import("Name\nx", "--map map.toml")
            .exits(1)
            .says("map.toml")
            .says(fault);
    }
}

#[test]
fn an_id_column_that_repeats_gives_way_to_a_unique_file_or_to_made_ids() {
    let desk = Desk::with_sheet("Identifier,Title,Filename\nx,One,a.tif\nx,Two,b.tif");
    assert_eq!(texts(&desk.show("b"), "id_number"), ["x"]);

    let sheet = "Identifier,Title\nx,One\nx,Two\nx,Two";
    let desk = Desk::new();
    let run = desk.import(sheet, "").succeeds();
    assert_eq!(
        run.problems("warnings"),
        ["id-not-unique", "made-ids@2", "identical-row@4"]
    );
    assert_eq!(run.counts(), [2, 0, 0]);
    assert_eq!(
        desk.import("Title,Identifier\nTwo,x\nOne,x", "")
            .succeeds()
            .counts(),
        [0, 0, 2]
    );
}

#[test]
fn a_heading_that_only_looks_native_does_not_make_the_import_fail() {
    let desk = Desk::with_sheet(
        "ID,Title,Relation,Level,Access,Sequence,Barcode,Notes\na,One,See the annual report,2,By appointment,first,123,x",
    );
    let record = desk.show("a");
    assert_eq!(
        [
            texts(&record, "related"),
            texts(&record, "rights.access"),
            texts(&record, "local.Barcode")
        ],
        [["See the annual report"], ["By appointment"], ["123"]]
    );
}

#[test]
fn a_cell_beyond_the_last_heading_is_kept_with_a_warning() {
    let desk = Desk::new();
    assert_eq!(
        desk.import("id,title\na,Mill, seen from the weir", "")
            .succeeds()
            .problems("warnings"),
        ["cell-without-heading@2"]
    );
    assert_eq!(
        texts(&desk.show("a"), "local.column C"),
        ["seen from the weir"]
    );
}

#[test]
fn day_and_month_order_is_decided_by_the_whole_column_or_not_at_all() {
    let earliest = |desk: &Desk| values(&desk.show("a"), "date")[0]["earliest"].clone();
    assert_eq!(
        earliest(&Desk::with_sheet("id,date\na,3/4/1950\nb,4/25/1950")),
        "1950-03-04"
    );
    for sheet in [
        "id,date\na,3/4/1950",
        "id,date\na,3/4/1950\nb,4/25/1950\nc,25/4/1950",
    ] {
        let desk = Desk::new();
        assert_eq!(
            desk.import(sheet, "").succeeds().problems("warnings"),
            ["date-ambiguous@2"]
        );
        assert_eq!(earliest(&desk), "1950");
    }
}

#[test]
fn spreadsheet_damage_is_warned_of_and_warnings_of_one_kind_are_summed_up() {
    let run = Desk::new()
        .import("id,series,folder,date\n1.23E+15,1,27-Aug,May-53", "")
        .succeeds();
    assert_eq!(run.problems("warnings"), ["spreadsheet-damage@2"; 3]);
    let rows: String = (0..1000).map(|row| format!("w{row},sometime\n")).collect();
    let run = Desk::new()
        .import(&format!("id,date\n{rows}"), "")
        .succeeds()
        .says("997 more like that");
    assert_eq!(run.problems("warnings").len(), 4);
}

#[test]
fn the_vra_template_gives_one_work_for_all_its_images() {
    let desk = Desk::with_sheet(
        "IMAGE_Filename,WORK_ID,WORK_TitlePref,WORK_Agent1Name,WORK_Agent1Role,WORK_Agent2Name,WORK_Agent2Role,WORK_Subject1,IMAGE_Title\n\
         a.jpg,1,Abbey,Ames,architect,Bell,,Churches,West front\nc.jpg,2,Castle,,,,,,\nb.jpg,1,Abbey,Ames,architect,,,Ruins,Nave",
    );
    let abbey = desk.show("1");
    assert_eq!(
        (texts(&abbey, "subject"), relations(&abbey).len()),
        (vec!["Churches", "Ruins"], 2)
    );
    assert_eq!(
        values(&abbey, "creator")
            .iter()
            .map(|value| value["role"].as_str())
            .collect::<Vec<_>>(),
        [Some("architect"), None]
    );
    assert_eq!(desk.json("search nave")[0]["of"], "1");
    assert_eq!(
        desk.run("import sheet.csv --json").succeeds().counts(),
        [0, 0, 5]
    );
}

#[test]
fn collectionbuilder_children_are_ordered_images_and_an_absent_parent_is_provisional() {
    let desk = Desk::with_sheet(
        "objectid,parentid,title,filename\nz,card,Front,\ncard,,Postcard,\na,card,Back,\nstray,lost,Stray,",
    );
    assert_eq!(relations(&desk.show("card")), ["imageIs z", "imageIs a"]);
    assert_eq!(
        (
            &desk.show("lost")["provisional"],
            &desk.show("stray")["public"]
        ),
        (&json!(true), &json!(false))
    );
    desk.import("id,title\nlost,Found", "").succeeds();
    assert_eq!(
        (&desk.show("lost")["title"], &desk.show("stray")["public"]),
        (&json!("Found"), &json!(true))
    );
}

#[test]
fn contentdm_record_dates_are_not_the_photographs() {
    let desk = Desk::with_sheet(
        "Title\tDate\tDate created\tCONTENTdm number\tCONTENTdm file name\n\"Old Main\" in snow\t1939\t2010-09-08\t12\t13.jp2",
    );
    let record = desk.show("12");
    assert_eq!(
        [
            texts(&record, "title"),
            texts(&record, "local.Date created")
        ],
        [["\"Old Main\" in snow"], ["2010-09-08"]]
    );
}

#[test]
fn omeka_elements_tags_and_visibility_are_read() {
    let record = Desk::with_sheet(
        "Item Id,Dublin Core:Title,Dublin Core:Creator,tags,public\n5,Mill,Ames|Bell,\"a, b\",0",
    )
    .show("5");
    assert_eq!(
        [texts(&record, "creator"), texts(&record, "subject")],
        [["Ames", "Bell"], ["a", "b"]]
    );
    assert_eq!(record["access"], "staff");
}

#[test]
fn atom_descriptions_keep_their_hierarchy() {
    let desk = Desk::with_sheet(
        "legacyId,parentId,title,levelOfDescription,culture,publicationStatus,physicalObjectName,physicalObjectType\n\
         3,2,Letter,Item,en,Published,7,Box\n1,,Mill fonds,Fonds,en,Published,,\n2,1,Letters,Series,en,Draft,,",
    );
    let letter = desk.show("3");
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
    assert!(texts(&letter, "culture").is_empty());
}

#[test]
fn archivesspace_rows_nest_by_their_depth() {
    let desk = Desk::with_sheet(
        "This is the template\nArchivesSpace field code,ead,ref_id,title,hierarchy,level,type_1,indicator_1,type_2,indicator_2\n\
         Field name,EAD ID,Ref ID,Title,Hierarchy,Level,Type,Indicator,Child type,Child indicator\n\
         ,ms1,,Letters,1,Series,,,,\n,ms1,,Loose,2,File,Box,1,Folder,2\n,ms1,,Postcard,3,Item,,,,\n\
         ,ms1,,Diaries,1,Series,,,,\n,ms1,,Loose,2,File,Box,1,Folder,2",
    );
    assert_eq!(
        desk.run("import sheet.csv --json").succeeds().counts(),
        [0, 0, 5]
    );
    let postcard = desk.ids("search postcard").remove(0);
    desk.run(&format!("trace {postcard}"))
        .says("Original: ms1, Box 1, Folder 2");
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
            Desk::with_sheet(sheet).ids("export jsonl --public"),
            ["1"],
            "{sheet}"
        );
    }
}

#[test]
fn a_row_of_data_is_not_taken_for_the_headings() {
    let desk = Desk::with_sheet(
        "No,Item,Year,Remarks\n1,Letter,1920,\n2,Title deed,1921,Date uncertain\n3,Map,1922,",
    );
    assert_eq!(desk.ids("export jsonl"), ["1", "2", "3"]);
    assert_eq!(
        Desk::new()
            .import("1,1,Letters,1901\n1,2,Diaries,1902", "")
            .problems("warnings")[0],
        "doubtful-headings@1"
    );
    Desk::new()
        .import(
            "id,a\ntitle,A\ndate,1900\ncreator,B\nsubject,C\nrights,D",
            "",
        )
        .exits(1)
        .says("--transpose");
}

#[test]
fn a_location_may_be_a_box_but_a_remark_about_one_is_not() {
    assert_eq!(
        place(&Desk::with_sheet("ID,Title,Location\n1,a,\"Box 55, Folder 3\"").show("1")),
        "-/-/- 55 3"
    );
    assert_eq!(
        place(&Desk::with_sheet("ID,Title,Notes\n1,a,\"Duplicate in Box 9, Folder 2\"").show("1")),
        "-/-/- - -"
    );
}

#[test]
fn a_box_list_may_write_each_box_once_or_use_ditto_marks() {
    for sheet in [
        "Ref,Box,Folder,Contents\na,1,1,Letters\nb,,2,Diaries\nc,2,1,Maps",
        "Ref,Box,File,Contents\na,1,1,Letters\nb,ditto,2,Diaries",
    ] {
        assert_eq!(place(&Desk::with_sheet(sheet).show("b")), "-/-/- 1 2");
    }
}

#[test]
fn an_update_whose_id_column_repeats_is_refused_rather_than_added_again() {
    let desk = Desk::with_sheet("Item No,Title\n1,a\n2,b");
    desk.import("Item No,Title\n1,a\n2,b\n2,c", "--update")
        .exits(1)
        .says("\"2\" comes more than once");
}

#[test]
fn a_placeholder_is_not_a_file_and_a_total_is_not_a_record() {
    let desk = Desk::with_sheet("id,file,series,box\na,not scanned,1,4.0\nb,n/a,1,4\nTotal,,,8");
    let stats = desk.json("stats").remove(0);
    assert_eq!(
        [&stats["works"], &stats["images"], &stats["boxes"]],
        [2, 0, 1]
    );
}
