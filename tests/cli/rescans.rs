//! Tests replacing a scan, and what staff are told when they record scans.

use std::fs;

use crate::workspace::{Workspace, join_fields};

fn letter_with_two_pages() -> Workspace {
    let workspace = Workspace::new();
    workspace.write_picture("scans/letter_1.png", 1);
    workspace.write_picture("scans/letter_2.png", 2);
    workspace.write_picture("again/letter_2.png", 3);
    workspace
        .import(
            "id,title,file\nletter,A letter,scans/letter_1.png|scans/letter_2.png\n",
            "",
        )
        .assert_success();
    workspace
}

fn pages(workspace: &Workspace) -> Vec<String> {
    let scans = workspace.run_json("search of:letter");
    scans
        .iter()
        .map(|scan| join_fields(scan, &["uuid", "sequence", "public"]))
        .collect()
}

#[test]
fn a_rescan_takes_the_place_of_a_page_and_can_be_undone() {
    let workspace = letter_with_two_pages();
    let before = pages(&workspace);
    workspace.run_ok("ingest again/letter_2.png --replaces scans/letter_2.png");
    assert_eq!(pages(&workspace), before);
    assert_eq!(
        workspace.show("letter_2.png")["file"]["path"],
        "again/letter_2.png"
    );
    workspace.run_ok("undo");
    assert_eq!(
        workspace.show("letter_2.png")["file"]["path"],
        "scans/letter_2.png"
    );
    workspace.run_ok("verify");
    workspace
        .run("ingest again --replaces letter")
        .assert_exit_code(1)
        .assert_contains("is not a scan");
}

#[test]
fn an_upload_on_a_scans_page_replaces_it() {
    let workspace = letter_with_two_pages();
    let before = pages(&workspace);
    let server = workspace.serve("");
    let client = server.client();
    let form = client
        .get(&format!("/records/{}", workspace.uuid("letter_2.png")))
        .form("[action='/scans']");
    let inputs: Vec<(&str, &str)> = form
        .inputs
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_str()))
        .collect();
    let bytes = fs::read(workspace.path("again/letter_2.png")).unwrap();
    client
        .follow_redirect(client.upload("/scans", &inputs, &[("new.png", &bytes)]))
        .assert_contains("new.png replaced a scan of A letter");
    assert_eq!(pages(&workspace), before);
}

#[test]
fn an_upload_with_a_pages_name_offers_to_replace_that_page() {
    let workspace = letter_with_two_pages();
    let before = pages(&workspace);
    let server = workspace.serve("");
    let client = server.client();
    let bytes = fs::read(workspace.path("again/letter_2.png")).unwrap();
    let result = client.follow_redirect(client.upload("/scans", &[], &[("letter_2.png", &bytes)]));
    client
        .follow_redirect(client.submit(&result.form(".hint form")))
        .assert_contains("has replaced the old one");
    assert_eq!(pages(&workspace), before);
    assert!(
        join_fields(&workspace.show("letter_2.png")["file"], &["path"])
            .starts_with("catalog.db.uploads/")
    );
}

#[test]
fn lost_files_are_named_and_a_good_copy_takes_their_place() {
    let workspace = letter_with_two_pages();
    let copies = ["scans/letter_1.png", "scans/letter_2.png"]
        .map(|name| fs::read(workspace.path(name)).unwrap());
    fs::remove_file(workspace.path("scans/letter_1.png")).unwrap();
    workspace.write("scans/letter_2.png", "damaged");
    workspace.run("verify").assert_exit_code(1);
    let server = workspace.serve("");
    let client = server.client();
    for path in [
        "/dashboard".to_owned(),
        format!("/records/{}", workspace.uuid("letter")),
    ] {
        client
            .get(&path)
            .assert_contains("letter_1.png, a scan of A letter, is missing")
            .assert_contains("letter_2.png, a scan of A letter, has changed");
    }
    let upload = client.upload(
        "/scans",
        &[],
        &[("a.png", &copies[0]), ("b.png", &copies[1])],
    );
    client
        .follow_redirect(upload)
        .assert_contains("Missing or damaged, and found again: 2.");
    workspace.run_ok("verify");
}

#[test]
fn the_report_lists_where_each_file_went_with_the_unmatched_first() {
    let workspace =
        Workspace::with_sheet("id,title,file\nabbey,The abbey,\nmill,The mill,mill.png\n");
    for (name, seed) in ["new/abbey.png", "new/mill.png", "new/stray.png"]
        .into_iter()
        .zip(1..)
    {
        workspace.write_picture(name, seed);
    }
    let server = workspace.serve("--scan-root .");
    let client = server.client();
    let result = client.follow_redirect(client.post("/scans/folder", &[("folder", "new")]));
    assert_eq!(
        result.select_texts(".placed li"),
        [
            "Unmatched stray.png matched no record, and is under the provisional Work stray",
            "mill.png was awaited by The mill (mill)",
            "abbey.png was added to The abbey (abbey)",
        ]
    );
}

