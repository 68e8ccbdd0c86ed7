//! Tests the text on pages: where it comes from, searching it, and offering it to others.

use serde_json::json;

use crate::test_pdf::typeset;
use crate::workspace::{CommandOutput, Workspace};

const ALTO: &str = "<alto xmlns='http://www.loc.gov/standards/alto/ns-v4#'><Layout><Page WIDTH='1200' HEIGHT='900'>\
    <PrintSpace><TextBlock><TextLine><String CONTENT='The' HPOS='0' VPOS='90' WIDTH='120' HEIGHT='90'/>\
    <String CONTENT='Har' HPOS='600' VPOS='90' WIDTH='300' HEIGHT='90' SUBS_TYPE='HypPart1'/><HYP CONTENT='-'/></TextLine>\
    <TextLine><String CONTENT='bour' HPOS='0' VPOS='270' WIDTH='240' HEIGHT='90' SUBS_TYPE='HypPart2'/>\
    <String CONTENT='&lt;b&gt;Łódź' HPOS='300' VPOS='270' WIDTH='240' HEIGHT='90'/></TextLine></TextBlock></PrintSpace></Page></Layout></alto>";

const HOCR: &str = "<!DOCTYPE html><html><head><meta charset=utf-8><title>No word</title></head><body>\
    <div class=ocr_page title='bbox 0 0 120 90'><p class='ocr_par'><span class='ocr_line' title='bbox 0 0 120 10'>\
    <span class='ocrx_word' title='bbox 0 0 60 10'><b>Caf</b>&eacute;</span> <span class='ocrx_word' title='bbox 70 0 120 10'>zu&shy;</span></span><br>\
    <span class='ocr_line' title='bbox 0 20 120 30'>sammen R & D</span></div></body></html>";

/// Returns a catalog with the public Work `log`, whose one page has the text of [`ALTO`].
fn catalog_with_alto() -> Workspace {
    let workspace = Workspace::with_sheet("id,title\nlog,Ship's log\nview,Harbour at dusk");
    workspace.write_picture("in/log.png", 1);
    workspace.write_old("in/log.xml", ALTO);
    workspace.run_ok("ingest in");
    workspace
}

#[test]
fn text_comes_from_a_pdf_or_a_file_beside_the_scan_with_divided_words_rejoined() {
    let workspace = Workspace::with_sheet("id\na\nb\nc\nd");
    workspace.write_pdf(
        "in/a.pdf",
        &[typeset(&["Title"]), typeset(&["The ferry-", "man rowed"])],
    );
    for (name, seed) in [("in/b.png", 1), ("in/tif/c.png", 2), ("in/d.png", 3)] {
        workspace.write_picture(name, seed);
    }
    workspace.write_old("in/b.hocr", HOCR);
    workspace.write_old("in/b.txt", "without positions");
    workspace.write_old("in/alto/c_alto.xml", ALTO);
    workspace.write_old(
        "in/d.png.txt",
        [0xff, 0xfe, b'O', 0, b'l', 0, 0xe9, 0, 13, 0, 10, 0],
    );
    assert_eq!(workspace.run_json("ingest in")[0]["text_pages"], 5);
    assert_eq!(workspace.run_ok("text a --page 2"), "The ferryman\nrowed\n");
    assert_eq!(workspace.run_ok("text b"), "Café zusammen\nR & D\n");
    assert_eq!(workspace.run_ok("text c"), "The Harbour\n<b>Łódź\n");
    assert_eq!(workspace.run_ok("text d"), "Olé\n");
    assert_eq!(workspace.run_json("ingest in")[0]["batch"], json!(null));
    workspace.run_ok("undo");
    assert!(workspace.run_json("search ferryman").is_empty());
    workspace.run_ok("verify");
}

#[test]
fn a_text_file_may_come_later_or_with_a_sheet_and_a_bad_one_costs_only_its_text() {
    let workspace = Workspace::new();
    workspace.write_picture("a.png", 1);
    workspace.write_picture("b.png", 2);
    workspace.write_old("a.txt", "lighthouse");
    workspace.write_old(
        "b.xml",
        "<!DOCTYPE alto [<!ENTITY a '&a;&a;'>]><alto>&a;</alto>",
    );
    let run = workspace
        .import("id,file\na,a.png\nb,b.png", "")
        .assert_success();
    assert!(format!("{}{}", run.stdout, run.stderr).contains("recorded without this text"));
    assert_eq!(workspace.search_ids("lighthouse kind:work", ""), "a");

    workspace.write_old("b.xml", ALTO);
    workspace.run_ok("ingest b.xml");
    assert_eq!(workspace.search_ids("lodz kind:work", ""), "b");
    workspace.write("a.txt", "windmill");
    workspace.run_ok("ingest a.png");
    assert_eq!(workspace.run_ok("text a"), "windmill\n");
}

