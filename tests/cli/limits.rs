//! Input past each limit in `docs/limits.md` is refused by name, within a cap on memory and
//! processor time.

use crate::workspace::Workspace;

const CAPS: &str = "ulimit -d 400000; ulimit -t 60";

fn workbook_that_claims_2000_mb() -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "id").unwrap();
    let mut bytes = workbook.save_to_buffer().unwrap();
    let entry = bytes
        .windows(4)
        .position(|marker| marker == b"PK\x01\x02")
        .unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&2_000_000_000_u32.to_le_bytes());
    bytes
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let chain: String = (1..103)
        .map(|n| format!("c{n},collection,c{}\n", n - 1))
        .collect();
    let entities = |count: usize, each: usize| {
        let nested: String = (1..count)
            .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(each)))
            .collect();
        format!(
            "<!DOCTYPE ead [<!ENTITY e0 'laugh'>{nested}]><ead>&e{};</ead>",
            count - 1
        )
    };
    let cases: [(&str, Vec<u8>, &str); 9] = [
        (
            "cell.csv",
            format!("id,title\na,{}", "x".repeat(1_000_001)).into(),
            "cell-too-large@2",
        ),
        (
            "row.csv",
            format!("id,title\na,{}", "x".repeat(6_000_000)).into(),
            "cell-too-large",
        ),
        (
            "wide.csv",
            "title,".repeat(2001).into(),
            "too-many-columns@1",
        ),
        (
            "huge.xlsx",
            workbook_that_claims_2000_mb(),
            "workbook-too-large",
        ),
        (
            "id.csv",
            format!("id,kind\n{},work", "x".repeat(501)).into(),
            "bad-id@2",
        ),
        (
            "chain.csv",
            format!("id,kind,parent\nc0,collection,\n{chain}").into(),
            "too-deep",
        ),
        (
            "deep.xml",
            format!("<?xml version='1.0'?><ead>{}", "<c>".repeat(100_000)).into(),
            "xml-too-large",
        ),
        ("nested.xml", entities(20, 1).into(), "xml-too-large"),
        ("swollen.xml", entities(12, 10).into(), "xml-too-large"),
    ];
    let workspace = Workspace::new();
    for (name, bytes, code) in cases {
        workspace.write(name, bytes);
        let errors = workspace
            .run_with_ulimits(CAPS, &format!("import {name} --json"))
            .assert_exit_code(1)
            .problems("errors");
        assert!(errors[0].starts_with(code), "{name}: {errors:?}");
    }
}

#[test]
fn a_request_past_a_limit_is_refused() {
    let scans: String = (0..2001)
        .map(|n| format!("s{n},image,a,{n}.tif,\n"))
        .collect();
    let workspace = Workspace::with_sheet(&format!(
        "id,kind,of,file,description\na,work,,,{}\n{scans}",
        "x".repeat(32_768)
    ));
    let cases = [
        (format!("search {}", "word ".repeat(301)), "300"),
        (format!("search {}a", "(".repeat(21)), "20"),
        ("report contact-sheet -o out.html".to_owned(), "2,000"),
        ("export xlsx id:a -o out.xlsx".to_owned(), "32,767"),
    ];
    for (command, limit) in cases {
        workspace
            .run_with_ulimits(CAPS, &command)
            .assert_exit_code(1)
            .assert_contains(limit);
    }
}

#[test]
fn a_picture_that_claims_to_be_huge_is_recorded_without_a_preview() {
    let workspace = Workspace::new();
    let claims: [(&str, &[u8], usize, &[u8]); 3] = [
        ("a.jpg", b"\xff\xc0", 5, &[0xfd, 0xe8, 0xfd, 0xe8]),
        ("b.gif", b"GIF8", 6, &[0x20, 0x4e, 0x20, 0x4e]),
        ("c.png", b"IHDR", 4, &[0, 4, 0, 0, 0, 4, 0, 0]),
    ];
    for (name, marker, offset, size) in claims {
        workspace.write_picture(name, 1);
        let mut bytes = std::fs::read(workspace.path(name)).unwrap();
        let index = bytes
            .windows(marker.len())
            .position(|window| window == marker)
            .unwrap()
            + offset;
        bytes[index..index + size.len()].copy_from_slice(size);
        workspace.write(name, bytes);
        workspace.backdate(name);
        workspace
            .run_with_ulimits(CAPS, &format!("ingest {name}"))
            .assert_success()
            .assert_contains("no preview");
    }
}

fn zip_file(entries: &[(&str, &[u8])]) -> Vec<u8> {
    use std::io::Write;
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_with_a_stray_cell_or_an_enormous_one_is_refused() {
    let cell =
        "<table:table-cell office:value-type='string'><text:p>id</text:p></table:table-cell>";
    let content = format!(
        "<office:document-content><table:table table:name='a'><table:table-row>{cell}</table:table-row>\
         <table:table-row table:number-rows-repeated='1048001'/><table:table-row>\
         <table:table-cell table:number-columns-repeated='80'/>{cell}</table:table-row></table:table>\
         </office:document-content>"
    );
    let workspace = Workspace::new();
    workspace.write(
        "stray.ods",
        zip_file(&[
            (
                "mimetype",
                b"application/vnd.oasis.opendocument.spreadsheet",
            ),
            ("content.xml", content.as_bytes()),
        ]),
    );
    workspace
        .run_with_ulimits(CAPS, "import stray.ods")
        .assert_exit_code(1)
        .assert_contains("CC1048003");

    let strings = format!("<sst><si><t>{}</t></si></sst>", "x".repeat(60_000_000));
    workspace.write(
        "cell.xlsx",
        zip_file(&[("xl/sharedStrings.xml", strings.as_bytes())]),
    );
    assert_eq!(
        workspace
            .run_with_ulimits(CAPS, "import cell.xlsx --json")
            .problems("errors"),
        ["cell-too-large"]
    );
}

#[test]
fn a_progressive_jpeg_that_needs_too_much_memory_is_recorded_without_a_preview() {
    let mut bytes = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 90);
    encoder.set_progressive(true);
    encoder
        .encode(&[9; 16 * 16 * 3], 16, 16, jpeg_encoder::ColorType::Rgb)
        .unwrap();
    let size = bytes
        .windows(2)
        .position(|marker| marker == b"\xff\xc2")
        .unwrap()
        + 5;
    bytes[size..size + 4].copy_from_slice(&[15_800_u16.to_be_bytes(); 2].concat());
    let workspace = Workspace::new();
    workspace.write("map.jpg", bytes);
    workspace.backdate("map.jpg");
    workspace
        .run_with_ulimits(CAPS, "ingest map.jpg")
        .assert_success()
        .assert_contains("900 MB");
}
