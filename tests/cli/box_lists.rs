//! Tests the shapes in which people type their lists, and importing them again after an upgrade.

use std::fs;

use rust_xlsxwriter::{Format, Url, Workbook};

use crate::workspace::{Workspace, field_texts, location_summary, project_path};

/// Returns `TITLE: LOCATION` for each Work.
fn works(workspace: &Workspace) -> Vec<String> {
    let describe = |work: &serde_json::Value| {
        format!(
            "{}: {}",
            work["title"].as_str().unwrap_or("-"),
            location_summary(work)
        )
    };
    let mut works: Vec<String> = workspace
        .run_json("search kind:work")
        .iter()
        .map(describe)
        .collect();
    works.sort();
    works
}

fn unit_titles(workspace: &Workspace, title: &str) -> Vec<String> {
    let record = workspace.record_with_title(title);
    let units = record["location"]["units"].as_array().unwrap();
    units
        .iter()
        .map(|unit| unit["title"].as_str().unwrap_or("-").to_owned())
        .collect()
}

fn workbook(worksheets: &[(&str, &str)]) -> Workbook {
    let mut book = Workbook::new();
    for (name, rows) in worksheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (line, row) in rows.lines().zip(0..) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    book
}

fn with_workbook(mut book: Workbook) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("list.xlsx", book.save_to_buffer().unwrap());
    workspace
}

#[test]
fn a_box_or_a_series_that_is_written_once_fills_down() {
    let workspace = Workspace::with_sheet(
        "Series,Box,Folder,Title\n1,1,1,Minutes\n,,2,Accounts\n2,2,1,Posters\n,,2,Tickets\nTotal,,4,\n",
    );
    assert_eq!(
        works(&workspace),
        [
            "Accounts: -/-/1 1 2",
            "Minutes: -/-/1 1 1",
            "Posters: -/-/2 2 1",
            "Tickets: -/-/2 2 2"
        ]
    );
}

#[test]
fn heading_rows_place_the_rows_beneath_them() {
    let sheet = "Box,Folder,Title\nSeries 1: Administration,,\n1,1,Minutes\n,,Subseries A: Money\n1,2,Accounts\n\
                 Series 2: Letters,,\n1,1,Minutes\n2,2,Postcards\nSeries 3: Maps,,\n";
    let workspace = Workspace::new();
    workspace
        .import(sheet, "--set group=7")
        .assert_success()
        .assert_contains("Series 3: Maps");
    assert_eq!(
        unit_titles(&workspace, "Accounts"),
        ["-", "Administration", "Money"]
    );
    assert_eq!(unit_titles(&workspace, "Postcards"), ["-", "Letters"]);
    let works = works(&workspace);
    assert!(
        works.contains(&"Minutes: 7/-/1 1 1".to_owned())
            && works.contains(&"Minutes: 7/-/2 1 1".to_owned()),
        "{works:?}"
    );

    assert_eq!(workspace.import(sheet, "--set group=7").counts(), [0, 0, 4]);
}

#[test]
fn two_lists_that_both_have_a_series_1_are_kept_apart() {
    let workspace = Workspace::with_sheet("Box,Title\nSeries 1: Deeds,\n1,Mill\n");
    workspace
        .import("Box,Title\nSeries 1: Sermons,\n1,Easter\n", "")
        .assert_success();
    assert_eq!(unit_titles(&workspace, "Easter"), ["Series 1: Sermons"]);
}

#[test]
fn rows_of_sub_headings_units_and_instructions_are_not_records() {
    let workspace =
        Workspace::with_sheet("Item No,Title,Location,\n,,Box,Folder\nP1,Mill,4,2\nP2,Weir,5,1\n");
    assert_eq!(works(&workspace), ["Mill: -/-/- 4 2", "Weir: -/-/- 5 1"]);

    let workspace = Workspace::new();
    let sheet = "Item No,Title,Height,Width\nRequired. A number,Required. A short title,Optional,Optional\n,,(cm),(cm)\nP1,Mill,18,24\n";
    assert_eq!(
        workspace.import(sheet, "").problems("warnings"),
        ["extra-heading-row@2", "extra-heading-row@3"]
    );
    assert_eq!(
        field_texts(&workspace.show("P1"), "measurements.dimensions"),
        ["18 x 24 cm"]
    );
    assert_eq!(works(&workspace).len(), 1);
}

