//! Tests `ingest`, which records scans and matches them to records.

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use crate::workspace::{Workspace, field_texts, field_values, location_summary};

/// Describes each scan as `path: of made_from sequence`. Scans are named by their path, and
/// provisional records by their title in parentheses.
fn scans(workspace: &Workspace) -> Vec<String> {
    let records = workspace.comparable_records();
    let name = |id: &Value| match records.iter().find(|record| record["id"] == *id) {
        Some(record) if !record["file"].is_null() => {
            record["file"]["path"].as_str().unwrap().to_owned()
        }
        Some(record) if record["provisional"] == true => {
            format!("({})", record["title"].as_str().unwrap())
        }
        _ => id.as_str().unwrap_or("-").to_owned(),
    };
    let describe = |scan: &Value| {
        format!(
            "{}: {} {} {}",
            name(&scan["id"]),
            name(&scan["of"]),
            name(&scan["made_from"]),
            scan["sequence"]
        )
    };
    let mut scans: Vec<String> = records
        .iter()
        .filter(|record| !record["file"].is_null())
        .map(describe)
        .collect();
    scans.sort();
    scans
}

fn write_pictures(workspace: &Workspace, names: &[&str]) {
    for name in names {
        // Files with the same stem get the same picture, like a master and its access copy.
        let stem = name.rsplit('/').next().unwrap().split('.').next().unwrap();
        workspace.write_picture(
            name,
            stem.bytes()
                .fold(0, |seed: u64, byte| seed.wrapping_mul(31) + u64::from(byte)),
        );
    }
}

fn import_and_ingest_in_both_orders(sheet: &str, names: &[&str]) -> Workspace {
    let [first, last] = [true, false].map(|is_sheet_first| {
        let workspace = Workspace::new();
        workspace
            .import(if is_sheet_first { sheet } else { "id" }, "")
            .assert_success();
        write_pictures(&workspace, names);
        workspace.run_ok("ingest day --set \"creator=Okafor, R.\"");
        let counts = workspace
            .import(sheet, "--files day")
            .assert_success()
            .counts();
        assert!(!is_sheet_first || counts[..2] == [0, 0], "{counts:?}");
        workspace
    });
    assert_eq!(scans(&first), scans(&last));
    assert_eq!(first.comparable_records(), last.comparable_records());
    first
}

#[test]
fn sheet_then_scans_and_scans_then_sheet_end_in_the_same_catalog() {
    let sheet = "id,kind,of,made_from,file,title,technique,series,box\n\
                 mill,work,,,,The mill,,1,\nprint,image,mill,,,,,,4\n\
                 letter,work,,,,A letter,,1,5\n\
                 weir,work,,,,The weir,,1,\nweir-scan,image,weir,,named.tif,,,,";
    let files = [
        "day/print_r.tif",
        "day/print_r.jpg",
        "day/print_v.tif",
        "day/letter_001.png",
        "day/letter_002.png",
        "day/named.tif",
        "day/named.jpg",
        "day/stray.png",
    ];
    let expected = [
        "day/letter_001.png: letter - 1",
        "day/letter_002.png: letter - 2",
        "day/named.jpg: weir day/named.tif null",
        "day/named.tif: weir - null",
        "day/print_r.jpg: mill day/print_r.tif 1",
        "day/print_r.tif: mill print 1",
        "day/print_v.tif: mill print 2",
        "day/stray.png: (stray) - null",
    ];
    let workspace = import_and_ingest_in_both_orders(sheet, &files);
    assert_eq!(scans(&workspace), expected);
    workspace
        .run("trace day/print_r.jpg")
        .assert_contains("Original: 1, Box 4");
}

#[test]
fn a_sheet_of_works_with_files_also_ends_the_same_either_way() {
    let sheet = "id,title,file\ncard,A postcard,pc-front.png\nph_01,One,ph_01.png\nph_02,Two,ph_02";
    let workspace = import_and_ingest_in_both_orders(
        sheet,
        &[
            "day/pc-front.png",
            "day/pc-back.png",
            "day/ph_01.png",
            "day/ph_02.tif",
            "day/ph_02.jpg",
            "day/ph_03.png",
        ],
    );
    assert_eq!(scans(&workspace)[0], "day/pc-back.png: card - 2");
    assert_eq!(scans(&workspace)[5], "day/ph_03.png: (ph) - 3");
}

