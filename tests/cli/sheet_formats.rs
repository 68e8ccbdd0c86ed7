//! Tests that a sheet gives the same catalog in every file format, encoding and layout.

use std::io::Write;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::workspace::{Workspace, field_texts, location_summary, project_path};

type Table = Vec<Vec<String>>;

/// The sample sheet, with accents, a quote, a line break and a padded number added.
fn table() -> Table {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_path(project_path("sample_data/catalog.csv"))
        .unwrap();
    let awkward = |cell: &str| {
        cell.replace("Cement", "Béton armé")
            .replace("Front", "The \"façade\" – front\nin two lines")
            .replace("letter-1", "0042")
    };
    reader
        .records()
        .map(|row| row.unwrap().iter().map(awkward).collect())
        .collect()
}

fn delimited(table: &Table, delimiter: u8, ending: &str) -> String {
    let line = |row: &Vec<String>| {
        let cell = |cell: &String| {
            let needs_quotes = cell.contains([char::from(delimiter), '"', '\n']);
            if needs_quotes {
                format!("\"{}\"", cell.replace('"', "\"\""))
            } else {
                cell.clone()
            }
        };
        row.iter()
            .map(cell)
            .collect::<Vec<_>>()
            .join(&char::from(delimiter).to_string())
    };
    table
        .iter()
        .map(line)
        .collect::<Vec<_>>()
        .join("\n")
        .replace('\n', ending)
        + ending
}

fn csv(table: &Table) -> Vec<u8> {
    delimited(table, b',', "\n").into_bytes()
}

fn edited_table(change: impl Fn(&mut Table)) -> Table {
    let mut table = table();
    change(&mut table);
    table
}

