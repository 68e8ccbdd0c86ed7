//! Tests recording PDFs and other files.

use std::io::Write;

use serde_json::json;

use crate::test_pdf::{TestPage, pdf_bytes, scanned, typeset};
use crate::workspace::{Workspace, join_fields, random_image};

#[test]
fn a_pdf_has_its_pages_sizes_resolution_and_claim() {
    let workspace = Workspace::new();
    workspace.write_pdf("mixed.pdf", &[scanned(1, ""), typeset(&["Index"])]);
    workspace.run_ok("ingest mixed.pdf");
    let file = &workspace.scan_named("mixed.pdf")["file"];
    assert_eq!(
        join_fields(file, &["format", "mime", "pdf_a"]),
        "PDF application/pdf PDF/A-2b"
    );
    assert_eq!(
        [
            &file["pages"],
            &file["width"],
            &file["x_ppi"],
            &file["page_cm"]
        ],
        [&json!(2), &json!(120), &json!(30.0), &json!([10.16, 7.62])]
    );
    assert_eq!(
        file["later_pages"],
        json!([{"width": null, "height": null, "x_ppi": null, "y_ppi": null, "page_cm": [10.16, 7.62]}])
    );

    workspace.run_ok(&format!(
        "preview {} --page 2 -o page.jpg",
        workspace.scan_id("mixed.pdf")
    ));
    let page = image::open(workspace.path("page.jpg"))
        .unwrap()
        .into_luma8();
    assert_eq!(page.dimensions(), (1200, 900));
    assert!(page.pixels().any(|pixel| pixel.0[0] < 50));
    workspace.run_ok("verify");
}

#[test]
fn a_page_of_a_pdf_is_traced_by_its_picture() {
    let workspace = Workspace::new();
    workspace.write_pdf(
        "album.pdf",
        &[scanned(1, ""), scanned(2, ""), scanned(3, "")],
    );
    workspace.run_ok("ingest album.pdf");
    workspace.write_picture("copy.png", 3);
    let found = &workspace.run_json("trace copy.png")[0];
    assert_eq!(
        (&found["matched_by"], &found["page"]),
        (&json!("picture"), &json!(3))
    );
}

#[test]
fn a_locked_damaged_or_hostile_pdf_is_recorded_with_a_finding_and_stops_nothing() {
    let workspace = Workspace::new();
    let good = pdf_bytes(&[typeset(&["Ferry"])]);
    let key = "00".repeat(32);
    let encryption = format!(
        "trailer\n<< /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{key}> /U <{key}> >> /ID [<01> <01>]"
    );
    let trailer = good
        .windows(10)
        .rposition(|bytes| bytes == b"trailer\n<<")
        .unwrap();
    workspace.write_old(
        "in/locked.pdf",
        [
            &good[..trailer],
            encryption.as_bytes(),
            &good[trailer + 10..],
        ]
        .concat(),
    );
    workspace.write_old("in/damaged.pdf", b"%PDF-1.4\nnothing else");
    workspace.write_old("in/good.pdf", &good);

    // One compressed block is repeated, so that the page would take 3 GB.
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut lengths = Vec::new();
    for _ in 0..2 {
        encoder.write_all(&vec![b' '; 3_000_000]).unwrap();
        encoder.flush().unwrap();
        lengths.push(encoder.get_ref().len());
    }
    let (start, block) = encoder.get_ref().split_at(lengths[0]);
    let content = [start, &block.repeat(1000), &[3, 0]].concat();
    workspace.write_pdf(
        "in/huge.pdf",
        &[TestPage {
            content,
            is_deflated: true,
            picture: None,
        }],
    );

    let run = workspace.run("ingest in --json").assert_success();
    let warnings = run.json_lines()[0]["warnings"].to_string();
    for message in [
        "locked-pdf",
        "damaged-pdf",
        "locked with a password",
        "damaged, and cannot be opened",
        "page 1 of the PDF is over the limit of",
    ] {
        assert!(warnings.contains(message), "{warnings}");
    }
    for name in ["locked.pdf", "damaged.pdf", "huge.pdf"] {
        assert_eq!(
            workspace.scan_named(name)["file"]["sha256"]
                .as_str()
                .unwrap()
                .len(),
            64
        );
    }
    assert_eq!(workspace.run_json("search text:ferry kind:image").len(), 1);
    workspace
        .run("check --scans")
        .assert_contains("locked with a password");
    workspace.run_ok("verify");
    workspace.run_ok("edit --where kind:work title=Described");
    workspace.run_ok("publish site --base-url https://example.org");
    workspace.serve("").client().crawl(&["/search"]);
}

