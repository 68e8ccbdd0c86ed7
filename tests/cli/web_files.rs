//! Tests uploading scans and sheets, and downloading pictures, through the web server.

use std::fs;

use crate::workspace::{Workspace, field_texts, join_fields, random_image};

fn png(seed: u64) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    random_image(seed, 240, 180)
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}

fn uploaded(workspace: &Workspace) -> Vec<String> {
    let files = walkdir::WalkDir::new(workspace.path("catalog.db.uploads"))
        .sort_by_file_name()
        .into_iter()
        .flatten();
    files
        .filter(|file| file.file_type().is_file())
        .map(|file| file.file_name().to_string_lossy().into_owned())
        .collect()
}

#[test]
fn uploads_land_beside_the_catalog_and_never_overwrite() {
    let workspace = Workspace::with_sheet("id,title,series,box\na,Letter,1,4");
    let server = workspace.serve("");
    let client = server.client();
    let send = |files: &[(&str, &[u8])]| {
        client.follow_redirect(client.upload("/scans", &[("of", &workspace.uuid("a"))], files))
    };
    send(&[
        ("../../page.png", &png(1)),
        ("page.png", &png(2)),
        ("notes.txt", b"no picture"),
    ])
    .assert_contains("recorded 2")
    .assert_contains("notes.txt: not an image");
    send(&[("page.png", &png(3))]).assert_contains("recorded 1");
    assert_eq!(
        uploaded(&workspace),
        ["page (2).png", "page.png", "page.png"]
    );
    assert!(
        workspace.ids("search of:a").len() == 3 && workspace.run_ok("verify --json").is_empty()
    );

    let mut copy = std::io::Cursor::new(Vec::new());
    image::load_from_memory(&png(2))
        .unwrap()
        .thumbnail(150, 150)
        .grayscale()
        .write_to(&mut copy, image::ImageFormat::Jpeg)
        .unwrap();
    client
        .upload("/trace", &[], &[("copy.jpg", copy.get_ref())])
        .assert_contains("alike")
        .assert_contains("Original 1, Box 4");
    assert_eq!(uploaded(&workspace).len(), 3);
}

#[test]
fn an_upload_past_the_limit_is_refused_and_nothing_is_kept() {
    let workspace = Workspace::with_sheet("id\na");
    let server = workspace.serve("--upload-limit 1");
    server
        .client()
        .with_header("Content-Length", "9000000000")
        .upload("/scans", &[], &[])
        .assert_status(413)
        .assert_contains("1 MB");
    server
        .client()
        .upload(
            "/scans",
            &[],
            &[("a.png", &png(1)), ("b.tif", &vec![0; 999_999])],
        )
        .assert_status(413);
    assert!(uploaded(&workspace).is_empty());
}

#[test]
fn a_folder_is_picked_only_beneath_the_scan_root() {
    let workspace = Workspace::with_sheet("id\na");
    workspace.write_picture("root/monday/a_1.png", 1);
    workspace.write_picture("outside/b.png", 2);
    #[cfg(unix)]
    std::os::unix::fs::symlink(workspace.path("outside"), workspace.path("root/link")).unwrap();
    let server = workspace.serve("--scan-root root");
    let client = server.client();
    for path in [
        "../outside",
        "monday/../../outside",
        "link",
        workspace.path("outside").to_str().unwrap(),
    ] {
        client
            .get(&format!("/scans?folder={path}"))
            .assert_status(404);
        client
            .post("/scans/folder", &[("folder", path)])
            .assert_status(404);
    }
    let form = client
        .get("/scans?folder=monday")
        .assert_contains("1 scan")
        .form("[action='/scans/folder']");
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("recorded 1");
    assert_eq!(join_fields(&workspace.show("a_1.png"), &["of"]), "a");
    workspace
        .serve("")
        .client()
        .post("/scans/folder", &[("folder", "")])
        .assert_status(404);
}

#[test]
fn no_request_reads_a_file_by_its_path() {
    let workspace = Workspace::with_sample();
    workspace.write_picture("outside/b.png", 2);
    let server = workspace.serve("--scan-root sample_data");
    let client = server.client();
    let scan = workspace.uuid("photo-1.jpg");
    for path in [
        "/assets/..%2Fcatalog.db",
        &format!("/images/{scan}/..%2F..%2Fcatalog.db"),
        &format!("/images/{scan}/preview-2.jpg"),
        "/catalog.db",
    ] {
        client.get(path).assert_status(404);
    }
    fs::copy(
        workspace.path("sample_data/scans/photo-1.jpg"),
        workspace.path("copy.jpg"),
    )
    .unwrap();
    client.get("/trace?q=copy.jpg").assert_contains("No match");
    let sheet = format!(
        "id,file\nx,../outside/b.png\ny,{}",
        workspace.path("copy.jpg").display()
    );
    let form = client
        .follow_redirect(client.upload("/import", &[], &[("s.csv", sheet.as_bytes())]))
        .form("main form");
    client
        .follow_redirect(client.submit(&form.with_value("step", "import")))
        .assert_contains("Imported");
    assert_eq!(workspace.ids("search status:awaited").len(), 2);
}