#[test]
fn a_merged_cell_serves_only_the_rows_that_it_spans() {
    let mut book = workbook(&[("List", "Box No,Title,Date\n,Minutes\n,Accounts\n2,Posters")]);
    let sheet = book.worksheet_from_index(0).unwrap();
    sheet.merge_range(1, 0, 2, 0, "1", &Format::new()).unwrap();
    sheet
        .merge_range(1, 2, 2, 2, "1931", &Format::new())
        .unwrap();
    let workspace = with_workbook(book);
    workspace.run_ok("import list.xlsx");
    assert_eq!(
        works(&workspace),
        [
            "Accounts: -/-/- 1 -",
            "Minutes: -/-/- 1 -",
            "Posters: -/-/- 2 -"
        ]
    );
    assert_eq!(workspace.run_json("search date:1931").len(), 2);
}

#[test]
fn hyperlinks_and_number_formats_are_read_as_shown() {
    let mut book = workbook(&[("List", "Item No,Title,Extent")]);
    let sheet = book.worksheet_from_index(0).unwrap();
    sheet
        .write_number_with_format(1, 0, 42, &Format::new().set_num_format("\"MS \"0000"))
        .unwrap();
    sheet
        .write_url(
            1,
            1,
            Url::new("https://example.org/items/42").set_text("Mill"),
        )
        .unwrap();
    sheet
        .write_number_with_format(
            1,
            2,
            3909.0 / 86_400.0,
            &Format::new().set_num_format("[h]:mm:ss"),
        )
        .unwrap();
    let workspace = with_workbook(book);
    workspace.run_ok("import list.xlsx");
    let record = workspace.show("MS 0042");
    assert_eq!(
        field_texts(&record, "link"),
        ["https://example.org/items/42"]
    );
    assert_eq!(field_texts(&record, "extent"), ["1:05:09"]);
}

#[test]
fn each_worksheet_with_the_same_headings_is_read_and_may_name_its_box() {
    let workspace = with_workbook(workbook(&[
        ("Box 1", "Title,Date\nMinutes,1931\nAccounts,1932"),
        ("Notes", "Ask the archivist"),
        (
            "Box 2",
            "Smith papers\nTitle,Date\nMinutes,1931\nDeeds,someday",
        ),
    ]));
    workspace
        .run("import list.xlsx")
        .assert_success()
        .assert_contains("worksheet \"Box 2\", row 4")
        .assert_contains("\"Notes\" has data but was not read");
    assert_eq!(
        works(&workspace),
        [
            "Accounts: -/-/- 1 -",
            "Deeds: -/-/- 2 -",
            "Minutes: -/-/- 1 -",
            "Minutes: -/-/- 2 -"
        ]
    );
}

#[test]
fn a_rejected_row_names_its_worksheet() {
    let workspace = with_workbook(workbook(&[
        ("A", "id,title,sequence\na,Mill,1"),
        ("B", "id,title,sequence\nb,Weir,x"),
    ]));
    workspace
        .run("import list.xlsx --skip-bad")
        .assert_exit_code(1);
    let rejects = workspace.read("list.rejected.csv");
    assert!(
        rejects.contains("row 2 of worksheet") && rejects.contains("whole number"),
        "{rejects}"
    );
}

#[test]
fn a_form_on_each_worksheet_gives_a_record_each() {
    let workspace = with_workbook(workbook(&[
        ("P1", "Item No,P1\nTitle,Mill\nDate,1931"),
        ("P2", "Item No,P2\nTitle,Weir\nDate,1932"),
    ]));
    workspace.run_ok("import list.xlsx --transpose");
    assert_eq!(workspace.search_ids("", ""), "P1 P2");
}

#[test]
fn a_date_that_ends_a_title_dates_a_folder() {
    let workspace = Workspace::with_sheet(
        "Box,Folder,Title\n1,1,\"Minutes, 1931-1935\"\n1,2,\"Accounts, 1950\"\n1,3,Deeds\n",
    );
    let hits = workspace.run_json("search date:1933");
    assert_eq!(
        (hits.len(), &hits[0]["title"]),
        (1, &"Minutes, 1931-1935".into())
    );
}