#[test]
fn a_pdf_beside_an_items_scans_is_their_copy_whichever_came_first() {
    for order in [
        ["in", "in"],
        ["in/letter.pdf", "in"],
        ["in/letter_001.png in/letter_002.png", "in"],
    ] {
        let workspace = Workspace::with_sheet("id,title\nletter,A letter");
        workspace.write_picture("in/letter_001.png", 1);
        workspace.write_picture("in/letter_002.png", 2);
        workspace.write_pdf(
            "in/letter.pdf",
            &[scanned(1, "greetings"), scanned(2, "diagnosis")],
        );
        for paths in order {
            workspace.run_ok(&format!("ingest {paths}"));
        }
        let (first, second) = (workspace.scan_id("001.png"), workspace.scan_id("002.png"));
        let pdf = workspace.scan_named("letter.pdf");
        assert_eq!(
            (&pdf["made_from"], &pdf["public"]),
            (&json!(first), &json!(false)),
            "{order:?}"
        );
        workspace
            .run("preview letter --page 3 -o x.jpg")
            .assert_contains("only 2 pages");

        // The page has the PDF's words, and takes them along when it is closed.
        let hit = &workspace.run_json("search diagnosis kind:work --public")[0];
        assert_eq!(
            hit["matches"],
            json!([{"id": second, "page": 1, "snippet": "diagnosis"}])
        );
        workspace.run_ok(&format!("edit {second} access=staff"));
        assert!(workspace.run_json("search diagnosis --public").is_empty());
    }
}

#[test]
fn a_pdf_in_another_folder_is_a_copy_only_if_it_shows_the_same_picture() {
    let workspace = Workspace::new();
    workspace.write_picture("tif/deed_001.png", 1);
    workspace.write_picture("tif/will_001.png", 2);
    workspace.write_pdf("pdf/deed.pdf", &[scanned(1, "")]);
    workspace.write_pdf("pdf/will.pdf", &[scanned(7, "")]);
    workspace.run_ok("ingest tif pdf");
    assert_eq!(
        workspace.scan_named("deed.pdf")["made_from"],
        workspace.scan_id("deed_001.png")
    );
    assert_eq!(workspace.scan_named("will.pdf")["made_from"], json!(null));
}

#[test]
fn numbered_pdfs_are_separate_items_and_go_to_the_rows_that_link_to_them() {
    let workspace = Workspace::with_sheet("id,title,file\nm1,Minutes,minutes_01.pdf");
    for number in 1..=3 {
        workspace.write_pdf(
            &format!("in/minutes_0{number}.pdf"),
            &[typeset(&[&number.to_string()]), typeset(&[])],
        );
    }
    workspace.run_ok("ingest in");
    assert_eq!(workspace.scan_named("01.pdf")["of"], "m1");
    assert_ne!(
        workspace.scan_named("02.pdf")["of"],
        workspace.scan_named("03.pdf")["of"]
    );
}