#[test]
fn a_picture_is_a_jpeg_that_the_browser_may_keep_until_it_is_closed() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("--public");
    let address = format!(
        "/images/{}/thumbnail.jpg",
        workspace.uuid("plan-1-front.tif")
    );
    let picture = server.client().get(&address).assert_status(200);
    assert_eq!(
        image::load_from_memory_with_format(&picture.body, image::ImageFormat::Jpeg)
            .unwrap()
            .width(),
        400
    );
    let returning = server
        .client()
        .with_header("If-None-Match", &picture.header("etag"));
    returning.get(&address).assert_status(304);
    workspace.run_ok("edit pratt access=staff");
    returning.get(&address).assert_status(404);
}

#[test]
fn a_guessed_encoding_can_be_checked_and_changed_before_the_import() {
    let workspace = Workspace::with_sheet("id\nold");
    let server = workspace.serve("");
    let client = server.client();
    let sheet = b"id,title\na,Caf\xe9";
    let guessed = client
        .follow_redirect(client.upload("/import", &[], &[("a.csv", sheet)]))
        .assert_contains("guessed to be Windows-1252")
        .assert_contains("Café");
    assert!(!guessed.text().contains("--encoding"));
    let form = guessed.form("main form").with_value("encoding", "utf-8");
    let refused = client
        .submit(&form.with_value("step", "map"))
        .assert_status(422)
        .assert_contains("line 2 has bytes that are not UTF-8");
    let form = refused
        .form("main form")
        .with_value("encoding", "mac-roman");
    let chosen = client
        .submit(&form.with_value("step", "map"))
        .assert_contains("Mac Roman text");
    assert_eq!(
        chosen.select_texts("tbody tr:nth-child(2) .sample"),
        ["CafÈ"]
    );
    let dry_run =
        client.follow_redirect(client.submit(&chosen.form("main form").with_value("step", "try")));
    client
        .follow_redirect(client.submit(&dry_run.form(".notice form").with_value("step", "import")))
        .assert_contains("Imported: 1 created");
    assert_eq!(workspace.show("a")["title"], "CafÈ");
}

#[test]
fn a_sheet_is_mapped_tried_imported_and_undone() {
    let workspace = Workspace::with_sheet("id\nold");
    workspace.write_picture("root/deep/one.png", 1);
    let server = workspace.serve("--scan-root root");
    let client = server.client();
    let sheet =
        "Identifier,Title,Whatnot,Filename,Photographer\n1,Pier,Ships,one.png,Doe\nold,Clash,,,";
    let mapping = client
        .follow_redirect(client.upload("/import", &[], &[("my list.csv", sheet.as_bytes())]))
        .assert_contains("2 rows");
    assert_eq!(
        mapping.select_texts("tbody tr:nth-child(3) .sample"),
        ["Ships"]
    );
    let form = mapping
        .form("main form")
        .with_value("to.2", "subject")
        .with_value("step", "try");
    let refused = client
        .follow_redirect(client.submit(&form))
        .assert_contains("my list.csv, row 3")
        .assert_contains("“Change existing records”");
    assert!(refused.select_texts("[value=import]").is_empty());
    let again = client
        .submit(&refused.form(".notice form").with_value("step", "map"))
        .form("main form");
    assert!(again.has_value("subject"));
    let dry_run = client
        .follow_redirect(
            client.submit(&again.with_value("skip_bad", "on").with_value("step", "try")),
        )
        .assert_contains("Nothing is stored yet")
        .assert_contains("Pier");
    assert_eq!(workspace.search_ids("", ""), "old");
    let done = client
        .follow_redirect(client.submit(&dry_run.form(".notice form").with_value("step", "import")))
        .assert_contains("Imported: 2 created");
    assert_eq!(
        (
            field_texts(&workspace.show("1"), "subject"),
            field_texts(&workspace.show("1"), "creator")
        ),
        (vec!["Ships"], vec!["Doe"])
    );
    assert_eq!(workspace.show("one.png")["file"]["status"], "present");
    assert!(
        client
            .get(&done.select_attributes("[href$=rejected]", "href")[0])
            .text()
            .contains("Clash")
    );
    client.submit(&done.form(".notice form")).assert_status(303);
    assert_eq!(workspace.search_ids("", ""), "old");
    client
        .follow_redirect(client.upload("/import", &[], &[("a.png", &png(1))]))
        .assert_status(422)
        .assert_contains("a.png");
}
