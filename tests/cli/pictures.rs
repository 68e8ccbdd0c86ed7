//! Tests previews, and tracing a picture by visual similarity.

use std::fs;

use image::imageops::{FilterType, brighten, crop_imm, grayscale, resize, rotate90};
use image::{DynamicImage, GenericImageView, RgbImage};

use crate::workspace::{Workspace, random_image};

fn preview_size(workspace: &Workspace, command: &str) -> (u32, u32) {
    workspace.run_ok(&format!("preview {command} -o out.jpg"));
    image::open(workspace.path("out.jpg")).unwrap().dimensions()
}

/// A page of "words" on the same lines and within the same margins as any other.
fn page_of_text(seed: u64) -> RgbImage {
    let mut rng = fastrand::Rng::with_seed(seed);
    let inked: Vec<bool> = (0..40 * 60).map(|_| rng.u8(..6) > 0).collect();
    let is_ink = |x: u32, y: u32| {
        (60..540).contains(&x)
            && (80..720).contains(&y)
            && y % 20 < 9
            && x % 10 < 7
            && inked[(y / 20 * 60 + x / 10) as usize]
    };
    RgbImage::from_fn(600, 800, |x, y| {
        image::Rgb(if is_ink(x, y) {
            [40; 3]
        } else {
            [235, 228, 210]
        })
    })
}

#[test]
fn previews_come_in_three_sizes_never_enlarged_and_with_nothing_embedded() {
    let workspace = Workspace::with_sample();
    assert_eq!(
        preview_size(&workspace, "postcard-1.jpg --size thumbnail"),
        (400, 256)
    );
    assert_eq!(preview_size(&workspace, "postcard-1.jpg"), (1600, 1024));
    assert_eq!(
        preview_size(&workspace, "postcard-1.jpg --size research"),
        (1624, 1039)
    );
    let jpeg = fs::read(workspace.path("out.jpg")).unwrap();
    assert!(
        !jpeg[..600]
            .windows(2)
            .any(|marker| matches!(marker, [0xff, 0xe1..=0xef | 0xfe]))
    );
    workspace
        .run("preview photo-1.jpg -o sample_data/scans/poster-1.jpg")
        .assert_exit_code(2)
        .assert_contains("a recorded scan");
}

#[test]
fn a_records_pages_are_its_scans_in_order() {
    let workspace = Workspace::with_sample();
    let preview = |command: &str| {
        (
            workspace.run_ok(&format!("preview {command} -o out.jpg")),
            fs::read(workspace.path("out.jpg")).unwrap(),
        )
    };
    assert!(preview("plan-1 --page 2") == preview("plan-1-back.tif"));
    workspace
        .run("preview plan-1 --page 3 -o out.jpg")
        .assert_exit_code(1)
        .assert_contains("only 2 pages");
}

#[test]
fn the_cache_serves_a_missing_scan_and_is_rebuilt_only_from_the_recorded_file() {
    let workspace = Workspace::with_sheet("id\nw");
    workspace.write_picture("a.png", 1);
    workspace.run_ok("ingest a.png --of w");
    fs::rename(workspace.path("a.png"), workspace.path("away.png")).unwrap();
    assert_eq!(preview_size(&workspace, "w"), (120, 90));
    fs::remove_dir_all(workspace.path("catalog.db.previews")).unwrap();
    workspace.write_picture("a.png", 2);
    workspace
        .run("preview w -o out.jpg")
        .assert_exit_code(1)
        .assert_contains("has changed");
    fs::rename(workspace.path("away.png"), workspace.path("a.png")).unwrap();
    assert_eq!(preview_size(&workspace, "w"), (120, 90));
}

#[test]
fn a_file_that_cannot_be_decoded_is_recorded_with_the_reason() {
    let workspace = Workspace::new();
    workspace.write_corrupt_picture("a.png");
    workspace
        .run("ingest a.png --dry-run")
        .assert_success()
        .assert_contains("it has no preview");
    assert_eq!(
        workspace
            .run("ingest a.png --json")
            .assert_success()
            .assert_contains("no-preview")
            .counts(),
        [2, 0, 0]
    );
    workspace
        .run("check")
        .assert_success()
        .assert_contains("it has no preview");
}