#[test]
fn a_folder_is_filed_under_one_record_only_after_a_question() {
    let workspace = letter_with_two_pages();
    let server = workspace.serve("--scan-root .");
    let client = server.client();
    let form = client
        .get("/scans?folder=again")
        .form("[action='/scans/folder']")
        .with_value("of", "letter");
    let question = client
        .submit(&form)
        .assert_status(200)
        .assert_contains("There is 1 file in again");
    assert_eq!(pages(&workspace).len(), 2);
    client.follow_redirect(client.submit(&question.form("main form").with_value("of", "letter")));
    assert_eq!(pages(&workspace).len(), 3);
}

#[test]
fn an_unmounted_scan_folder_leaves_the_upload_form_working() {
    let workspace = letter_with_two_pages();
    let server = workspace.serve("--scan-root again");
    fs::remove_dir_all(workspace.path("again")).unwrap();
    server
        .client()
        .get("/scans")
        .assert_status(200)
        .assert_contains("cannot be reached")
        .assert_contains("Drop scans here");
}

#[test]
fn each_page_shows_its_own_number_and_size() {
    let workspace = letter_with_two_pages();
    let mut bytes = std::io::Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
    for (width, height) in [(40, 30), (20, 50)] {
        encoder
            .write_image::<tiff::encoder::colortype::Gray8>(
                width,
                height,
                &vec![9; (width * height) as usize],
            )
            .unwrap();
    }
    workspace.write("letter_3.tif", bytes.into_inner());
    workspace.backdate("letter_3.tif");
    workspace.run_ok("ingest letter_3.tif");
    let server = workspace.serve("");
    let page_of = |id| {
        server
            .client()
            .get(&format!("/records/{}", workspace.uuid(id)))
    };
    assert_eq!(
        page_of("letter_2.png").select_texts(".caption p a"),
        ["Page 2"]
    );
    let tiff_page = page_of("letter_3.tif");
    assert_eq!(
        tiff_page.select_attributes(".strip img", "alt"),
        ["Page 3", "Page 4"]
    );
    let facts = tiff_page.select_attributes(".strip a", "data-facts");
    assert!(
        facts[0].starts_with("40 × 30") && facts[1].starts_with("20 × 50"),
        "{facts:?}"
    );
}

#[test]
fn a_file_that_is_another_scan_replaces_nothing() {
    let workspace = letter_with_two_pages();
    workspace.run_ok("edit letter_1.png access=staff");
    workspace.write_picture("desk/copy.png", 1);
    workspace
        .run("ingest desk/copy.png --replaces scans/letter_2.png")
        .assert_exit_code(1)
        .assert_contains("the scan \"letter_1.png\" of \"A letter\"");
}

#[test]
fn a_replaced_scan_does_not_come_back_when_its_folder_is_recorded_again() {
    let workspace = letter_with_two_pages();
    workspace.run_ok("ingest again/letter_2.png --replaces scans/letter_2.png");
    let run = workspace.run("ingest scans --json");
    assert_eq!(run.problems("warnings"), ["duplicate-scan"]);
    assert_eq!(pages(&workspace).len(), 2);
    workspace.run_ok("undo");
    assert_eq!(workspace.run("ingest again --json").counts()[0], 1);
}

#[test]
fn each_of_several_rescans_has_its_own_remedy() {
    let workspace = letter_with_two_pages();
    workspace.write_picture("again/letter_1.png", 4);
    let report = workspace.run_json("ingest again --of letter").remove(0);
    let warnings = report["warnings"].as_array().unwrap();
    let hints = warnings
        .iter()
        .filter(|warning| warning["code"] == "same-name" && warning["hint"].is_string());
    assert_eq!(hints.count(), 2);
}

#[test]
fn an_unmatched_scan_is_filed_by_uploading_it_for_a_record_named_by_its_title() {
    let workspace = letter_with_two_pages();
    workspace.write_picture("stray.png", 5);
    workspace.run_ok("ingest stray.png");
    let server = workspace.serve("");
    let client = server.client();
    let token = client
        .get("/scans")
        .select_attributes("[name=token]", "value")
        .remove(0);
    let bytes = fs::read(workspace.path("stray.png")).unwrap();
    client
        .follow_redirect(client.upload(
            "/scans",
            &[("token", &token), ("of", "a letter")],
            &[("stray.png", &bytes)],
        ))
        .assert_contains("was added to A letter");
    assert_eq!(workspace.show("stray.png")["of"], "letter");
    assert_eq!(workspace.search_ids("is:provisional", ""), "");
}