#[test]
fn words_on_a_page_rank_below_the_description_and_work_in_every_form_of_query() {
    let workspace = catalog_with_alto();
    assert_eq!(workspace.ids("search harbours kind:work"), ["view", "log"]);
    assert_eq!(
        workspace.ids("search harbour kind:work --limit 1"),
        ["view"]
    );
    for query in ["text:harbour", "ship harb*", "has:text", "harbour -dusk"] {
        assert_eq!(
            workspace.ids(&format!("search {query} kind:work")),
            ["log"],
            "{query}"
        );
    }
    let count = |phrase| {
        workspace
            .run_args(&["search", phrase, "kind:work", "--json"])
            .json_lines()
            .len()
    };
    assert_eq!(
        [count("text:\"the harbour\""), count("text:\"harbour the\"")],
        [1, 0]
    );
    for query in ["harbour -lodz", "missing:text", "title:harbour"] {
        assert_eq!(
            workspace.ids(&format!("search {query} kind:work")),
            ["view"],
            "{query}"
        );
    }
    let expected =
        json!([{"id": workspace.scan_id("log.png"), "page": 1, "snippet": "The Harbour <b>Łódź"}]);
    assert_eq!(workspace.run_json("search lodz")[0]["matches"], expected);
    workspace
        .run("search lodz")
        .assert_contains("page 1: The Harbour");
}

#[test]
fn a_hit_opens_at_its_page_with_the_words_marked_where_they_are_shown() {
    let workspace = catalog_with_alto();
    workspace.run_ok("edit log display.rotation=180");
    let server = workspace.serve("");
    let results = server.client().get("/search?q=text:harbour");
    assert_eq!(results.select_texts(".snippets mark"), ["Harbour"]);
    let page = server
        .client()
        .get(&results.select_attributes(".snippets a", "href")[0]);
    assert_eq!(page.select_texts("#words mark"), ["Harbour"]);
    assert_eq!(page.select_attributes(".sheet rect", "x"), ["0.25", "0.8"]);
    assert!(page.select_texts("#words b").is_empty());
}

#[test]
fn iiif_offers_the_text_as_annotations_and_to_content_search() {
    let workspace = catalog_with_alto();
    let server = workspace.serve("");
    let get = |url: &str| {
        server
            .client()
            .get(&url[url.find("/iiif/").unwrap()..])
            .assert_status(200)
            .json()
    };
    let manifest = get(&format!("/iiif/{}/manifest.json", workspace.uuid("log")));
    let canvas = &manifest["items"][0];
    let lines = get(canvas["annotations"][0]["id"].as_str().unwrap());
    assert_eq!(lines["items"][0]["body"]["value"], "The Harbour");

    let target = format!("{}#xywh=60,9,30,9", canvas["id"].as_str().unwrap());
    let first = get(&format!(
        "{}?q=harbour",
        manifest["service"][0]["@id"].as_str().unwrap()
    ));
    assert_eq!(
        (&first["resources"][0]["on"], &first["hits"][0]["before"]),
        (&json!(target), &json!("The "))
    );
    let second = get(&format!(
        "{}?q=harbour",
        manifest["service"][1]["id"].as_str().unwrap()
    ));
    assert_eq!(second["items"][0]["target"], target);

    workspace.run_ok("publish site --base-url https://example.org");
    let scan = workspace.uuid(&workspace.scan_id("log.png"));
    assert!(
        workspace
            .read(&format!("site/iiif/{scan}/1/annotations.json"))
            .contains("The Harbour")
    );
    assert!(
        workspace
            .path(&format!("site/records/{}/pages.pdf", workspace.uuid("log")))
            .is_file()
    );
}

#[test]
fn a_transcription_is_in_history_outlasts_other_text_and_travels_in_an_export() {
    let workspace = catalog_with_alto();
    workspace.write("typed", "The Har-\nbour of Gdansk");
    workspace.run_ok("text log --page 1 --transcribe typed");
    workspace
        .run(&format!("history {}", workspace.scan_id("log.png")))
        .assert_contains("Gdansk");
    workspace.write("in/log.xml", ALTO.replace("The", "A"));
    workspace.run_ok("ingest in");
    assert_eq!(workspace.run_ok("text log"), "The Har-\nbour of Gdansk\n");
    assert_eq!(workspace.search_ids("text:harbour kind:work", ""), "log");

    for format in ["csv", "xlsx", "vra"] {
        workspace.run_ok(&format!("export {format} -o all.{format}"));
        workspace.run_ok(&format!("import all.{format} --catalog {format}.db"));
        assert_eq!(
            workspace.run_json(&format!("text log --catalog {format}.db"))[0]["source"],
            "transcription"
        );
    }
    workspace.run_ok("backup copy.db");
    assert!(
        workspace
            .run_ok("text log --catalog copy.db")
            .contains("Gdansk")
    );

    workspace.write_picture("rescan.png", 5);
    workspace
        .run(&format!(
            "ingest rescan.png --replaces {}",
            workspace.scan_id("log.png")
        ))
        .assert_contains("keeps the transcription");
    assert!(workspace.run_ok("text log").contains("Gdansk"));
    workspace.run_ok("undo");
    workspace.run_ok("undo");
    assert_eq!(workspace.run_json("text log")[0]["source"], "sidecar");
    workspace.run_ok("verify");
}

