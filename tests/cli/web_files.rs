//! Files, to and from a browser: scans, sheets and pictures.

use std::fs;

use crate::desk::{Desk, blotches, pick, texts};

fn png(seed: u64) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    blotches(seed, 240, 180)
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}

fn uploaded(desk: &Desk) -> Vec<String> {
    let files = walkdir::WalkDir::new(desk.path("catalog.db.uploads"))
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
    let desk = Desk::with_sheet("id,title,series,box\na,Letter,1,4");
    let served = desk.serve("");
    let client = served.client();
    let send = |files: &[(&str, &[u8])]| {
        client.follow(client.upload("/scans", &[("of", &desk.uuid("a"))], files))
    };
    send(&[
        ("../../page.png", &png(1)),
        ("page.png", &png(2)),
        ("notes.txt", b"no picture"),
    ])
    .says("2 created")
    .says("notes.txt: not an image");
    send(&[("page.png", &png(3))]).says("1 created");
    assert_eq!(uploaded(&desk), ["page (2).png", "page.png", "page.png"]);
    assert!(desk.ids("search of:a").len() == 3 && desk.ok("verify --json").is_empty());

    let mut copy = std::io::Cursor::new(Vec::new());
    image::load_from_memory(&png(2))
        .unwrap()
        .thumbnail(150, 150)
        .grayscale()
        .write_to(&mut copy, image::ImageFormat::Jpeg)
        .unwrap();
    client
        .upload("/trace", &[], &[("copy.jpg", copy.get_ref())])
        .says("alike")
        .says("Original 1, Box 4");
    assert_eq!(uploaded(&desk).len(), 3);
}

#[test]
fn an_upload_past_the_limit_is_refused_and_nothing_is_kept() {
    let desk = Desk::with_sheet("id\na");
    let served = desk.serve("--upload-limit 1");
    served
        .client()
        .with("Content-Length", "9000000000")
        .upload("/scans", &[], &[])
        .is(413)
        .says("1 MB");
    served
        .client()
        .upload(
            "/scans",
            &[],
            &[("a.png", &png(1)), ("b.tif", &vec![0; 999_999])],
        )
        .is(413);
    assert!(uploaded(&desk).is_empty());
}

#[test]
fn a_folder_is_picked_only_beneath_the_scan_root() {
    let desk = Desk::with_sheet("id\na");
    desk.picture("root/monday/a_1.png", 1);
    desk.picture("outside/b.png", 2);
    #[cfg(unix)]
    std::os::unix::fs::symlink(desk.path("outside"), desk.path("root/link")).unwrap();
    let served = desk.serve("--scan-root root");
    let client = served.client();
    for path in [
        "../outside",
        "monday/../../outside",
        "link",
        desk.path("outside").to_str().unwrap(),
    ] {
        client.get(&format!("/scans?folder={path}")).is(404);
        client.post("/scans/folder", &[("folder", path)]).is(404);
    }
    let form = client
        .get("/scans?folder=monday")
        .says("1 image file")
        .form("[action='/scans/folder']");
    client.follow(client.submit(&form)).says("1 created");
    assert_eq!(pick(&desk.show("a_1.png"), &["of"]), "a");
    desk.serve("")
        .client()
        .post("/scans/folder", &[("folder", "")])
        .is(404);
}

#[test]
fn no_request_reads_a_file_by_its_path() {
    let desk = Desk::with_sample();
    desk.picture("outside/b.png", 2);
    let served = desk.serve("--scan-root sample_data");
    let (client, scan) = (served.client(), desk.uuid("photo-1.jpg"));
    for path in [
        "/assets/..%2Fcatalog.db",
        &format!("/images/{scan}/..%2F..%2Fcatalog.db"),
        &format!("/images/{scan}/preview-2.jpg"),
        "/catalog.db",
    ] {
        client.get(path).is(404);
    }
    fs::copy(
        desk.path("sample_data/scans/photo-1.jpg"),
        desk.path("copy.jpg"),
    )
    .unwrap();
    client.get("/trace?q=copy.jpg").says("No match");
    let sheet = format!(
        "id,file\nx,../outside/b.png\ny,{}",
        desk.path("copy.jpg").display()
    );
    let form = client
        .follow(client.upload("/import", &[], &[("s.csv", sheet.as_bytes())]))
        .form("main form");
    client
        .follow(client.submit(&form.with("step", "import")))
        .says("Imported");
    assert_eq!(desk.ids("search status:awaited").len(), 2);
}

