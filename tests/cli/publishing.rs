//! The published site, and IIIF there and in the server.

use scraper::{Html, Selector};
use serde_json::{Value, json};

use crate::desk::Desk;

const BASE: &str = "https://example.org/town%20archive/";
const PUBLISH: &str = "publish site --base-url \"https://example.org/town archive\"";

fn publish(desk: &Desk) -> [u64; 2] {
    let done = desk.json(PUBLISH).remove(0);
    ["written", "removed"].map(|count| done[count].as_u64().unwrap())
}

fn document(desk: &Desk, path: &str) -> Value {
    serde_json::from_str(&desk.read(&format!("site/{path}"))).unwrap()
}

/// Every link of every page, and every address of the site's own in any other file.
#[track_caller]
fn has_no_broken_link(desk: &Desk) {
    let (files, mut count) = (desk.files("site"), 0);
    for (name, text) in files
        .iter()
        .filter_map(|(name, bytes)| Some((name, str::from_utf8(bytes).ok()?)))
    {
        let mut links: Vec<String> = text
            .split(BASE)
            .skip(1)
            .map(|rest| rest.split(['"', '<']).next().unwrap().to_owned())
            .collect();
        // These name the parts of a manifest, and lead nowhere.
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
                let (path, up) = (link.trim_start_matches("../"), link.matches("../").count());
                if !link.is_empty() && !link.starts_with("http") {
                    assert_eq!(up, name.matches('/').count(), "{name}: {link}");
                    links.push(path.to_owned());
                }
            }
        }
        for link in links {
            let is_there = ["", "index.html", "/info.json"]
                .iter()
                .any(|end| files.contains_key(&format!("{link}{end}")));
            assert!(is_there, "{name}: {link}");
            count += 1;
        }
    }
    assert!(count > 100);
}

#[test]
fn the_published_sample_has_no_broken_link_and_no_master() {
    let desk = Desk::with_sample();
    desk.ok("edit pratt theme=Buildings sub_theme=Halls");
    desk.ok("edit poster-1 theme=東京 subject=../Con");
    desk.ok("settings repository=Town repository.email=ask@example.org");
    publish(&desk);
    has_no_broken_link(&desk);
    let (site, masters) = (desk.files("site"), desk.files("sample_data/scans"));
    assert!(
        site.values()
            .all(|file| !masters.values().any(|master| master == file))
    );
    let page = desk.read(&format!("site/records/{}/index.html", desk.uuid("pratt")));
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
        desk.read("site/decades/1930s/index.html")
            .contains("Central Hall")
    );
    assert!(
        desk.read("site/subjects/library-buildings/index.html")
            .contains("Camp Beauregard")
    );
    assert!(
        desk.read(&format!("site/records/{}/ead.xml", desk.uuid("99")))
            .contains("Central Hall")
    );
    assert_eq!(
        desk.read("site/sitemap.xml").matches("/records/").count(),
        desk.json("export jsonl").len()
    );
}

#[test]
fn long_lists_and_awkward_text_leave_no_link_broken() {
    let rows: String = (0..110)
        .map(|n| format!("w{n},1,2,Maps,Coasts,{} BCE\n", 40 + n % 2))
        .collect();
    let desk = Desk::with_sheet(&format!("id,series,box,subject,theme,date\n{rows}"));
    for desk in [
        desk,
        crate::round_trip::awkward_catalog(1),
        crate::round_trip::awkward_catalog(2),
    ] {
        publish(&desk);
        has_no_broken_link(&desk);
    }
}

#[test]
fn publishing_again_touches_only_what_changed_and_removes_what_is_closed() {
    let desk = Desk::with_sample();
    publish(&desk);
    desk.write("site/CNAME", "example.org");
    let (before, work, scan) = (
        desk.files("site"),
        desk.uuid("beauregard"),
        desk.uuid("postcard-1.jpg"),
    );
    assert_eq!(publish(&desk), [0, 0]);
    desk.ok("edit beauregard id=camp");
    let [written, removed] = publish(&desk);
    assert!(
        (1..15).contains(&written) && removed == 0 && desk.files("site").keys().eq(before.keys())
    );

    desk.ok("edit camp access=staff");
    assert!(
        desk.ok(&format!("{PUBLISH} --dry-run")).contains("would")
            && desk.path(&format!("site/images/{scan}")).exists()
    );
    publish(&desk);
    has_no_broken_link(&desk);
    for (name, bytes) in desk.files("site") {
        let whole = name + &String::from_utf8_lossy(&bytes).to_lowercase();
        assert!(
            ![&work, &scan, "beauregard"]
                .iter()
                .any(|gone| whole.contains(gone)),
            "{whole}"
        );
    }
    assert!(!desk.path(&format!("site/iiif/{scan}")).exists());
    desk.ok("edit camp access=public id=beauregard");
    desk.write("site/index.html", "spoilt");
    publish(&desk);
    assert!(desk.files("site") == before);
}

