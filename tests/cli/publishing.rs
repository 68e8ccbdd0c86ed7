//! Tests the published site, and the IIIF that the site and the server provide.

use scraper::{Html, Selector};
use serde_json::{Value, json};

use crate::workspace::Workspace;

const BASE: &str = "https://example.org/town%20archive/";
const PUBLISH: &str = "publish site --base-url \"https://example.org/town archive\"";

fn publish(workspace: &Workspace) -> [u64; 2] {
    let report = workspace.run_json(PUBLISH).remove(0);
    ["written", "removed"].map(|count| report[count].as_u64().unwrap())
}

fn document(workspace: &Workspace, path: &str) -> Value {
    serde_json::from_str(&workspace.read(&format!("site/{path}"))).unwrap()
}

/// Checks every link on every page, and every URL within the site that another file holds.
#[track_caller]
fn assert_no_broken_links(workspace: &Workspace) {
    let files = workspace.read_tree("site");
    let mut count = 0;
    for (name, text) in files
        .iter()
        .filter_map(|(name, bytes)| Some((name, str::from_utf8(bytes).ok()?)))
    {
        let mut links: Vec<String> = text
            .split(BASE)
            .skip(1)
            .map(|rest| rest.split(['"', '<']).next().unwrap().to_owned())
            .collect();
        // Canvas ids identify parts of a manifest, and are not files.
        links.retain(|link| !link.contains("/canvas"));
        let page = Html::parse_document(if name.ends_with(".html") { text } else { "" });
        for attribute in [
            "href",
            "src",
            "action",
            "data-large",
            "data-preview",
            "data-record",
        ] {
            for element in page.select(&Selector::parse(&format!("[{attribute}]")).unwrap()) {
                let link = element.attr(attribute).unwrap().split('#').next().unwrap();
                let path = link.trim_start_matches("../");
                let up = link.matches("../").count();
                if !link.is_empty() && !link.starts_with("http") {
                    assert_eq!(up, name.matches('/').count(), "{name}: {link}");
                    links.push(path.to_owned());
                }
            }
        }
        for link in links {
            let exists = ["", "index.html", "/info.json"]
                .iter()
                .any(|end| files.contains_key(&format!("{link}{end}")));
            assert!(exists, "{name}: {link}");
            count += 1;
        }
    }
    assert!(count > 100);
}

#[test]
fn the_published_sample_has_no_broken_link_and_no_master() {
    let workspace = Workspace::with_sample();
    workspace.run_ok("edit pratt theme=Buildings sub_theme=Halls");
    workspace.run_ok("edit poster-1 theme=東京 subject=../Con");
    workspace.run_ok("settings repository=Town repository.email=ask@example.org");
    publish(&workspace);
    assert_no_broken_links(&workspace);
    let site = workspace.read_tree("site");
    let masters = workspace.read_tree("sample_data/scans");
    assert!(
        site.values()
            .all(|file| !masters.values().any(|master| master == file))
    );
    let page = workspace.read(&format!(
        "site/records/{}/index.html",
        workspace.uuid("pratt")
    ));
    assert!(
        [
            "Box 4",
            "Citation",
            "ask@example.org",
            "vra.xml",
            "manifest.json"
        ]
        .iter()
        .all(|text| page.contains(text))
    );
    assert!(
        workspace
            .read("site/decades/1930s/index.html")
            .contains("Central Hall")
    );
    assert!(
        workspace
            .read("site/subjects/library-buildings/index.html")
            .contains("Camp Beauregard")
    );
    assert!(
        workspace
            .read(&format!("site/records/{}/ead.xml", workspace.uuid("99")))
            .contains("Central Hall")
    );
    assert_eq!(
        workspace
            .read("site/sitemap.xml")
            .matches("/records/")
            .count(),
        workspace.run_json("export jsonl").len()
    );
}

#[test]
fn long_lists_and_awkward_text_leave_no_link_broken() {
    let rows: String = (0..110)
        .map(|n| format!("w{n},1,2,Maps,Coasts,{} BCE\n", 40 + n % 2))
        .collect();
    let workspace = Workspace::with_sheet(&format!("id,series,box,subject,theme,date\n{rows}"));
    for workspace in [
        workspace,
        crate::round_trip::awkward_catalog(1),
        crate::round_trip::awkward_catalog(2),
    ] {
        publish(&workspace);
        assert_no_broken_links(&workspace);
    }
}