#[test]
fn a_picture_is_a_jpeg_that_the_browser_may_keep_until_it_is_closed() {
    let desk = Desk::with_sample();
    let served = desk.serve("--public");
    let address = format!("/images/{}/thumbnail.jpg", desk.uuid("plan-1-front.tif"));
    let picture = served.client().get(&address).is(200);
    assert_eq!(
        image::load_from_memory_with_format(&picture.body, image::ImageFormat::Jpeg)
            .unwrap()
            .width(),
        400
    );
    let returning = served
        .client()
        .with("If-None-Match", &picture.header("etag"));
    returning.get(&address).is(304);
    desk.ok("edit pratt access=staff");
    returning.get(&address).is(404);
}

#[test]
fn a_guessed_encoding_can_be_checked_and_changed_before_the_import() {
    let desk = Desk::with_sheet("id\nold");
    let served = desk.serve("");
    let client = served.client();
    let sheet = b"id,title\na,Caf\xe9";
    let guessed = client
        .follow(client.upload("/import", &[], &[("a.csv", sheet)]))
        .says("guessed to be Windows-1252")
        .says("Café");
    assert!(!guessed.text().contains("--encoding"));
    let form = guessed.form("main form").with("encoding", "utf-8");
    let refused = client
        .submit(&form.with("step", "map"))
        .is(422)
        .says("line 2 has bytes that are not UTF-8");
    let form = refused.form("main form").with("encoding", "mac-roman");
    let chosen = client
        .submit(&form.with("step", "map"))
        .says("Mac Roman text");
    assert_eq!(chosen.texts("tbody tr:nth-child(2) .sample"), ["CafÈ"]);
    let tried = client.follow(client.submit(&chosen.form("main form").with("step", "try")));
    client
        .follow(client.submit(&tried.form(".notice form").with("step", "import")))
        .says("Imported: 1 created");
    assert_eq!(desk.show("a")["title"], "CafÈ");
}

#[test]
fn a_sheet_is_mapped_tried_imported_and_undone() {
    let desk = Desk::with_sheet("id\nold");
    desk.picture("root/deep/one.png", 1);
    let served = desk.serve("--scan-root root");
    let client = served.client();
    let sheet =
        "Identifier,Title,Whatnot,Filename,Photographer\n1,Pier,Ships,one.png,Doe\nold,Clash,,,";
    let mapping = client
        .follow(client.upload("/import", &[], &[("my list.csv", sheet.as_bytes())]))
        .says("2 rows");
    assert_eq!(mapping.texts("tbody tr:nth-child(3) .sample"), ["Ships"]);
    let form = mapping
        .form("main form")
        .with("to.2", "subject")
        .with("step", "try");
    let refused = client
        .follow(client.submit(&form))
        .says("my list.csv, row 3")
        .says("“Change existing records”");
    assert!(refused.texts("[value=import]").is_empty());
    let again = client
        .submit(&refused.form(".notice form").with("step", "map"))
        .form("main form");
    assert!(again.holds("subject"));
    let tried = client
        .follow(client.submit(&again.with("skip_bad", "on").with("step", "try")))
        .says("Nothing is stored yet")
        .says("Pier");
    assert_eq!(desk.found("", ""), "old");
    let done = client
        .follow(client.submit(&tried.form(".notice form").with("step", "import")))
        .says("Imported: 2 created");
    assert_eq!(
        (
            texts(&desk.show("1"), "subject"),
            texts(&desk.show("1"), "creator")
        ),
        (vec!["Ships"], vec!["Doe"])
    );
    assert_eq!(desk.show("one.png")["file"]["status"], "present");
    assert!(
        client
            .get(&done.attributes("[href$=rejected]", "href")[0])
            .text()
            .contains("Clash")
    );
    client.submit(&done.form(".notice form")).is(303);
    assert_eq!(desk.found("", ""), "old");
    client
        .follow(client.upload("/import", &[], &[("a.png", &png(1))]))
        .is(422)
        .says("a.png");
}
