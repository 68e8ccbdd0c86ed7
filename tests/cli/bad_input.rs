//! What is refused, how it is said, and that nothing is lost by it.

use std::fs;

use crate::desk::Desk;

#[test]
fn an_error_names_the_place_the_cause_and_the_cure() {
    let desk = Desk::new();
    desk.write(
        "scans.csv",
        "id,kind,OF\r\npratt,work,\r\n\r\nphoto,image,prat\r\n",
    );
    let run = desk.run("import scans.csv").exits(1);
    let expected = "error: scans.csv, row 4, column \"OF\": no record has the id \"prat\"\n  \
                    hint: did you mean \"pratt\" (row 2)?\n\
                    Nothing was imported. Fix the row, or pass --skip-bad to import the other 1.\n";
    assert!(run.err.ends_with(expected), "{}", run.err);
}

#[test]
fn every_error_of_a_sheet_comes_in_one_run_and_nothing_is_stored() {
    let desk = Desk::new();
    desk.write("fake.jpg", "not a picture");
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
    let run = desk.import(&rows.join("\n"), "").exits(1);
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
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 2);
}

#[test]
fn a_quote_that_swallows_the_next_row_is_refused() {
    let run = Desk::new()
        .import(
            "id,title,extent\na,\"Harbour,1 print\nb,Print 8 x 10\",2 prints\n",
            "",
        )
        .exits(1);
    assert_eq!(run.problems("errors"), ["quote-swallows-row@2"]);
    assert_eq!(run.objects()[0]["errors"][0]["column"], "title");
}

#[test]
fn links_between_the_wrong_kinds_are_refused() {
    let sheet = "id,kind,of,made_from,parent\nw,work,,,\ni,image,w,,\nm,work,w,,\n\
                 a,image,i,,\nb,work,m,,\nc,collection,w,,\nd,work,,i,\ne,work,,,w";
    let errors = Desk::new().import(sheet, "").exits(1).problems("errors");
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
    let desk = Desk::new();
    desk.write("notes.txt", "my notes");
    desk.write("sheet.csv", "id\na");
    rusqlite::Connection::open(desk.path("other.db"))
        .unwrap()
        .execute_batch("CREATE TABLE mine (a)")
        .unwrap();
    for name in ["notes.txt", "other.db"] {
        let before = fs::read(desk.path(name)).unwrap();
        for command in ["init", "stats", "import sheet.csv"] {
            desk.run(&format!("--catalog {name} {command}"))
                .exits(1)
                .says("not a vracat catalog");
        }
        assert_eq!(fs::read(desk.path(name)).unwrap(), before);
    }
}

#[test]
fn a_catalog_from_a_newer_version_is_refused_untouched() {
    let desk = Desk::with_sheet("id\na");
    desk.sql()
        .execute(
            "INSERT INTO refinery_schema_history VALUES (99, 'later', '2040-01-01T00:00:00Z', '1')",
            [],
        )
        .unwrap();
    let before = fs::read(desk.path("catalog.db")).unwrap();
    desk.run("add work id=b").exits(1).says("upgrade vracat");
    assert_eq!(fs::read(desk.path("catalog.db")).unwrap(), before);
}

#[test]
fn each_kind_of_failure_has_its_exit_status() {
    let desk = Desk::new();
    desk.run("show a").exits(1).says("there is no catalog here");
    assert!(!desk.path("catalog.db").exists());
    desk.ok("add work id=a");
    desk.run("show b").exits(1);
    desk.run("edit a title").exits(2);
    desk.run("export csv -o catalog.db").exits(2);
    desk.run("export csv -o missing/out.csv").exits(3);
    let catalog = fs::read(desk.path("catalog.db")).unwrap();
    desk.write("catalog.db", &catalog[..5000]);
    desk.run("show a").exits(3).says("damaged");
}

#[test]
fn what_is_not_a_sheet_is_refused_by_name() {
    let desk = Desk::new();
    desk.picture("scan.png", 1);
    desk.write("empty.csv", "\n\n");
    desk.write("broken.xlsx", b"PK\x03\x04 and no more");
    desk.write(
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
        desk.run(&format!("import {name}"))
            .exits(1)
            .says(name)
            .says(cause);
    }
}

#[test]
fn each_file_that_fuzzing_has_found_is_refused_by_name() {
    for find in fs::read_dir(crate::desk::project("tests/finds"))
        .unwrap()
        .flatten()
    {
        let run = Desk::new()
            .run_words(&["import".into(), find.path()])
            .exits(1)
            .says(find.file_name().to_str().unwrap());
        assert!(!run.err.contains("panicked"), "{}", run.err);
    }
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let rows: String = (0..2000).map(|row| format!("w{row}\n")).collect();
    let desk = Desk::with_sheet(&format!("id\n{rows}"));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = desk
        .command()
        .args(["export", "jsonl"])
        .stdout(writer)
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn control_characters_in_a_record_never_reach_the_terminal() {
    let desk = Desk::with_sheet("id,title\na,Red \x1b[31m alert");
    assert!(!desk.ok("show a").contains('\x1b'));
    assert_eq!(desk.show("a")["title"], "Red \x1b[31m alert");
}
