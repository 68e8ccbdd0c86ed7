//! Days at the scanning desk.

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use crate::desk::{Desk, place, texts, values};

/// Each scan as `path of/made_from/sequence`, with other scans and made ids named by what they are.
fn scans(desk: &Desk) -> Vec<String> {
    let records = desk.records();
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

fn pictures(desk: &Desk, names: &[&str]) {
    for name in names {
        // Forms of one picture share their stem, and so their look.
        let stem = name.rsplit('/').next().unwrap().split('.').next().unwrap();
        desk.picture(
            name,
            stem.bytes()
                .fold(0, |seed: u64, byte| seed.wrapping_mul(31) + u64::from(byte)),
        );
    }
}

fn both_orders(sheet: &str, names: &[&str]) -> Desk {
    let [first, last] = [true, false].map(|is_sheet_first| {
        let desk = Desk::new();
        desk.import(if is_sheet_first { sheet } else { "id" }, "")
            .succeeds();
        pictures(&desk, names);
        desk.ok("ingest day --set \"creator=Okafor, R.\"");
        let counts = desk.import(sheet, "--files day").succeeds().counts();
        assert!(!is_sheet_first || counts[..2] == [0, 0], "{counts:?}");
        desk
    });
    assert_eq!(scans(&first), scans(&last));
    assert_eq!(first.records(), last.records());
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
    let desk = both_orders(sheet, &files);
    assert_eq!(scans(&desk), expected);
    desk.run("trace day/print_r.jpg").says("Original: 1, Box 4");
}

#[test]
fn a_sheet_of_works_with_files_also_ends_the_same_either_way() {
    let sheet = "id,title,file\ncard,A postcard,pc-front.png\nph_01,One,ph_01.png\nph_02,Two,ph_02";
    let desk = both_orders(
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
    assert_eq!(scans(&desk)[0], "day/pc-back.png: card - 2");
    assert_eq!(scans(&desk)[5], "day/ph_03.png: (ph) - 3");
}

#[test]
fn forty_pages_as_tiff_and_jpeg_go_into_one_folder_and_are_undone_together() {
    let desk =
        Desk::with_sheet("id,title,group,sub_group,series,box,folder\ndiary,A diary,9,1,2,2,3");
    let before = desk.records();
    let names: Vec<String> = (1..=40)
        .flat_map(|page| {
            [
                format!("day/masters/p{page}.tif"),
                format!("day/access/p{page}.jpg"),
            ]
        })
        .collect();
    pictures(&desk, &names.iter().map(String::as_str).collect::<Vec<_>>());
    let command = "ingest day --in 9/1/2 --box 02 --folder 3 --json";
    assert_eq!(desk.run(command).succeeds().counts(), [80, 0, 0]);
    let mut expected: Vec<String> = (1..=40)
        .flat_map(|page| {
            [
                format!("day/masters/p{page}.tif: diary - {page}"),
                format!("day/access/p{page}.jpg: diary day/masters/p{page}.tif {page}"),
            ]
        })
        .collect();
    expected.sort();
    assert_eq!(scans(&desk), expected);
    desk.run("trace day/access/p40.jpg")
        .says("Original: 9/1/2, Box 2, Folder 3");
    assert_eq!(desk.run(command).succeeds().counts(), [0, 0, 80]);
    assert_eq!(desk.json("history").len(), 2);
    desk.ok("undo");
    assert_eq!(desk.records(), before);
}

#[test]
fn a_place_gets_a_record_if_it_has_none_and_needs_of_if_it_has_several() {
    let desk = Desk::with_sheet("id,series,box,folder\na,1,2,3\nb,1,2,3");
    pictures(&desk, &["x.png", "y.png", "z.png"]);
    desk.run("ingest x.png --in 1 --box 2 --folder 3")
        .exits(1)
        .says("\"a\" and \"b\"")
        .says("--of");
    desk.ok("ingest x.png --in 1 --box 2 --folder 3 --of b");
    desk.ok("ingest y.png --in 1 --box 2 --folder 4");
    desk.ok("ingest z.png --in 1 --box 2 --folder 4");
    assert_eq!(
        scans(&desk),
        [
            "x.png: b - 1",
            "y.png: (Box 2, Folder 4) - 1",
            "z.png: (Box 2, Folder 4) - 2"
        ]
    );
    desk.run("trace z.png").says("Original: 1, Box 2, Folder 4");
    desk.run("ingest x.png --in 7 --box 2")
        .exits(1)
        .says("no collection");
}

#[test]
fn a_page_scanned_later_falls_into_its_place_and_a_master_goes_above_its_copy() {
    let desk = Desk::with_sheet("id\nw");
    pictures(&desk, &["p1.jpg", "p3.png", "p2.png", "p1.tif"]);
    desk.run("ingest p1.jpg p3.png --of w")
        .succeeds()
        .says("its pages skip 2");
    desk.ok("ingest p2.png p1.tif --of w");
    assert_eq!(
        scans(&desk),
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
    let desk = Desk::new();
    desk.picture("day/one/0001.tif", 1);
    desk.picture("day/two/0001.jpg", 2);
    desk.picture("day/two/0001.tif", 3);
    assert_eq!(desk.run("ingest day --json").succeeds().counts(), [5, 0, 0]);
    assert!(
        desk.records()
            .iter()
            .all(|record| record["made_from"].is_null())
    );
}

#[test]
fn two_files_that_fit_one_awaited_name_are_refused_unless_a_folder_decides() {
    let desk =
        Desk::with_sheet("id,kind,of,file\nw,work,,\na,image,w,one/0001.png\nb,image,w,x.png");
    [
        "day/one/0001.png",
        "day/two/0001.png",
        "day/one/x.png",
        "day/two/x.png",
    ]
    .iter()
    .zip(1..)
    .for_each(|(name, seed)| desk.picture(name, seed));
    assert_eq!(
        desk.run("ingest day --json").exits(1).problems("errors"),
        ["file-ambiguous"; 2]
    );
    assert_eq!(
        [
            &desk.show("a")["file"]["path"],
            &desk.show("b")["file"]["status"]
        ],
        ["day/one/0001.png", "awaited"]
    );
}

#[test]
fn a_pattern_reads_the_place_the_id_and_the_sequence_from_the_path() {
    let desk = Desk::new();
    pictures(
        &desk,
        &[
            "day/99-1-15/b04_f2_mill_race_001.png",
            "day/99-1-15/b04_f2_mill_race_002.png",
            "day/odd.png",
        ],
    );
    let run =
        desk.run("ingest day --json --pattern {group}-{sub_group}-{series}/b{box}_f{folder}_{id}_{sequence}").exits(1);
    assert_eq!(
        (run.counts(), run.problems("errors")),
        ([3, 0, 0], vec!["pattern-mismatch".to_owned()])
    );
    assert_eq!(place(&desk.show("mill_race")), "99/1/15 4 2");
    assert_eq!(
        scans(&desk)[1],
        "day/99-1-15/b04_f2_mill_race_002.png: (mill_race) - 2"
    );
    desk.import("id,title\nmill_race,The mill race", "")
        .succeeds();
    desk.run("trace b04_f2_mill_race_002.png")
        .says("The mill race")
        .says("Original: 99/1/15, Box 4, Folder 2");
    desk.run("ingest day --pattern {foldr}")
        .exits(1)
        .says("did you mean \"folder\"?");
}

#[test]
fn what_a_file_says_of_itself_is_shown_but_never_over_what_staff_typed() {
    let desk = Desk::with_sheet("id,rights\ntyped,Ours");
    for (name, seed) in [("lone.tif", 1), ("typed.tif", 2)] {
        use tiff::tags::Tag::{Artist, Copyright, DateTime, ImageDescription, Model, Software};
        let mut encoder =
            tiff::encoder::TiffEncoder::new(fs::File::create(desk.path(name)).unwrap()).unwrap();
        let mut page = encoder
            .new_image::<tiff::encoder::colortype::RGB8>(40, 30)
            .unwrap();
        let said = [
            (ImageDescription, "Harbour at dusk"),
            (Artist, "Ames"),
            (Copyright, "Theirs"),
            (Model, "Flatbed 9"),
            (Software, "ScanTool"),
            (DateTime, "2019:04:15 10:30:00"),
        ];
        said.into_iter()
            .for_each(|(tag, text)| page.encoder().write_tag(tag, text).unwrap());
        page.write_data(&crate::desk::blotches(seed, 40, 30))
            .unwrap();
        desk.settle(name);
    }
    desk.ok("ingest lone.tif");
    let scan = desk.json("search flatbed").remove(0);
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
        fields.map(|field| texts(&scan, field)[0]),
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
    let id = desk.json("ingest typed.tif --set creator=Bell")[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let scan = desk.show(&id);
    assert_eq!(
        [texts(&scan, "creator"), texts(&scan, "rights")],
        [["Bell"], ["Ours"]]
    );
    assert_eq!(values(&scan, "description")[0]["measured"], true);
}

#[test]
fn a_duplicate_is_reported_and_a_rescan_replaces_only_when_asked() {
    let desk = Desk::new();
    desk.picture("day/a.png", 1);
    desk.picture("day/b.png", 1);
    assert_eq!(
        desk.run("ingest day --json")
            .succeeds()
            .says("duplicate-scan")
            .counts(),
        [2, 0, 1]
    );
    let checksum = || desk.json("search a.png")[0]["file"]["sha256"].clone();
    let first = checksum();
    desk.picture("day/a.png", 2);
    assert_eq!(
        desk.run("ingest day/a.png --json")
            .succeeds()
            .problems("warnings"),
        ["rescanned"]
    );
    assert_eq!(checksum(), first);
    assert_eq!(
        desk.run("ingest day/a.png --replace --json")
            .succeeds()
            .counts(),
        [0, 1, 0]
    );
    assert_ne!(checksum(), first);
    desk.ok("undo");
    assert_eq!(
        (checksum(), &desk.json("search a.png")[0]["file"]["status"]),
        (first, &json!("changed"))
    );
}

#[test]
fn bad_files_are_each_listed_and_system_files_and_the_catalog_are_passed_over() {
    let desk = Desk::new();
    pictures(&desk, &["good [1] é #%.png", "cut.jpg", "cut2.tif"]);
    for name in ["cut.jpg", "cut2.tif"] {
        let whole = fs::read(desk.path(name)).unwrap();
        desk.write(name, &whole[..whole.len() / 2]);
    }
    ["Thumbs.db", ".DS_Store", "._good.png", "empty.tif"]
        .iter()
        .for_each(|name| desk.write(name, ""));
    #[cfg(unix)]
    std::os::unix::fs::symlink(desk.path(""), desk.path("loop")).unwrap();
    for counts in [[2, 0, 0], [0, 0, 1]] {
        let run = desk.run("ingest . --json").exits(1);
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
    let desk = Desk::new();
    desk.picture("a.png", 1);
    let mut file = fs::File::options()
        .append(true)
        .open(desk.path("a.png"))
        .unwrap();
    file.write_all(b"\0").unwrap();
    let mut ingest = desk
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
    assert!(!desk.path("catalog.db").exists());
}

#[test]
fn an_interrupted_ingest_goes_on_where_it_stopped() {
    let desk = Desk::new();
    (1..=200).for_each(|page| desk.picture(&format!("day/book_{page:03}.png"), page));
    let mut ingest = desk
        .command()
        .args(["ingest", "day"])
        .stderr(std::process::Stdio::null())
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    // A new catalog takes its name when its first part is committed.
    while !desk.path("catalog.db").exists() && ingest.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    _ = ingest.kill();
    ingest.wait().unwrap();
    let kept = desk.json("stats")[0]["files"].as_u64().unwrap();
    assert!(kept > 0);
    assert_eq!(
        desk.run("ingest day --json").succeeds().counts(),
        [200 - kept, 0, kept]
    );
    assert_eq!(desk.json("stats")[0]["works"], 1);
}

#[test]
fn a_dry_run_leaves_nothing_behind() {
    let desk = Desk::new();
    pictures(&desk, &["day/masters/a.tif", "day/access/a.jpg"]);
    assert_eq!(
        desk.run("ingest day --dry-run --json").succeeds().counts(),
        [3, 0, 0]
    );
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1);
}

#[test]
fn a_scan_taken_for_a_page_goes_to_the_record_with_its_very_name_when_that_comes() {
    let desk = Desk::with_sheet("id\nMS");
    pictures(&desk, &["day/MS-2.png", "day/MS_007_v.png"]);
    desk.ok("ingest day");
    desk.import("id\nMS-2", "").succeeds();
    assert_eq!(
        scans(&desk),
        ["day/MS-2.png: MS-2 - null", "day/MS_007_v.png: MS - 14"]
    );
}

#[test]
fn the_one_record_that_a_sheet_puts_in_a_folder_takes_over_its_pages() {
    let desk = Desk::new();
    pictures(
        &desk,
        &["day/p1.png", "day/p2.png", "day/p2a.png", "day/p3.png"],
    );
    desk.write("day/p1.png.md5", "");
    desk.ok("ingest day --in 9/1/1 --box 1 --folder 1");
    desk.import("id,group,sub_group,series,box,folder\nL,9,1,1,1,1", "")
        .succeeds();
    assert_eq!(
        scans(&desk),
        [
            "day/p1.png: L - 1",
            "day/p2.png: L - 2",
            "day/p2a.png: L - 2",
            "day/p3.png: L - 3"
        ]
    );
    assert_eq!(desk.json("stats")[0]["works"], 1);
    desk.run("ingest day --set rights=Free")
        .succeeds()
        .says("4 files recorded already");
    desk.ok("edit p2a.png rights=Free");
    assert_eq!(texts(&desk.show("day/p2a.png"), "rights"), ["Free"]);
}