#[test]
fn two_transcribers_do_not_overwrite_each_other_and_a_contributor_cannot_change_an_approved_page() {
    let workspace = catalog_with_alto();
    workspace.add_user("cataloguer");
    workspace.add_user("contributor");
    let server = workspace.serve("");
    let client = server.log_in("cataloguer");
    let url = format!(
        "/records/{}/text/1/edit",
        workspace.uuid(&workspace.scan_id("log.png"))
    );
    let form = || client.get(&url).form(".transcription");
    let (first, second) = (form(), form());
    client
        .submit(&first.with_value("text", "First"))
        .assert_status(303);
    let refused = client
        .submit(&second.with_value("text", "Second"))
        .assert_status(409)
        .assert_contains("First");
    assert_eq!(workspace.run_ok("text log"), "First\n");
    client
        .submit(&refused.form(".transcription"))
        .assert_status(303);

    let contributor = server.log_in("contributor");
    contributor
        .submit(
            &contributor
                .get(&url)
                .form(".transcription")
                .with_value("text", "Third"),
        )
        .assert_status(403);
    assert_eq!(workspace.run_ok("text log"), "Second\n");
}

#[test]
fn verify_finds_a_stale_text_index_and_rebuild_repairs_it() {
    let workspace = catalog_with_alto();
    workspace
        .open_database()
        .execute("UPDATE page_words SET text = 'Quay'", [])
        .unwrap();
    workspace
        .run("verify")
        .assert_exit_code(1)
        .assert_contains("the text of 1 page");
    workspace.run_ok("rebuild");
    assert_eq!(workspace.search_ids("quay kind:work", ""), "log");
}

#[test]
fn a_records_pages_make_a_pdf_whose_words_can_be_read_back() {
    let workspace = catalog_with_alto();
    let many_characters: String = ('一'..).take(200).collect();
    workspace.write_picture("more/log_002.png", 2);
    workspace.write_old(
        "more/log_002.txt",
        format!("Second page\n{many_characters}"),
    );
    workspace.run_ok("ingest more");
    workspace.run_ok("export pdf id:log -o both.pdf");
    workspace.backdate("both.pdf");
    workspace.run_ok("add work id=both --catalog other.db");
    workspace.run_ok("ingest both.pdf --catalog other.db");
    let mut texts: Vec<String> = workspace
        .run_json("text both --catalog other.db")
        .iter()
        .map(|page| {
            page["text"]
                .as_str()
                .unwrap()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect();
    texts.sort();
    assert_eq!(
        texts,
        [
            format!("Second page {many_characters}"),
            "The Harbour <b>Łódź".to_owned()
        ]
    );
}

#[test]
fn without_tesseract_ocr_says_how_to_install_it() {
    let workspace = catalog_with_alto();
    CommandOutput::from_command(workspace.command().arg("ocr").env("PATH", ""))
        .assert_exit_code(3)
        .assert_contains("apt-get install tesseract-ocr");
}

#[test]
#[ignore = "needs Tesseract"]
fn tesseract_reads_only_the_pages_that_have_no_text() {
    let workspace = catalog_with_alto();
    workspace.write_pdf(
        "print.pdf",
        &[typeset(&["The lighthouse keeper", "rowed across the bay"])],
    );
    workspace.run_ok("ingest print.pdf --catalog other.db");
    let printed = workspace
        .ids("search has:file --catalog other.db")
        .remove(0);
    workspace.run_ok(&format!(
        "preview {printed} -o print.jpg --catalog other.db"
    ));
    std::fs::create_dir(workspace.path("more")).unwrap();
    image::open(workspace.path("print.jpg"))
        .unwrap()
        .rotate270()
        .save(workspace.path("more/view_001.png"))
        .unwrap();
    workspace.write_picture("more/view_002.png", 9);
    workspace.run_ok("ingest more --set display.rotation=90");

    workspace
        .run("ocr --language xyz")
        .assert_exit_code(1)
        .assert_contains("it has");
    assert_eq!(workspace.run_json("ocr")[0]["text_pages"], 2);
    assert_eq!(
        workspace.run_ok("text view --page 1"),
        "The lighthouse keeper\nrowed across the bay\n"
    );
    assert_eq!(workspace.run_json("text log")[0]["source"], "sidecar");
    assert_eq!(workspace.run_json("ocr")[0]["batch"], json!(null));

    let server = workspace.serve("");
    let page = server.client().get(&format!(
        "/records/{}/text/1?q=the",
        workspace.uuid(&workspace.scan_id("view_001.png"))
    ));
    let first = |name| {
        page.select_attributes(".sheet rect", name)[0]
            .parse::<f32>()
            .unwrap()
    };
    assert!((first("x") - 0.07).abs() < 0.02 && (first("y") - 0.115).abs() < 0.02);
    drop(server);
    workspace.run_ok("undo");
    assert!(workspace.run_json("search lighthouse").is_empty());
}