#[test]
fn nothing_that_it_did_not_make_is_ever_changed() {
    let desk = Desk::with_sheet("id\na");
    desk.write("site/notes.txt", "mine");
    desk.run(PUBLISH).exits(1).says("\"notes.txt\"");
    assert_eq!(desk.files("site").len(), 1);
    std::fs::rename(desk.path("site/notes.txt"), desk.path("notes.txt")).unwrap();
    publish(&desk);
    desk.write(
        "site/.vracat-site",
        desk.read("site/.vracat-site") + "../notes.txt\t\n",
    );
    desk.write("site/subjects/coasts/index.html", "mine");
    publish(&desk);
    desk.ok("edit a subject=Coasts");
    desk.run(PUBLISH)
        .exits(1)
        .says("not its own")
        .says("no longer public");
    assert_eq!(
        [
            desk.read("notes.txt"),
            desk.read("site/subjects/coasts/index.html")
        ],
        ["mine", "mine"]
    );
    desk.run("publish other --base-url example.org")
        .exits(2)
        .says("not the web address");
    desk.run("publish other").exits(2).says("--base-url");
}

#[test]
fn a_missing_master_gets_a_stand_in_until_it_is_back() {
    let desk = Desk::with_sample();
    std::fs::rename(
        desk.path("sample_data/scans/photo-1.jpg"),
        desk.path("away.jpg"),
    )
    .unwrap();
    desk.run(PUBLISH)
        .succeeds()
        .says("photo-1.jpg: the scan is not where it was recorded");
    has_no_broken_link(&desk);
    std::fs::rename(
        desk.path("away.jpg"),
        desk.path("sample_data/scans/photo-1.jpg"),
    )
    .unwrap();
    assert!(!desk.run(PUBLISH).succeeds().err.contains("photo-1.jpg"));
}

#[test]
fn users_text_stays_text_in_the_data_for_search_engines_and_viewers() {
    let desk = Desk::with_sample();
    desk.ok("edit pratt title=</script><b> description=<i>a&b</i>");
    publish(&desk);
    let page = Html::parse_document(
        &desk.read(&format!("site/records/{}/index.html", desk.uuid("pratt"))),
    );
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
    let manifest = document(&desk, &format!("iiif/{}/manifest.json", desk.uuid("pratt")));
    assert_eq!(
        manifest["summary"]["none"][0],
        "<span>&lt;i&gt;a&amp;b&lt;/i&gt;</span>"
    );
}

#[test]
fn the_site_and_the_server_give_the_same_iiif_and_each_size_is_true() {
    let desk = Desk::with_sample();
    crate::desk::blotches(1, 3301, 1777)
        .save(desk.path("wide.png"))
        .unwrap();
    desk.settle("wide.png");
    desk.ok("ingest wide.png --of plan-1");
    desk.ok("edit plan-1 theme=Plans rights=https://creativecommons.org/licenses/by/4.0/");
    desk.ok("edit plan-1-front.tif sequence=9");
    publish(&desk);
    let manifest = document(
        &desk,
        &format!("iiif/{}/manifest.json", desk.uuid("plan-1")),
    );
    assert_eq!(
        manifest["rights"],
        "http://creativecommons.org/licenses/by/4.0/"
    );
    let canvases = manifest["items"].as_array().unwrap();
    let scans = ["plan-1-back.tif", "wide.png", "plan-1-front.tif"].map(|id| desk.uuid(id));
    assert!(
        canvases.iter().map(|own| &own["id"]).eq(&scans
            .each_ref()
            .map(|scan| json!(format!("{BASE}iiif/{scan}/1/canvas"))))
    );
    assert_eq!(
        [&canvases[1]["width"], &canvases[1]["height"]],
        [3000, 1615]
    );
    for size in document(&desk, &format!("iiif/{}/1/info.json", scans[1]))["sizes"]
        .as_array()
        .unwrap()
    {
        let path = format!(
            "site/iiif/{}/1/full/{},{}/0/default.jpg",
            scans[1], size["width"], size["height"]
        );
        let (width, height) = image::image_dimensions(desk.path(&path)).unwrap();
        assert_eq!(*size, json!({ "width": width, "height": height }));
    }
    for (of, count) in [
        (desk.uuid("99/1/15"), 3),
        (desk.uuid("99"), 1),
        ("exhibits/plans".to_owned(), 1),
    ] {
        assert_eq!(
            document(&desk, &format!("iiif/{of}/collection.json"))["items"]
                .as_array()
                .unwrap()
                .len(),
            count
        );
    }

    let served = desk.serve("--public");
    let (client, here) = (
        served.client().with("Origin", "https://viewer.example"),
        format!("http://{}/", served.address),
    );
    for (name, bytes) in desk.files("site/iiif") {
        let answer = client.get(&format!("/iiif/{name}")).is(200);
        assert_eq!(answer.header("access-control-allow-origin"), "*");
        let plain = |bytes: &[u8]| {
            String::from_utf8_lossy(bytes)
                .replace(BASE, &here)
                .replace("/\"", "\"")
        };
        assert!(plain(&answer.body) == plain(&bytes), "{name}");
    }
    client
        .get(&format!("/iiif/{}/1/full/7,7/0/default.jpg", scans[1]))
        .is(404);
    client
        .get(&format!("/iiif/{}/2/info.json", scans[1]))
        .is(404);
}