#[test]
fn publishing_again_touches_only_what_changed_and_removes_what_is_closed() {
    let workspace = Workspace::with_sample();
    publish(&workspace);
    workspace.write("site/CNAME", "example.org");
    let before = workspace.read_tree("site");
    let work = workspace.uuid("beauregard");
    let scan = workspace.uuid("postcard-1.jpg");
    assert_eq!(publish(&workspace), [0, 0]);
    workspace.run_ok("edit beauregard id=camp");
    let [written, removed] = publish(&workspace);
    assert!(
        (1..15).contains(&written)
            && removed == 0
            && workspace.read_tree("site").keys().eq(before.keys())
    );

    workspace.run_ok("edit camp access=staff");
    assert!(
        workspace
            .run_ok(&format!("{PUBLISH} --dry-run"))
            .contains("would")
            && workspace.path(&format!("site/images/{scan}")).exists()
    );
    publish(&workspace);
    assert_no_broken_links(&workspace);
    for (name, bytes) in workspace.read_tree("site") {
        let name_and_content = name + &String::from_utf8_lossy(&bytes).to_lowercase();
        assert!(
            ![&work, &scan, "beauregard"]
                .iter()
                .any(|private_text| name_and_content.contains(private_text)),
            "{name_and_content}"
        );
    }
    assert!(!workspace.path(&format!("site/iiif/{scan}")).exists());
    workspace.run_ok("edit camp access=public id=beauregard");
    workspace.write("site/index.html", "spoilt");
    publish(&workspace);
    assert!(workspace.read_tree("site") == before);
}

#[test]
fn publish_never_changes_a_file_that_it_did_not_write() {
    let workspace = Workspace::with_sheet("id\na");
    workspace.write("site/notes.txt", "mine");
    workspace
        .run(PUBLISH)
        .assert_exit_code(1)
        .assert_contains("\"notes.txt\"");
    assert_eq!(workspace.read_tree("site").len(), 1);
    std::fs::rename(
        workspace.path("site/notes.txt"),
        workspace.path("notes.txt"),
    )
    .unwrap();
    publish(&workspace);
    workspace.write(
        "site/.vracat-site",
        workspace.read("site/.vracat-site") + "../notes.txt\t\n",
    );
    workspace.write("site/subjects/coasts/index.html", "mine");
    publish(&workspace);
    workspace.run_ok("edit a subject=Coasts");
    workspace
        .run(PUBLISH)
        .assert_exit_code(1)
        .assert_contains("not its own")
        .assert_contains("no longer public");
    assert_eq!(
        [
            workspace.read("notes.txt"),
            workspace.read("site/subjects/coasts/index.html")
        ],
        ["mine", "mine"]
    );
    workspace
        .run("publish other --base-url example.org")
        .assert_exit_code(2)
        .assert_contains("not the web address");
    workspace
        .run("publish other")
        .assert_exit_code(2)
        .assert_contains("--base-url");
}

#[test]
fn a_missing_master_gets_a_placeholder_until_it_is_back() {
    let workspace = Workspace::with_sample();
    std::fs::rename(
        workspace.path("sample_data/scans/photo-1.jpg"),
        workspace.path("away.jpg"),
    )
    .unwrap();
    workspace
        .run(PUBLISH)
        .assert_success()
        .assert_contains("photo-1.jpg: the scan is not where it was recorded");
    assert_no_broken_links(&workspace);
    std::fs::rename(
        workspace.path("away.jpg"),
        workspace.path("sample_data/scans/photo-1.jpg"),
    )
    .unwrap();
    assert!(
        !workspace
            .run(PUBLISH)
            .assert_success()
            .stderr
            .contains("photo-1.jpg")
    );
}

#[test]
fn users_text_stays_text_in_the_data_for_search_engines_and_viewers() {
    let workspace = Workspace::with_sample();
    workspace.run_ok("edit pratt title=</script><b> description=<i>a&b</i>");
    publish(&workspace);
    let page = Html::parse_document(&workspace.read(&format!(
        "site/records/{}/index.html",
        workspace.uuid("pratt")
    )));
    let script: String = page
        .select(&Selector::parse("script[type]").unwrap())
        .flat_map(|script| script.text())
        .collect();
    let data: Value = serde_json::from_str(&script).unwrap();
    assert_eq!(
        [
            &data["name"],
            &data["dateCreated"],
            &data["creator"][0]["name"]
        ],
        ["</script><b>", "1932", "Friz, Clyde H."]
    );
    let manifest = document(
        &workspace,
        &format!("iiif/{}/manifest.json", workspace.uuid("pratt")),
    );
    assert_eq!(
        manifest["summary"]["none"][0],
        "<span>&lt;i&gt;a&amp;b&lt;/i&gt;</span>"
    );
}