#[test]
fn forty_pages_as_tiff_and_jpeg_go_into_one_folder_and_are_undone_together() {
    let workspace = Workspace::with_sheet(
        "id,title,group,sub_group,series,box,folder\ndiary,A diary,9,1,2,2,3",
    );
    let before = workspace.comparable_records();
    let names: Vec<String> = (1..=40)
        .flat_map(|page| {
            [
                format!("day/masters/p{page}.tif"),
                format!("day/access/p{page}.jpg"),
            ]
        })
        .collect();
    write_pictures(
        &workspace,
        &names.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    let command = "ingest day --in 9/1/2 --box 02 --folder 3 --json";
    assert_eq!(workspace.run(command).assert_success().counts(), [80, 0, 0]);
    let mut expected: Vec<String> = (1..=40)
        .flat_map(|page| {
            [
                format!("day/masters/p{page}.tif: diary - {page}"),
                format!("day/access/p{page}.jpg: diary day/masters/p{page}.tif {page}"),
            ]
        })
        .collect();
    expected.sort();
    assert_eq!(scans(&workspace), expected);
    workspace
        .run("trace day/access/p40.jpg")
        .assert_contains("Original: 9/1/2, Box 2, Folder 3");
    assert_eq!(workspace.run(command).assert_success().counts(), [0, 0, 80]);
    assert_eq!(workspace.run_json("history").len(), 2);
    workspace.run_ok("undo");
    assert_eq!(workspace.comparable_records(), before);
}

#[test]
fn a_place_gets_a_record_if_it_has_none_and_needs_of_if_it_has_several() {
    let workspace = Workspace::with_sheet("id,series,box,folder\na,1,2,3\nb,1,2,3");
    write_pictures(&workspace, &["x.png", "y.png", "z.png"]);
    workspace
        .run("ingest x.png --in 1 --box 2 --folder 3")
        .assert_exit_code(1)
        .assert_contains("\"a\" and \"b\"")
        .assert_contains("--of");
    workspace.run_ok("ingest x.png --in 1 --box 2 --folder 3 --of b");
    workspace.run_ok("ingest y.png --in 1 --box 2 --folder 4");
    workspace.run_ok("ingest z.png --in 1 --box 2 --folder 4");
    assert_eq!(
        scans(&workspace),
        [
            "x.png: b - 1",
            "y.png: (Box 2, Folder 4) - 1",
            "z.png: (Box 2, Folder 4) - 2"
        ]
    );
    workspace
        .run("trace z.png")
        .assert_contains("Original: 1, Box 2, Folder 4");
    workspace
        .run("ingest x.png --in 7 --box 2")
        .assert_exit_code(1)
        .assert_contains("no collection");
}

#[test]
fn a_page_scanned_later_falls_into_its_place_and_a_master_goes_above_its_copy() {
    let workspace = Workspace::with_sheet("id\nw");
    write_pictures(&workspace, &["p1.jpg", "p3.png", "p2.png", "p1.tif"]);
    workspace
        .run("ingest p1.jpg p3.png --of w")
        .assert_success()
        .assert_contains("its pages skip 2");
    workspace.run_ok("ingest p2.png p1.tif --of w");
    assert_eq!(
        scans(&workspace),
        [
            "p1.jpg: w p1.tif 1",
            "p1.tif: w - 1",
            "p2.png: w - 2",
            "p3.png: w - 3"
        ]
    );
}

#[test]
fn files_that_only_share_a_name_are_not_paired() {
    let workspace = Workspace::new();
    workspace.write_picture("day/one/0001.tif", 1);
    workspace.write_picture("day/two/0001.jpg", 2);
    workspace.write_picture("day/two/0001.tif", 3);
    assert_eq!(
        workspace.run("ingest day --json").assert_success().counts(),
        [5, 0, 0]
    );
    assert!(
        workspace
            .comparable_records()
            .iter()
            .all(|record| record["made_from"].is_null())
    );
}

#[test]
fn two_files_that_fit_one_awaited_name_are_refused_unless_a_folder_decides() {
    let workspace =
        Workspace::with_sheet("id,kind,of,file\nw,work,,\na,image,w,one/0001.png\nb,image,w,x.png");
    let names = [
        "day/one/0001.png",
        "day/two/0001.png",
        "day/one/x.png",
        "day/two/x.png",
    ];
    for (name, seed) in names.into_iter().zip(1..) {
        workspace.write_picture(name, seed);
    }
    assert_eq!(
        workspace
            .run("ingest day --json")
            .assert_exit_code(1)
            .problems("errors"),
        ["file-ambiguous"; 2]
    );
    assert_eq!(
        [
            &workspace.show("a")["file"]["path"],
            &workspace.show("b")["file"]["status"]
        ],
        ["day/one/0001.png", "awaited"]
    );
}

#[test]
fn a_pattern_reads_the_place_the_id_and_the_sequence_from_the_path() {
    let workspace = Workspace::new();
    write_pictures(
        &workspace,
        &[
            "day/99-1-15/b04_f2_mill_race_001.png",
            "day/99-1-15/b04_f2_mill_race_002.png",
            "day/odd.png",
        ],
    );
    let run = workspace
        .run(
            "ingest day --json --pattern \
            {group}-{sub_group}-{series}/b{box}_f{folder}_{id}_{sequence}",
        )
        .assert_exit_code(1);
    assert_eq!(
        (run.counts(), run.problems("errors")),
        ([3, 0, 0], vec!["pattern-mismatch".to_owned()])
    );
    assert_eq!(
        location_summary(&workspace.show("mill_race")),
        "99/1/15 4 2"
    );
    assert_eq!(
        scans(&workspace)[1],
        "day/99-1-15/b04_f2_mill_race_002.png: (mill_race) - 2"
    );
    workspace
        .import("id,title\nmill_race,The mill race", "")
        .assert_success();
    workspace
        .run("trace b04_f2_mill_race_002.png")
        .assert_contains("The mill race")
        .assert_contains("Original: 99/1/15, Box 4, Folder 2");
    workspace
        .run("ingest day --pattern {foldr}")
        .assert_exit_code(1)
        .assert_contains("did you mean \"folder\"?");
}

#[test]
fn embedded_metadata_is_shown_but_never_overrides_what_staff_typed() {
    let workspace = Workspace::with_sheet("id,rights\ntyped,Ours");
    for (name, seed) in [("lone.tif", 1), ("typed.tif", 2)] {
        use tiff::tags::Tag::{Artist, Copyright, DateTime, ImageDescription, Model, Software};
        let mut encoder =
            tiff::encoder::TiffEncoder::new(fs::File::create(workspace.path(name)).unwrap())
                .unwrap();
        let mut page = encoder
            .new_image::<tiff::encoder::colortype::RGB8>(40, 30)
            .unwrap();
        let tags = [
            (ImageDescription, "Harbour at dusk"),
            (Artist, "Ames"),
            (Copyright, "Theirs"),
            (Model, "Flatbed 9"),
            (Software, "ScanTool"),
            (DateTime, "2019:04:15 10:30:00"),
        ];
        for (tag, text) in tags {
            page.encoder().write_tag(tag, text).unwrap();
        }
        page.write_data(&crate::workspace::random_image(seed, 40, 30))
            .unwrap();
        workspace.backdate(name);
    }
    workspace.run_ok("ingest lone.tif");
    let scan = workspace.run_json("search flatbed").remove(0);
    let fields = [
        "type",
        "technique",
        "title",
        "creator",
        "rights",
        "technique.software",
        "date.digitized",
    ];
    assert_eq!(
        fields.map(|field| field_texts(&scan, field)[0]),
        [
            "Digital",
            "Scanning",
            "Harbour at dusk",
            "Ames",
            "Theirs",
            "ScanTool",
            "2019-04-15"
        ]
    );
    assert_eq!(scan["public"], false);
    let id = workspace.run_json("ingest typed.tif --set creator=Bell")[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let scan = workspace.show(&id);
    assert_eq!(
        [field_texts(&scan, "creator"), field_texts(&scan, "rights")],
        [["Bell"], ["Ours"]]
    );
    assert_eq!(field_values(&scan, "description")[0]["measured"], true);
}

#[test]
fn a_duplicate_is_reported_and_a_rescan_replaces_only_when_asked() {
    let workspace = Workspace::new();
    workspace.write_picture("day/a.png", 1);
    workspace.write_picture("day/b.png", 1);
    assert_eq!(
        workspace
            .run("ingest day --json")
            .assert_success()
            .assert_contains("duplicate-scan")
            .counts(),
        [2, 0, 1]
    );
    let checksum = || workspace.run_json("search a.png")[0]["file"]["sha256"].clone();
    let first = checksum();
    workspace.write_picture("day/a.png", 2);
    assert_eq!(
        workspace
            .run("ingest day/a.png --json")
            .assert_success()
            .problems("warnings"),
        ["rescanned"]
    );
    assert_eq!(checksum(), first);
    assert_eq!(
        workspace
            .run("ingest day/a.png --replace --json")
            .assert_success()
            .counts(),
        [0, 1, 0]
    );
    assert_ne!(checksum(), first);
    workspace.run_ok("undo");
    assert_eq!(
        (
            checksum(),
            &workspace.run_json("search a.png")[0]["file"]["status"]
        ),
        (first, &json!("changed"))
    );
}

#[test]
fn bad_files_are_each_listed_and_system_files_and_the_catalog_are_skipped() {
    let workspace = Workspace::new();
    write_pictures(&workspace, &["good [1] é #%.png", "cut.jpg", "cut2.tif"]);
    for name in ["cut.jpg", "cut2.tif"] {
        let bytes = fs::read(workspace.path(name)).unwrap();
        workspace.write(name, &bytes[..bytes.len() / 2]);
    }
    for name in ["Thumbs.db", ".DS_Store", "._good.png", "empty.tif"] {
        workspace.write(name, "");
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(workspace.path(""), workspace.path("loop")).unwrap();
    for counts in [[2, 0, 0], [0, 0, 1]] {
        let run = workspace.run("ingest . --json").assert_exit_code(1);
        assert_eq!(
            (run.counts(), run.problems("errors")),
            (
                counts,
                ["truncated", "truncated", "not-an-image"]
                    .map(String::from)
                    .into()
            )
        );
    }
}

#[test]
fn a_file_that_is_still_growing_is_refused() {
    let workspace = Workspace::new();
    workspace.write_picture("a.png", 1);
    let mut file = fs::File::options()
        .append(true)
        .open(workspace.path("a.png"))
        .unwrap();
    file.write_all(b"\0").unwrap();
    let mut ingest = workspace
        .command()
        .args(["ingest", "a.png"])
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    while ingest.try_wait().unwrap().is_none() {
        file.write_all(b"\0").unwrap();
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(
        String::from_utf8_lossy(&ingest.wait_with_output().unwrap().stderr)
            .contains("still being written")
    );
    assert!(!workspace.path("catalog.db").exists());
}

#[test]
fn an_interrupted_ingest_resumes_where_it_stopped() {
    let workspace = Workspace::new();
    for page in 1..=200 {
        workspace.write_picture(&format!("day/book_{page:03}.png"), page);
    }
    let mut ingest = workspace
        .command()
        .args(["ingest", "day"])
        .stderr(std::process::Stdio::null())
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    // A new catalog takes its name when its first part is committed.
    while !workspace.path("catalog.db").exists() && ingest.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    _ = ingest.kill();
    ingest.wait().unwrap();
    let kept = workspace.run_json("stats")[0]["files"].as_u64().unwrap();
    assert!(kept > 0);
    assert_eq!(
        workspace.run("ingest day --json").assert_success().counts(),
        [200 - kept, 0, kept]
    );
    assert_eq!(workspace.run_json("stats")[0]["works"], 1);
}

#[test]
fn a_dry_run_leaves_nothing_behind() {
    let workspace = Workspace::new();
    write_pictures(&workspace, &["day/masters/a.tif", "day/access/a.jpg"]);
    assert_eq!(
        workspace
            .run("ingest day --dry-run --json")
            .assert_success()
            .counts(),
        [3, 0, 0]
    );
    assert_eq!(fs::read_dir(workspace.path("")).unwrap().count(), 1);
}

#[test]
fn a_scan_filed_as_a_page_moves_to_a_later_record_with_its_exact_name() {
    let workspace = Workspace::with_sheet("id\nMS");
    write_pictures(&workspace, &["day/MS-2.png", "day/MS_007_v.png"]);
    workspace.run_ok("ingest day");
    workspace.import("id\nMS-2", "").assert_success();
    assert_eq!(
        scans(&workspace),
        ["day/MS-2.png: MS-2 - null", "day/MS_007_v.png: MS - 14"]
    );
}

#[test]
fn the_one_record_that_a_sheet_puts_in_a_folder_takes_over_its_pages() {
    let workspace = Workspace::new();
    write_pictures(
        &workspace,
        &["day/p1.png", "day/p2.png", "day/p2a.png", "day/p3.png"],
    );
    workspace.write("day/p1.png.md5", "");
    workspace.run_ok("ingest day --in 9/1/1 --box 1 --folder 1");
    workspace
        .import("id,group,sub_group,series,box,folder\nL,9,1,1,1,1", "")
        .assert_success();
    assert_eq!(
        scans(&workspace),
        [
            "day/p1.png: L - 1",
            "day/p2.png: L - 2",
            "day/p2a.png: L - 2",
            "day/p3.png: L - 3"
        ]
    );
    assert_eq!(workspace.run_json("stats")[0]["works"], 1);
    workspace
        .run("ingest day --set rights=Free")
        .assert_success()
        .assert_contains("4 files recorded already");
    workspace.run_ok("edit p2a.png rights=Free");
    assert_eq!(
        field_texts(&workspace.show("day/p2a.png"), "rights"),
        ["Free"]
    );
}

#[test]
fn lettered_sides_covers_and_inserted_pages_stay_with_their_item() {
    let workspace = Workspace::with_sheet("id,title,file\nP1,Mill,A1\n");
    let names = [
        "book_cover",
        "book_001",
        "book_002",
        "book_002a",
        "book_back_cover",
        "card_a",
        "card_b",
        "A1_r",
        "A1_v",
    ];
    for (name, seed) in names.iter().zip(1..) {
        workspace.write_picture(&format!("scans/{name}.png"), seed);
    }
    workspace.run_ok("ingest scans");
    let mut names_by_title: std::collections::BTreeMap<String, Vec<String>> = Default::default();
    for scan in workspace.run_json("export jsonl kind:image") {
        if let Some(path) = scan["file"]["path"].as_str() {
            let name = path.trim_start_matches("scans/").trim_end_matches(".png");
            names_by_title
                .entry(scan["title"].as_str().unwrap().to_owned())
                .or_default()
                .push(name.to_owned());
        }
    }
    assert_eq!(names_by_title["book"], names[..5]);
    assert_eq!(names_by_title["card"], names[5..7]);
    assert_eq!(names_by_title["Mill"], names[7..]);
}

#[test]
fn a_lone_scan_is_named_and_found_by_what_is_embedded_in_it() {
    let xmp = "<x:xmpmeta><dc:title><rdf:Alt><rdf:li>Mill at dawn</rdf:li></rdf:Alt></dc:title>\
               <dc:subject><rdf:Bag><rdf:li>Waterwheels</rdf:li><rdf:li>Rivers</rdf:li></rdf:Bag></dc:subject></x:xmpmeta>";
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 80);
    encoder
        .add_app_segment(
            1,
            format!("http://ns.adobe.com/xap/1.0/\0{xmp}").into_bytes(),
        )
        .unwrap();
    encoder
        .encode(&[128; 64], 8, 8, jpeg_encoder::ColorType::Luma)
        .unwrap();
    let workspace = Workspace::new();
    workspace.write("k7.jpg", jpeg);
    workspace.run_ok("ingest k7.jpg");
    assert_eq!(
        workspace.run_json("search kind:work")[0]["title"],
        "Mill at dawn"
    );
    assert_eq!(workspace.run_json("search \"waterwheels rivers\"").len(), 1);
}