#[test]
fn sheets_that_the_first_release_imported_are_not_duplicated() {
    let workspace = Workspace::new();
    workspace.write(
        "catalog.db",
        fs::read(project_path("tests/catalogs/v1-sheets.db")).unwrap(),
    );
    let work_count = works(&workspace).len();
    for flags in ["", "--update"] {
        for entry in fs::read_dir(project_path("tests/catalogs/v1-sheets")).unwrap() {
            let sheet = fs::read_to_string(entry.unwrap().path()).unwrap();
            let run = workspace.import(&sheet, flags).assert_success();
            let [created, updated, _] = run.counts();
            assert_eq!((created, updated > 0), (0, flags == "--update"), "{sheet}");
            let is_warned = run
                .problems("warnings")
                .iter()
                .any(|code| code.starts_with("read-differently"));
            assert_eq!(is_warned, flags.is_empty(), "{sheet}");
        }
        assert_eq!(works(&workspace).len(), work_count);
    }
    assert_eq!(workspace.show("F 12")["title"], "Mühle am Fluss");
    assert_eq!(workspace.show("W2")["public"], false);
    assert_eq!(unit_titles(&workspace, "Accounts"), ["Administration"]);
}

#[test]
fn boxes_that_start_again_in_each_series_are_filled_down() {
    let workspace = Workspace::with_sheet(
        "Box,Folder,Contents\nSeries 1: Letters,,\n1,1,Ada\n,2,Tom\nSubtotal,2,\nSeries 2: Prints,,\n1,1,Mill\n,2,Weir\nDiaries,,\n3,1,Diary\nTotal,5 folders,\n",
    );
    for (title, label) in [("Tom", "1"), ("Weir", "1"), ("Diary", "3")] {
        assert_eq!(
            workspace.record_with_title(title)["location"]["box"],
            label,
            "{title}"
        );
    }
    assert_eq!(workspace.record_with_title("Diaries")["kind"], "collection");
    assert_eq!(workspace.ids("search kind:work").len(), 5);
}

#[test]
fn a_note_with_a_valuation_is_for_staff_only() {
    let workspace = Workspace::with_sheet(
        "Ref,Title,Remarks\nA1,Mill,faded\nA2,Weir,insured for $400\nA3,Lock,torn",
    );
    let public = workspace.run_ok("export csv --public");
    assert!(
        public.contains("faded") && public.contains("Weir") && !public.contains("$400"),
        "{public}"
    );
    assert!(workspace.run_ok("export csv").contains("$400"));
}

#[test]
fn a_saved_map_does_not_hide_what_only_a_later_sheet_restricts() {
    let workspace = Workspace::new();
    let headings = "Ref,Title,Restrictions,Location,Public?,Zed";
    workspace.write("map.toml", "[columns]\nZed = \"subject\"");
    workspace
        .import(
            &format!("{headings}\nA1,Mill,,Leeds,yes,Mills\nA2,Weir,,York,no,Weirs"),
            "--map map.toml --save-map register",
        )
        .assert_success();
    workspace.import(&format!("{headings}\nB1,Farm,Family only,Shelf 4,yes,\nB2,Barn,,Shelf 5,Y,Barns\nB3,Yard,,Shelf 6,ask donor,"), "--map register").assert_success();
    assert_eq!(workspace.search_ids("kind:work", "--public"), "A1 B2");
    assert_eq!(workspace.search_ids("subject:barns", ""), "B2");
    assert!(!workspace.run_ok("export csv --public").contains("Shelf 5"));
}

#[test]
fn a_list_with_series_numbers_and_subseries_titles_imports_twice_unchanged() {
    let sheet = "series number,series title,subseries title,file title,box\n1,Allen,Letters,From Ada,1\n1,Allen,Minutes,Board,1\n2,Fernald,Letters,From Tom,1";
    let workspace = Workspace::with_sheet(sheet);
    assert_eq!(
        workspace.import(sheet, "").assert_success().counts(),
        [0, 0, 3]
    );
}

#[test]
fn ids_and_cells_that_sound_like_headings_are_still_records() {
    let rows: String = (1..=12)
        .map(|number| format!("\npostcard_{number},View {number}"))
        .collect();
    assert_eq!(
        Workspace::with_sheet(&format!("ID,Title{rows}"))
            .ids("search kind:work")
            .len(),
        12
    );
    let row = |id| {
        format!(
            "\n{id},Example title,Example creator,Example subject,Example description,Example publisher,Example rights"
        )
    };
    let sheet = format!(
        "No,Title,Creator,Subject,Description,Publisher,Rights{}{}",
        row(1),
        row(2)
    );
    assert_eq!(
        Workspace::with_sheet(&sheet).ids("search kind:work").len(),
        2
    );
}

#[test]
fn a_list_of_values_that_sound_like_headings_does_not_make_the_pipe_the_delimiter() {
    let sheet = "id,subject\na,Topic A|Topic B|Topic C|Topic D\nb,Topic E|Topic F|Topic G|Topic H";
    assert_eq!(
        Workspace::with_sheet(sheet).search_ids("subject:topic", ""),
        "a b"
    );
}
