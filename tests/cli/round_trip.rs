//! Tests that importing an export changes nothing, and rebuilds the same catalog from empty.

use fastrand::Rng;

use crate::workspace::{Workspace, field_texts, field_values};

const AWKWARD: [&str; 22] = [
    "a", "Łódź", "東京", " ", ",", ";", "\\|", "\\;", "\\", "\"", "'", "\n", "\t", "=1+1", "+",
    "-", "@", "007", "1E5", "_x000D_", "<b>&amp;", "Box 4",
];

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(1..5))
        .map(|_| AWKWARD[rng.usize(..AWKWARD.len())])
        .collect()
}

/// A catalog with awkward text in every kind of cell.
pub fn awkward_catalog(seed: u64) -> Workspace {
    let workspace = Workspace::new();
    let mut rng = Rng::with_seed(seed);
    let columns = "id kind of made_from parent level relation file sequence access access_until \
        group series box folder container.drawer shelf title subject description local.Note \
        creator creator.role creator.corporate date measurements.dimensions";
    let mut sheet = csv::Writer::from_path(workspace.path("start.csv")).unwrap();
    sheet.write_record(columns.split_whitespace()).unwrap();
    let id = |row: usize| format!("{}{row}", ["", "00", "=", "é ", "a;b|"][row % 5]);
    workspace.write_picture("scan;1.png", seed);
    for row in 0..16 {
        let kind = ["collection", "work", "intermediate", "image"][row / 4];
        let cell = |column: &str| match (column, kind) {
            ("id", _) => id(row),
            ("kind", _) => kind.to_owned(),
            ("of", "intermediate") => id(rng.usize(4..8)),
            ("of", "image") => id(rng.usize(..12)),
            ("file", _) if row == 15 => "scan;1.png".to_owned(),
            ("file", _) if row == 5 => "awaited.tif|paper.pdf".to_owned(),
            _ if rng.bool() => String::new(),
            ("made_from", "image") => id(rng.usize(4..row)),
            ("parent", _) if row % 2 == 1 => id(rng.usize(..row.min(4))),
            ("group" | "series", "work" | "image") if row % 2 == 0 => format!("{}", rng.u8(1..3)),
            ("level", "collection") => ["file", "subseries"][rng.usize(..2)].to_owned(),
            ("relation", _) if row > 0 => format!(
                "{} {}",
                ["partOf", "relatedTo", "planIs"][row % 3],
                id(rng.usize(..row)).replace('|', "\\|").replace(';', "\\;")
            ),
            ("sequence", _) => rng.u8(..3).to_string(),
            ("access", _) => "staff".to_owned(),
            ("box" | "container.drawer", _) => ["1", "2|3", "|1"][rng.usize(..3)].to_owned(),
            ("shelf", _) if row == 6 => "S".to_owned() + &text(&mut rng),
            ("date", _) => {
                ["3/4/1950", "25/4/1950", "ca. 1900", "sometime"][rng.usize(..4)].to_owned()
            }
            ("measurements.dimensions", _) => "8 1/3 x 10 in".to_owned(),
            (
                "folder" | "title" | "subject" | "description" | "local.Note" | "creator"
                | "creator.role" | "creator.corporate",
                _,
            ) => (0..rng.usize(1..3))
                .map(|_| text(&mut rng))
                .collect::<Vec<_>>()
                .join("|"),
            _ => String::new(),
        };
        sheet
            .write_record(columns.split_whitespace().map(cell).collect::<Vec<_>>())
            .unwrap();
    }
    sheet.flush().unwrap();
    workspace.run(&format!(
        "import start.csv --skip-bad {}",
        ["", "--box-scope group"][seed as usize % 2]
    ));
    workspace
}

