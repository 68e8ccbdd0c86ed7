//! Tests that bad input is refused with a clear error, and that no data is lost.

use std::fs;

use crate::workspace::Workspace;

#[test]
fn an_error_names_the_location_the_cause_and_the_fix() {
    let workspace = Workspace::new();
    workspace.write(
        "scans.csv",
        "id,kind,OF\r\npratt,work,\r\n\r\nphoto,image,prat\r\n",
    );
    let run = workspace.run("import scans.csv").assert_exit_code(1);
    let expected = "error: scans.csv, row 4, column \"OF\": no record has the id \"prat\"\n  \
                    hint: did you mean \"pratt\" (row 2)?\n\
                    Nothing was imported. Fix the row, or pass --skip-bad to import the other 1.\n";
    assert!(run.stderr.ends_with(expected), "{}", run.stderr);
}

#[test]
fn every_error_of_a_sheet_comes_in_one_run_and_nothing_is_stored() {
    let workspace = Workspace::new();
    workspace.write("fake.jpg", "not a picture");
    let rows = [
        "id,kind,of,made_from,relation,file,title",
        "w,work,,,,,Sound",
        "a,image,nowhere,,,,",
        "W,work,,,,,Again",
        "b,image,w,c,,,",
        "c,image,w,b,,,",
        "d,sculpture,,,,,",
        "e,work,,,friendOf w,,",
        "f,image,w,,,fake.jpg,",
        "g,work,,,,,\"Never closed",
        "h,image,,,,,",
        "i,work,,,partOf gone,,",
        "j,image,d,,,,Only follows from row 7",
        "k,image,w,k,,,",
    ];
    let run = workspace.import(&rows.join("\n"), "").assert_exit_code(1);
    let expected = [
        "unknown-id@3",
        "duplicate-id@4",
        "cycle@5",
        "unknown-kind@7",
        "unknown-relation@8",
        "not-an-image@9",
        "unclosed-quote@10",
        "missing-of@11",
        "unknown-id@12",
        "cycle@14",
    ];
    assert_eq!(run.problems("errors"), expected);
    assert_eq!(run.counts(), [0, 0, 0]);
    assert_eq!(fs::read_dir(workspace.path("")).unwrap().count(), 2);
}

#[test]
fn a_quote_that_swallows_the_next_row_is_refused() {
    let run = Workspace::new()
        .import(
            "id,title,extent\na,\"Harbour,1 print\nb,Print 8 x 10\",2 prints\n",
            "",
        )
        .assert_exit_code(1);
    assert_eq!(run.problems("errors"), ["quote-swallows-row@2"]);
    assert_eq!(run.json_lines()[0]["errors"][0]["column"], "title");
}

#[test]
fn links_between_the_wrong_kinds_are_refused() {
    let sheet = "id,kind,of,made_from,parent\nw,work,,,\ni,image,w,,\nm,work,w,,\n\
                 a,image,i,,\nb,work,m,,\nc,collection,w,,\nd,work,,i,\ne,work,,,w";
    let errors = Workspace::new()
        .import(sheet, "")
        .assert_exit_code(1)
        .problems("errors");
    assert_eq!(
        errors,
        [
            "bad-link@5",
            "bad-link@6",
            "bad-link@7",
            "bad-link@8",
            "bad-link@9"
        ]
    );
}

#[test]
fn a_file_that_is_not_a_catalog_is_refused_untouched() {
    let workspace = Workspace::new();
    workspace.write("notes.txt", "my notes");
    workspace.write("sheet.csv", "id\na");
    rusqlite::Connection::open(workspace.path("other.db"))
        .unwrap()
        .execute_batch("CREATE TABLE mine (a)")
        .unwrap();
    for name in ["notes.txt", "other.db"] {
        let before = fs::read(workspace.path(name)).unwrap();
        for command in ["init", "stats", "import sheet.csv"] {
            workspace
                .run(&format!("--catalog {name} {command}"))
                .assert_exit_code(1)
                .assert_contains("not a vracat catalog");
        }
        assert_eq!(fs::read(workspace.path(name)).unwrap(), before);
    }
}

#[test]
fn a_catalog_from_a_newer_version_is_refused_untouched() {
    let workspace = Workspace::with_sheet("id\na");
    workspace
        .open_database()
        .execute(
            "INSERT INTO refinery_schema_history VALUES (99, 'later', '2040-01-01T00:00:00Z', '1')",
            [],
        )
        .unwrap();
    let before = fs::read(workspace.path("catalog.db")).unwrap();
    workspace
        .run("add work id=b")
        .assert_exit_code(1)
        .assert_contains("upgrade vracat");
    assert_eq!(fs::read(workspace.path("catalog.db")).unwrap(), before);
}

#[test]
fn each_kind_of_failure_has_its_exit_status() {
    let workspace = Workspace::new();
    workspace
        .run("show a")
        .assert_exit_code(1)
        .assert_contains("there is no catalog here");
    assert!(!workspace.path("catalog.db").exists());
    workspace.run_ok("add work id=a");
    workspace.run("show b").assert_exit_code(1);
    workspace.run("edit a title").assert_exit_code(2);
    workspace
        .run("export csv -o catalog.db")
        .assert_exit_code(2);
    workspace
        .run("export csv -o missing/out.csv")
        .assert_exit_code(3);
    let catalog = fs::read(workspace.path("catalog.db")).unwrap();
    workspace.write("catalog.db", &catalog[..5000]);
    workspace
        .run("show a")
        .assert_exit_code(3)
        .assert_contains("damaged");
}

#[test]
fn a_file_that_is_not_a_sheet_is_refused_by_name() {
    let workspace = Workspace::new();
    workspace.write_picture("scan.png", 1);
    workspace.write("empty.csv", "\n\n");
    workspace.write("broken.xlsx", b"PK\x03\x04 and no more");
    workspace.write(
        "mixed.csv",
        b"id,title\na,Caf\xc3\xa9\nb,Z\xc3\xbcrich\nc,Caf\xe9\n",
    );
    let cases = [
        ("scan.png", "not a spreadsheet"),
        ("empty.csv", "empty"),
        ("broken.xlsx", "workbook"),
        ("mixed.csv", "line 4"),
        ("gone.csv", "no such file"),
    ];
    for (name, cause) in cases {
        workspace
            .run(&format!("import {name}"))
            .assert_exit_code(1)
            .assert_contains(name)
            .assert_contains(cause);
    }
}

#[test]
fn each_file_that_fuzzing_has_found_is_refused_by_name() {
    for entry in fs::read_dir(crate::workspace::project_path("tests/finds"))
        .unwrap()
        .flatten()
    {
        let run = Workspace::new()
            .run_args(&["import".into(), entry.path()])
            .assert_exit_code(1)
            .assert_contains(entry.file_name().to_str().unwrap());
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
    }
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let rows: String = (0..2000).map(|row| format!("w{row}\n")).collect();
    let workspace = Workspace::with_sheet(&format!("id\n{rows}"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = workspace
        .command()
        .args(["export", "jsonl"])
        .stdout(writer)
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn control_characters_in_a_record_never_reach_the_terminal() {
    let workspace = Workspace::with_sheet("id,title\na,Red \x1b[31m alert");
    assert!(!workspace.run_ok("show a").contains('\x1b'));
    assert_eq!(workspace.show("a")["title"], "Red \x1b[31m alert");
}