fn csv_with_each_cell(change: impl Fn(&str) -> String) -> Vec<u8> {
    csv(&edited_table(|table| {
        for cell in table.iter_mut().flatten() {
            *cell = change(cell);
        }
    }))
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Numbers are typed as numbers, as a spreadsheet would have them.
fn xlsx(table: &Table) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (cells, row) in table.iter().zip(0..) {
        for (cell, column) in cells.iter().zip(0..) {
            let padded = Format::new().set_num_format(if cell.starts_with('0') {
                "0000"
            } else {
                "General"
            });
            match cell.parse::<f64>() {
                Ok(number) => sheet.write_with_format(row, column, number, &padded),
                Err(_) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn ods(table: &Table) -> Vec<u8> {
    let cell = |cell: &String| match cell.parse::<u32>() {
        Ok(number) => {
            format!(
                "<table:table-cell office:value-type=\"float\" office:value=\"{number}\">\
                 <text:p>{cell}</text:p></table:table-cell>"
            )
        }
        _ => {
            let text = cell
                .replace('&', "&amp;")
                .replace('\n', "</text:p><text:p>");
            format!(
                "<table:table-cell office:value-type=\"string\">\
                 <text:p>{text}</text:p></table:table-cell>"
            )
        }
    };
    let rows: String = table
        .iter()
        .map(|row| {
            format!(
                "<table:table-row>{}</table:table-row>",
                row.iter().map(cell).collect::<String>()
            )
        })
        .collect();
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet>\
         <table:table table:name=\"One\">{rows}</table:table></office:spreadsheet></office:body>\
         </office:document-content>"
    );
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ];
    for (name, text) in parts {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The smallest BIFF8 workbook: one worksheet of LABEL and NUMBER records. Its second style pads
/// with zeros.
fn xls(table: &Table) -> Vec<u8> {
    let record = |kind: u16, body: &[u8]| {
        [
            &kind.to_le_bytes(),
            &(body.len() as u16).to_le_bytes(),
            body,
        ]
        .concat()
    };
    let begin = |part: u8| record(0x809, &[0, 6, part, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let style = |format: u8| record(0xe0, &[&[0, 0, format][..], &[0; 17]].concat());
    let mut stream = [
        begin(5),
        record(0x41e, b"\xa4\0\x04\0\x000000"),
        style(0),
        style(0xa4),
    ]
    .concat();
    let sheet = [
        &(stream.len() as u32 + 19).to_le_bytes()[..],
        b"\0\0\x03\0One",
    ]
    .concat();
    stream.extend([record(0x85, &sheet), record(0xa, &[]), begin(0x10)].concat());
    for (cells, row) in table.iter().zip(0_u16..) {
        for (cell, column) in cells
            .iter()
            .zip(0_u16..)
            .filter(|(cell, _)| !cell.is_empty())
        {
            let index = [row, column, u16::from(cell.starts_with('0'))]
                .map(u16::to_le_bytes)
                .concat();
            stream.extend(match cell.parse::<f64>() {
                Ok(number) => record(0x203, &[&index[..], &number.to_le_bytes()].concat()),
                _ => record(
                    0x204,
                    &[
                        &index[..],
                        &(cell.chars().count() as u16).to_le_bytes(),
                        &[1],
                        &utf16(cell, u16::to_le_bytes),
                    ]
                    .concat(),
                ),
            });
        }
    }
    stream.extend(record(0xa, &[]));
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, std::io::Cursor::new(Vec::new()))
            .unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&stream)
        .unwrap();
    file.into_inner().into_inner()
}

fn saved_variants() -> Vec<(&'static str, Vec<u8>)> {
    let clean = delimited(&table(), b',', "\r\n");
    let tabs = delimited(&table(), b'\t', "\r\n");
    let row = |cells: &[&str]| {
        cells
            .iter()
            .map(|cell| (*cell).to_owned())
            .collect::<Vec<_>>()
    };
    let titled = edited_table(|table| {
        _ = table.splice(
            ..0,
            [
                row(&["Scans of the photograph series"]),
                row(&["Date", "2020"]),
                row(&[""]),
            ],
        )
    });
    let second_subject = |heading: &'static str| {
        csv(&edited_table(|table| {
            let index = table[0].iter().position(|cell| cell == "subject").unwrap();
            for cells in table.iter_mut() {
                let (first, second) = cells[index]
                    .split_once("; ")
                    .map_or((cells[index].clone(), String::new()), |(a, b)| {
                        (a.into(), b.into())
                    });
                cells.splice(index..=index, [first, second]);
            }
            heading.clone_into(&mut table[0][index + 1]);
        }))
    };
    vec![
        ("crlf", clean.clone().into_bytes()),
        ("cr", delimited(&table(), b',', "\r").into_bytes()),
        ("semicolons", delimited(&table(), b';', "\n").into_bytes()),
        ("tabs", tabs.clone().into_bytes()),
        ("pipes", delimited(&table(), b'|', "\n").into_bytes()),
        (
            "sep line",
            format!("sep=;\r\n{}", delimited(&table(), b';', "\r\n")).into_bytes(),
        ),
        ("utf-8 with a mark", format!("\u{feff}{clean}").into_bytes()),
        (
            "utf-16 with a mark",
            utf16(&format!("\u{feff}{tabs}"), u16::to_le_bytes),
        ),
        ("utf-16 without", utf16(&clean, u16::to_le_bytes)),
        ("utf-16 big-endian", utf16(&clean, u16::to_be_bytes)),
        (
            "windows-1252",
            encoding_rs::WINDOWS_1252.encode(&clean).0.into_owned(),
        ),
        ("xlsx", xlsx(&table())),
        ("xlsx with a title", xlsx(&titled)),
        ("xls", xls(&table())),
        ("ods", ods(&table())),
        ("title rows", csv(&titled)),
        (
            "empty rows",
            csv(&edited_table(|table| {
                _ = table.splice(3..3, [row(&[""]), row(&["", " ", ""])])
            })),
        ),
        (
            "ragged rows",
            csv(&edited_table(|table| {
                for row in table {
                    while row.pop_if(|cell| cell.is_empty()).is_some() {}
                }
            })),
        ),
        (
            "empty columns",
            csv(&edited_table(|table| {
                for cells in table {
                    cells.splice(..0, row(&["", ""]));
                }
            })),
        ),
        (
            "repeated header",
            csv(&edited_table(|table| table.insert(6, table[0].clone()))),
        ),
        ("repeated heading", second_subject("subject")),
        ("numbered heading", second_subject("Subject 2")),
        (
            "identical rows",
            csv(&edited_table(|table| table.push(table[2].clone()))),
        ),
        (
            "shouted headings",
            csv(&edited_table(|table| {
                for cell in &mut table[0] {
                    *cell = cell.to_uppercase().replace('_', " ");
                }
            })),
        ),
        (
            "stray spaces",
            csv_with_each_cell(|cell| format!(" {cell}\u{a0} ")),
        ),
        (
            "non-breaking spaces",
            csv_with_each_cell(|cell| cell.replace(' ', "\u{a0}")),
        ),
        (
            "decomposed accents",
            csv_with_each_cell(|cell| cell.replace('é', "e\u{301}").replace('ç', "c\u{327}")),
        ),
    ]
}

fn records_from(workspace: &Workspace, bytes: &[u8], flags: &str) -> Vec<serde_json::Value> {
    _ = std::fs::remove_file(workspace.path("catalog.db"));
    workspace.write("sample_data/saved", bytes);
    workspace.run_ok(&format!("import sample_data/saved {flags}"));
    workspace.comparable_records()
}

#[test]
fn every_ordinary_save_gives_the_same_catalog() {
    let workspace = Workspace::with_sample_files();
    let clean = records_from(&workspace, &csv(&table()), "");
    assert_eq!(
        field_texts(&workspace.show("pratt"), "material"),
        ["Béton armé"]
    );
    for (variant, bytes) in saved_variants() {
        assert!(records_from(&workspace, &bytes, "") == clean, "{variant}");
    }
    let table = table();
    let transposed: Table = (0..table[0].len())
        .map(|index| table.iter().map(|row| row[index].clone()).collect())
        .collect();
    assert_eq!(
        records_from(&workspace, &csv(&transposed), "--transpose"),
        clean
    );
}

#[test]
fn the_detected_format_is_reported_and_can_be_overridden() {
    let workspace = Workspace::new();
    workspace.write("sheet.txt", b"Name;Place\nid;title\na;Caf\xe9, bar");
    workspace
        .run("import sheet.txt --dry-run")
        .assert_success()
        .assert_contains("Windows-1252 text separated by semicolons, headings in row 1");
    workspace.run_ok("import sheet.txt --encoding mac-roman --delimiter semicolon --header-row 2");
    assert_eq!(workspace.show("a")["title"], "CafÈ, bar");
}

#[test]
fn a_mac_roman_sheet_is_recognised() {
    let workspace = Workspace::new();
    let sheet = "id,title\ra,Béton armé près du café\rb,L’église de Sainte-Thérèse\r";
    workspace.write("a.csv", encoding_rs::MACINTOSH.encode(sheet).0);
    workspace
        .run("import a.csv")
        .assert_success()
        .assert_contains("Mac Roman")
        .assert_contains("\"Béton\"");
    assert_eq!(workspace.show("b")["title"], "L’église de Sainte-Thérèse");
}

#[test]
fn a_guessed_encoding_is_reported_with_words_to_check() {
    let cases = [
        (
            encoding_rs::WINDOWS_1250,
            "Windows-1250",
            "Kościół w Łęczycy, wieża",
        ),
        (
            encoding_rs::WINDOWS_1254,
            "Windows-1254",
            "Boğazı ve Kız Kulesi, çarşı",
        ),
    ];
    for (encoding, name, title) in cases {
        let workspace = Workspace::new();
        workspace.write(
            "a.csv",
            encoding.encode(&format!("id;title\na;{title}\n")).0,
        );
        let first_word = title.split(' ').next().unwrap();
        let run = workspace
            .run("import a.csv --json")
            .assert_success()
            .assert_contains(&format!(
                "guessed to be {name}; check these words: \"{first_word}\""
            ));
        assert_eq!(run.problems("warnings"), ["doubtful-encoding"]);
        assert_eq!(workspace.show("a")["title"], title);
        let stated = workspace.run(&format!("import a.csv --json --encoding {name}"));
        assert_eq!(stated.counts(), [0, 0, 1]);
        assert!(stated.problems("warnings").is_empty());
    }
}

#[test]
fn the_encoding_of_xml_is_reported_and_can_be_overridden() {
    let ead = "<ead><archdesc level='collection'><did><unitid>a</unitid>\
               <unittitle>Городская библиотека</unittitle></did></archdesc></ead>";
    let declaring = |name: &str| {
        let xml = format!("<?xml version='1.0' encoding='{name}'?>{ead}");
        encoding_rs::WINDOWS_1251.encode(&xml).0.into_owned()
    };
    let cases = [
        ("windows-1251", "", false),
        ("ISO-8859-1", "--encoding windows-1251", false),
        ("UTF-8", "", true),
    ];
    for (declared, flags, is_guess) in cases {
        let workspace = Workspace::new();
        let run = workspace
            .import_xml(declaring(declared), flags)
            .assert_success();
        let run = run.assert_contains("finding aid in Windows-1251");
        assert_eq!(run.stdout.contains("doubtful-encoding"), is_guess);
        workspace.record_with_title("Городская библиотека");
    }
}

#[test]
fn workbook_dates_are_dates_and_an_unread_worksheet_is_named() {
    let workspace = Workspace::new();
    let mut workbook = Workbook::new();
    workbook
        .add_worksheet()
        .set_name("Read me")
        .unwrap()
        .write(0, 0, "Fill in the next worksheet")
        .unwrap();
    let sheet = workbook.add_worksheet().set_name("Items").unwrap();
    sheet
        .write_row(0, 0, ["id", "date", "date.creation", "series", "box"])
        .unwrap()
        .write_row(1, 3, [1.0, 4.0])
        .unwrap()
        .write(1, 0, "a")
        .unwrap();
    for (column, format) in [(1, "d/m/yy"), (2, "mmm-yy")] {
        sheet
            .write_with_format(
                1,
                column,
                ExcelDateTime::from_ymd(1953, 5, 1).unwrap(),
                &Format::new().set_num_format(format),
            )
            .unwrap();
    }
    workbook
        .add_worksheet()
        .set_name("More")
        .unwrap()
        .write_column(0, 0, ["id", "b"])
        .unwrap();
    workbook.add_worksheet().set_name("Blank").unwrap();
    workbook.save(workspace.path("book.xlsx")).unwrap();
    let run = workspace
        .run("import book.xlsx")
        .assert_success()
        .assert_contains("\"Read me\" has data")
        .assert_contains("\"More\" has data");
    assert!(!run.stderr.contains("Blank"));
    let record = workspace.show("a");
    assert_eq!(
        [
            field_texts(&record, "date"),
            field_texts(&record, "date.creation")
        ],
        [["1953-05-01"], ["1953-05"]]
    );
    assert_eq!(location_summary(&record), "-/-/1 4 -");
    workspace.run_ok("import book.xlsx --sheet more");
    assert_eq!(workspace.run_json("stats")[0]["works"], 2);
    workspace
        .run("import book.xlsx --sheet Gone")
        .assert_exit_code(1)
        .assert_contains("\"Items\"");
}