#[test]
fn an_export_changes_nothing_and_rebuilds_the_same_catalog() {
    for seed in 0..12 {
        let workspace = awkward_catalog(seed);
        let original = workspace.run_ok("export jsonl");
        assert!(original.lines().count() > 8, "seed {seed}");
        for format in ["csv", "xlsx", "vra"] {
            workspace.run_ok(&format!("export {format} -o out.{format}"));
            let dry_run = workspace
                .run(&format!("import out.{format} --dry-run"))
                .assert_success()
                .stdout;
            assert!(
                dry_run.starts_with("Dry run: 0 created, 0 updated"),
                "seed {seed}, {format}: {dry_run}"
            );
            workspace.run_ok(&format!("--catalog {format}.db import out.{format}"));
            for (rebuilt, original) in workspace
                .run_ok(&format!("--catalog {format}.db export jsonl"))
                .lines()
                .zip(original.lines())
            {
                assert_eq!(rebuilt, original, "seed {seed}, {format}");
            }
            assert_eq!(
                workspace.run_ok(&format!("--catalog {format}.db export csv")),
                workspace.run_ok("export csv"),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_csv_is_marked_as_utf8_and_has_no_cell_that_a_spreadsheet_would_run() {
    let workspace =
        Workspace::with_sheet("id,title,description\n-1,=SUM(A1),@home\nb,+44 20,''=quoted");
    let sheet = workspace.run_ok("export csv");
    assert!(sheet.starts_with("\u{feff}id,") && sheet.ends_with("\r\n"));
    let cells: Vec<String> = csv::Reader::from_reader(sheet.as_bytes())
        .records()
        .flat_map(|row| row.unwrap().iter().map(String::from).collect::<Vec<_>>())
        .collect();
    assert!(
        cells.contains(&"'=SUM(A1)".to_owned())
            && !cells
                .iter()
                .any(|cell| cell.starts_with(['=', '+', '-', '@']))
    );
    assert_eq!(
        field_texts(&Workspace::with_sheet(&sheet).show("b"), "description"),
        ["'=quoted"]
    );
}

#[test]
fn a_sheet_gives_a_records_own_values_only() {
    let sheet = Workspace::with_sample().run_ok("export csv");
    assert_eq!(sheet.matches("Camp Beauregard Library").count(), 1);
    assert!(!sheet.contains("pixels"));
}

#[test]
fn an_export_imported_away_from_its_scans_changes_nothing() {
    let workspace = Workspace::with_sample();
    workspace.run_ok("export csv -o out.csv");
    workspace.write("mail/out.csv", workspace.read("out.csv"));
    assert_eq!(
        workspace
            .run("import mail/out.csv --json")
            .assert_success()
            .counts()[..2],
        [0, 0]
    );
}

#[test]
fn a_date_keeps_the_reading_that_its_column_gave_it() {
    let workspace = Workspace::with_sheet("id,date\na,3/4/1950\nb,25/4/1950");
    workspace.run_ok("delete b");
    let rebuilt = Workspace::new();
    assert!(
        rebuilt
            .import(&workspace.run_ok("export csv"), "")
            .assert_success()
            .problems("warnings")
            .is_empty()
    );
    assert_eq!(
        field_values(&rebuilt.show("a"), "date")[0]["earliest"],
        "1950-04-03"
    );
}

#[track_caller]
fn assert_export_imports_as_unchanged(workspace: &Workspace) {
    workspace.run_ok("export csv -o out.csv");
    assert_eq!(
        workspace
            .run("import out.csv --json")
            .assert_success()
            .counts()[..2],
        [0, 0]
    );
}

#[test]
fn an_export_is_unchanged_when_one_scan_of_a_provisional_work_is_made_from_another() {
    let workspace = Workspace::new();
    workspace.write_picture("letter_1.png", 1);
    workspace.write_picture("letter_2.png", 2);
    workspace.run_ok("ingest .");
    workspace.run_ok("link letter_2.png derivedFrom letter_1.png");
    assert_export_imports_as_unchanged(&workspace);
}

#[test]
fn an_export_is_unchanged_when_a_set_is_moved_to_a_work_that_it_is_linked_to() {
    let workspace = Workspace::with_sheet("id,of\na,\nb,\nplan,a\n");
    workspace.run_ok("link plan partOf b");
    workspace.run_ok("link plan relatedTo b");
    workspace.run_ok("edit plan of=b");
    assert_export_imports_as_unchanged(&workspace);
}

#[test]
fn an_edit_cannot_pass_the_limit_on_a_cell_or_a_chain() {
    let long = "x".repeat(600_000);
    let workspace = Workspace::with_sheet(&format!("id,description\na,{long}\nb,y{long}\n"));
    assert_eq!(
        workspace
            .run("merge a b --json")
            .assert_exit_code(1)
            .problems("errors"),
        ["cell-too-large"]
    );

    let mut sheet = "id,kind,parent\nc0,collection,\nd0,collection,\n".to_owned();
    for depth in 1..=60 {
        sheet += &format!(
            "c{depth},collection,c{0}\nd{depth},collection,d{0}\n",
            depth - 1
        );
    }
    workspace.import(&sheet, "").assert_success();
    assert_eq!(
        workspace
            .run("edit d0 parent=c60 --json")
            .assert_exit_code(1)
            .problems("errors"),
        ["too-deep"]
    );
    workspace.run_ok("edit d0 parent=c39");
    assert_export_imports_as_unchanged(&workspace);
}