#[test]
fn an_altered_copy_traces_by_similarity_to_its_own_page() {
    let workspace = Workspace::new();
    let originals: Vec<RgbImage> = (0..4)
        .flat_map(|seed| [page_of_text(seed), random_image(seed, 900, 600)])
        .collect();
    for (number, original) in originals.iter().enumerate() {
        original
            .save(workspace.path(&format!("{number}.png")))
            .unwrap();
    }
    workspace.run_ok("ingest .");
    for (number, original) in originals.iter().enumerate().take(4) {
        let (width, height) = original.dimensions();
        let trimmed = crop_imm(
            original,
            width * 3 / 100,
            height * 3 / 100,
            width * 94 / 100,
            height * 97 / 100,
        )
        .to_image();
        let small = resize(
            &trimmed,
            300 * width / width.max(height),
            300 * height / width.max(height),
            FilterType::Triangle,
        );
        let rotated = (0..number).fold(brighten(&small, 30), |picture, _| rotate90(&picture));
        DynamicImage::from(grayscale(&rotated))
            .save(workspace.path("sent.jpg"))
            .unwrap();
        let matches = workspace.run_json("trace sent.jpg");
        assert_eq!(matches.len(), 1);
        assert_eq!(matches[0]["matched_by"], "picture");
        assert_eq!(
            workspace.show(matches[0]["id"].as_str().unwrap())["file"]["path"],
            format!("{number}.png")
        );
    }
    workspace
        .run("trace sent.jpg")
        .assert_contains("matched by likeness to sent.jpg, score 0.");
    page_of_text(9)
        .save(workspace.path("stranger.jpg"))
        .unwrap();
    workspace
        .run("trace stranger.jpg")
        .assert_exit_code(1)
        .assert_contains("no match");
}

#[test]
fn a_scan_that_a_sheet_attached_is_found_by_similarity_too() {
    let workspace = Workspace::with_sample();
    image::open(workspace.path("sample_data/scans/photo-1.jpg"))
        .unwrap()
        .thumbnail(300, 300)
        .save(workspace.path("sent.jpg"))
        .unwrap();
    workspace
        .run("trace sent.jpg")
        .assert_success()
        .assert_contains(
            "Original: 99/1/15, Box 4, Folder \"Library Buildings. Maryland. Baltimore\"",
        );
}

#[test]
fn a_blank_page_matches_nothing_and_nor_does_a_name_alone() {
    let workspace = Workspace::new();
    let blank = |seed: u64| {
        let mut rng = fastrand::Rng::with_seed(seed);
        RgbImage::from_fn(300, 400, |x, _| {
            image::Rgb([220 + (x / 30) as u8 + rng.u8(..6); 3])
        })
    };
    blank(1).save(workspace.path("blank.png")).unwrap();
    workspace.write_picture("0001.png", 1);
    workspace.run_ok("ingest .");
    blank(1).save(workspace.path("blank-copy.jpg")).unwrap();
    workspace
        .run("trace blank-copy.jpg")
        .assert_exit_code(1)
        .assert_contains("no match");
    workspace.write_picture("mail/0001.png", 2);
    workspace
        .run("trace mail/0001.png")
        .assert_exit_code(1)
        .assert_contains("looks different");
}

#[test]
fn a_file_that_is_not_a_picture_is_not_reported_as_an_unknown_picture() {
    let workspace = Workspace::new();
    workspace.write_picture("0001.png", 1);
    workspace.run_ok("ingest .");
    for (content, message) in [
        ("", "the file is empty"),
        ("Dear Sir", "cannot be read as a picture"),
    ] {
        std::fs::write(workspace.path("copy.jpg"), content).unwrap();
        workspace
            .run("trace copy.jpg")
            .assert_exit_code(1)
            .assert_contains(message);
    }
}

#[test]
fn a_shared_letterhead_is_not_a_match() {
    let workspace = Workspace::new();
    let letter = |seed: u64| {
        let mut page = page_of_text(seed);
        for (_, y, pixel) in page.enumerate_pixels_mut() {
            if y > 480 {
                *pixel = image::Rgb([235, 228, 210]);
            }
        }
        image::imageops::replace(&mut page, &random_image(7, 600, 300), 0, 0);
        page
    };
    letter(1).save(workspace.path("letter.png")).unwrap();
    workspace.run_ok("ingest letter.png");
    for (seed, status) in [(1, 0), (2, 1)] {
        resize(&letter(seed), 225, 300, FilterType::Triangle)
            .save(workspace.path("sent.jpg"))
            .unwrap();
        workspace.run("trace sent.jpg").assert_exit_code(status);
    }
}