#[test]
fn any_file_is_recorded_on_request_with_fixity_relink_and_a_round_trip() {
    let workspace = Workspace::with_sheet("id,title\ntalk,A talk");
    workspace.write_old("in/talk.mp3", b"ID3 a recording");
    workspace.write_old("in/broken.tif", b"not a picture");
    workspace.write_pdf("in/notes.pdf", &[typeset(&["Notes"])]);
    workspace
        .run("ingest in/talk.mp3")
        .assert_exit_code(1)
        .assert_contains("--all-files");
    let run = workspace
        .run("ingest in --all-files --json")
        .assert_exit_code(1);
    assert_eq!(run.json_lines()[0]["errors"].as_array().unwrap().len(), 1);

    let scan = workspace.scan_named("talk.mp3");
    assert_eq!(scan["of"], "talk");
    let file = &scan["file"];
    assert_eq!(
        [
            &file["mime"],
            &file["bytes"],
            &file["width"],
            &file["pages"]
        ],
        [&json!("audio/mpeg"), &json!(15), &json!(null), &json!(null)]
    );
    assert!(!workspace.run("check --scans").stdout.contains("talk.mp3"));

    for format in ["csv", "vra"] {
        workspace.run_ok(&format!("export {format} -o all.{format}"));
        assert_eq!(
            workspace.run_json(&format!("import all.{format}"))[0]["batch"],
            json!(null)
        );
        workspace.run_ok(&format!("import all.{format} --catalog {format}.db"));
        let copy = &workspace.run_json(&format!(
            "show {} --catalog {format}.db",
            scan["id"].as_str().unwrap()
        ))[0];
        assert_eq!(copy["file"]["sha256"], file["sha256"]);
        assert_eq!(
            workspace
                .run_json(&format!("search text:notes --catalog {format}.db"))
                .len(),
            2
        );
    }

    std::fs::rename(workspace.path("in"), workspace.path("moved")).unwrap();
    workspace
        .run("verify")
        .assert_exit_code(1)
        .assert_contains("talk.mp3");
    workspace.run_ok("relink moved");
    workspace.run_ok("verify");
    workspace.run_ok("publish site --base-url https://example.org");
    workspace.serve("").client().crawl(&["/search"]);
}

#[test]
fn a_dng_is_shown_by_its_embedded_jpeg() {
    let mut jpeg = std::io::Cursor::new(Vec::new());
    random_image(1, 120, 90)
        .write_to(&mut jpeg, image::ImageFormat::Jpeg)
        .unwrap();
    let jpeg = jpeg.into_inner();
    let directory = |entries: &[(u16, u32)]| {
        let mut bytes = (entries.len() as u16).to_le_bytes().to_vec();
        for (tag, value) in entries {
            bytes.extend(
                [
                    &tag.to_le_bytes()[..],
                    &[4, 0, 1, 0, 0, 0],
                    &value.to_le_bytes(),
                ]
                .concat(),
            );
        }
        bytes.resize(200, 0);
        bytes
    };
    let preview = [
        (254, 1),
        (256, 120),
        (257, 90),
        (258, 8),
        (259, 7),
        (262, 6),
        (273, 408),
        (274, 6),
        (277, 3),
        (279, jpeg.len() as u32),
        (330, 208),
        (50706, 1),
    ];
    let raw = [
        (254, 0),
        (256, 4000),
        (257, 3000),
        (258, 16),
        (262, 32803),
        (273, 408),
        (279, 10),
    ];
    let workspace = Workspace::new();
    workspace.write_old(
        "raw.dng",
        [
            b"II*\0\x08\0\0\0".to_vec(),
            directory(&preview),
            directory(&raw),
            jpeg,
        ]
        .concat(),
    );
    workspace.run_ok("ingest raw.dng");
    assert_eq!(workspace.scan_named("raw.dng")["file"]["width"], 4000);
    workspace.run_ok(&format!(
        "preview {} -o out.jpg",
        workspace.scan_id("raw.dng")
    ));
    assert_eq!(
        image::image_dimensions(workspace.path("out.jpg")).unwrap(),
        (90, 120)
    );
}

#[test]
fn scans_that_come_later_in_another_folder_find_their_pdf() {
    let workspace = Workspace::new();
    workspace.write_pdf(
        "first/will.pdf",
        &[scanned(1, "Heron"), scanned(2, "Tapir")],
    );
    workspace.run_ok("ingest first");
    workspace.write_picture("later/will_001.png", 1);
    workspace.write_picture("later/will_002.png", 2);
    workspace.write_picture("other/will_001.png", 3);
    workspace.run_ok("ingest later other");
    let pdf = workspace.scan_named("will.pdf");
    assert_eq!(workspace.scan_named("will_002.png")["of"], pdf["of"]);
    assert_ne!(workspace.scan_named("other/will_001.png")["of"], pdf["of"]);
    assert_eq!(pdf["access"], "staff");
    assert_eq!(
        workspace.run_ok(&format!("text {}", workspace.scan_id("will_002.png"))),
        "Tapir\n"
    );
}