#[test]
fn the_site_and_the_server_give_the_same_iiif_and_each_size_is_true() {
    let workspace = Workspace::with_sample();
    crate::workspace::random_image(1, 3301, 1777)
        .save(workspace.path("wide.png"))
        .unwrap();
    workspace.backdate("wide.png");
    workspace.run_ok("ingest wide.png --of plan-1");
    workspace.run_ok("edit plan-1 theme=Plans rights=https://creativecommons.org/licenses/by/4.0/");
    workspace.run_ok("edit plan-1-front.tif sequence=9");
    publish(&workspace);
    let manifest = document(
        &workspace,
        &format!("iiif/{}/manifest.json", workspace.uuid("plan-1")),
    );
    assert_eq!(
        manifest["rights"],
        "http://creativecommons.org/licenses/by/4.0/"
    );
    let canvases = manifest["items"].as_array().unwrap();
    let scans = ["plan-1-back.tif", "wide.png", "plan-1-front.tif"].map(|id| workspace.uuid(id));
    assert!(
        canvases.iter().map(|canvas| &canvas["id"]).eq(&scans
            .each_ref()
            .map(|scan| json!(format!("{BASE}iiif/{scan}/1/canvas"))))
    );
    assert_eq!(
        [&canvases[1]["width"], &canvases[1]["height"]],
        [3000, 1615]
    );
    for size in document(&workspace, &format!("iiif/{}/1/info.json", scans[1]))["sizes"]
        .as_array()
        .unwrap()
    {
        let path = format!(
            "site/iiif/{}/1/full/{},{}/0/default.jpg",
            scans[1], size["width"], size["height"]
        );
        let (width, height) = image::image_dimensions(workspace.path(&path)).unwrap();
        assert_eq!(*size, json!({ "width": width, "height": height }));
    }
    for (of, count) in [
        (workspace.uuid("99/1/15"), 3),
        (workspace.uuid("99"), 1),
        ("exhibits/plans".to_owned(), 1),
    ] {
        assert_eq!(
            document(&workspace, &format!("iiif/{of}/collection.json"))["items"]
                .as_array()
                .unwrap()
                .len(),
            count
        );
    }

    let server = workspace.serve("--public");
    let client = server
        .client()
        .with_header("Origin", "https://viewer.example");
    let server_url = format!("http://{}/", server.address);
    for (name, bytes) in workspace.read_tree("site/iiif") {
        let response = client.get(&format!("/iiif/{name}")).assert_status(200);
        assert_eq!(response.header("access-control-allow-origin"), "*");
        let normalize = |bytes: &[u8]| {
            String::from_utf8_lossy(bytes)
                .replace(BASE, &server_url)
                .replace("/\"", "\"")
                .replace("level1", "level0")
        };
        // The server's image service offers tiles too.
        if name.ends_with("info.json") {
            let published: Value = serde_json::from_slice(&bytes).unwrap();
            assert_eq!(response.json()["sizes"], published["sizes"], "{name}");
            continue;
        }
        assert!(normalize(&response.body) == normalize(&bytes), "{name}");
    }
    client
        .get(&format!(
            "/iiif/{}/1/full/7000,7000/0/default.jpg",
            scans[1]
        ))
        .assert_status(400);
    client
        .get(&format!("/iiif/{}/2/info.json", scans[1]))
        .assert_status(404);
}

#[test]
fn a_series_below_the_fourth_level_is_published_only_in_the_finding_aids_above_it() {
    let mut sheet = "id,kind,parent,level,title\nc0,collection,,collection,Papers\n".to_owned();
    for depth in 1..=13 {
        sheet += &format!("c{depth},collection,c{},series,Part {depth}\n", depth - 1);
    }
    let workspace = Workspace::with_sheet(&format!("{sheet}w,work,c13,,Letter"));
    workspace.run_ok("publish site --base-url https://example.org");
    let file = |id, name| format!("site/records/{}/{name}", workspace.uuid(id));
    assert!(workspace.read(&file("c3", "ead.xml")).contains("Letter"));
    assert!(!workspace.path(&file("c4", "ead.xml")).exists());
    assert!(
        !workspace
            .read(&file("c4", "index.html"))
            .contains("ead.xml")
    );
}
