//! Tests tracing from crops and other altered copies, and finding one picture that is held twice.

use image::imageops::{self, FilterType};
use image::{GrayImage, Luma};

use crate::workspace::Workspace;

/// Draws overlapping discs of every size, which have the statistics of a photograph.
fn photograph(seed: u64, width: u32, height: u32) -> GrayImage {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut picture = GrayImage::from_pixel(width, height, Luma([128]));
    for count in 1..900 {
        let radius = (300.0 / (count as f32).sqrt() * (0.3 + rng.f32())) as i32 / 2 + 2;
        let (x, y, level) = (
            rng.i32(0..width as i32),
            rng.i32(0..height as i32),
            rng.u8(..),
        );
        for (dx, dy) in (-radius..=radius).flat_map(|dx| (-radius..=radius).map(move |dy| (dx, dy)))
        {
            if dx * dx + dy * dy <= radius * radius
                && let Some(pixel) = picture.get_pixel_mut_checked((x + dx) as u32, (y + dy) as u32)
            {
                *pixel = Luma([level]);
            }
        }
    }
    picture
}

/// Turns the picture about its centre and tilts it away, on a dark ground in uneven light.
fn photographed(picture: &GrayImage, degrees: f32) -> GrayImage {
    let (sin, cos) = degrees.to_radians().sin_cos();
    GrayImage::from_fn(700, 700, |column, row| {
        let depth = 1.0 + 0.0003 * (row as f32 - 350.0);
        let (u, v) = (
            (column as f32 - 350.0) / depth,
            (row as f32 - 350.0) / depth,
        );
        let (x, y) = (
            u * cos - v * sin + picture.width() as f32 / 2.0,
            u * sin + v * cos + picture.height() as f32 / 2.0,
        );
        let level = imageops::interpolate_bilinear(picture, x, y).map_or(40, |pixel| pixel[0]);
        Luma([(f32::from(level) * (0.5 + column as f32 / 1400.0)) as u8])
    })
}

fn with_scans(scans: &[GrayImage]) -> Workspace {
    let workspace = Workspace::new();
    let mut sheet = "id,title,series,box,file".to_owned();
    for (number, scan) in scans.iter().enumerate() {
        scan.save(workspace.path(&format!("s{number}.png")))
            .unwrap();
        sheet += &format!("\nw{number},Item {number},4,{number},s{number}.png");
    }
    workspace.import(&sheet, "").assert_success();
    workspace
}

fn trace(workspace: &Workspace, copy: &GrayImage) -> Vec<serde_json::Value> {
    copy.save(workspace.path("copy.jpg")).unwrap();
    workspace.run("trace copy.jpg --json").json_lines()
}

fn traced_items(workspace: &Workspace, copy: &GrayImage) -> Vec<String> {
    trace(workspace, copy)
        .iter()
        .map(|found| found["chain"][1].as_str().unwrap().to_owned())
        .collect()
}

fn detail(picture: &GrayImage) -> GrayImage {
    imageops::crop_imm(picture, 250, 40, 250, 200).to_image()
}

#[test]
fn a_detail_a_mirror_image_a_negative_a_screenshot_and_a_photograph_are_traced() {
    let scans = [1, 2, 3].map(|seed| photograph(seed, 500, 400));
    let workspace = with_scans(&scans);
    let region = &trace(&workspace, &detail(&scans[1]))[0]["region"];
    for (index, expected) in [0.5, 0.1, 0.5, 0.5].into_iter().enumerate() {
        assert!(
            (region[index].as_f64().unwrap() - expected).abs() < 0.02,
            "{region}"
        );
    }
    let mut negative = imageops::flip_horizontal(&detail(&scans[1]));
    imageops::invert(&mut negative);
    let mut screenshot = photograph(9, 900, 600);
    imageops::replace(
        &mut screenshot,
        &imageops::resize(&scans[1], 350, 280, FilterType::Triangle),
        40,
        200,
    );
    for copy in [negative, screenshot, photographed(&scans[1], 137.0)] {
        assert_eq!(traced_items(&workspace, &copy), ["w1"]);
    }
    assert!(trace(&workspace, &photograph(4, 500, 400)).is_empty());
}

#[test]
fn a_mount_or_a_colour_target_that_every_scan_has_is_no_match() {
    let on_mount = |seed| {
        let mut scan = photograph(100, 600, 480);
        imageops::replace(&mut scan, &photograph(seed, 380, 300), 60, 90);
        scan
    };
    let workspace = with_scans(&[on_mount(1), on_mount(2)]);
    assert_eq!(
        traced_items(&workspace, &photographed(&on_mount(2), 10.0)),
        ["w1"]
    );
    assert_eq!(
        traced_items(&workspace, &photographed(&photograph(2, 380, 300), 10.0)),
        ["w1"]
    );
    assert!(trace(&workspace, &on_mount(3)).is_empty());
    assert!(workspace.run_json("check --duplicates").is_empty());
}

#[test]
fn a_catalog_without_features_traces_whole_copies_and_gains_the_rest_by_rebuild() {
    let scan = photograph(1, 500, 400);
    let workspace = with_scans(std::slice::from_ref(&scan));
    let index = "catalog.db.previews/features-1.db";
    std::fs::remove_file(workspace.path(index)).unwrap();
    assert_eq!(traced_items(&workspace, &scan), ["w0"]);
    assert!(trace(&workspace, &detail(&scan)).is_empty());
    workspace
        .run("trace copy.jpg")
        .assert_exit_code(1)
        .assert_contains("vracat rebuild");
    workspace.run_ok("rebuild");
    assert_eq!(traced_items(&workspace, &detail(&scan)), ["w0"]);
    workspace.write(index, vec![7; 9000]);
    workspace
        .run("trace copy.jpg")
        .assert_contains("delete that file");
}

#[test]
fn a_negative_and_its_print_are_one_picture_until_they_are_linked_or_dismissed() {
    let print = photograph(1, 500, 400);
    let mut negative = photographed(&print, 2.0);
    imageops::invert(&mut negative);
    let workspace = with_scans(&[print, photograph(2, 500, 400), negative]);
    let findings = workspace.run("check --duplicates --json").json_lines();
    assert_eq!(findings.len(), 1);
    let expected = [
        "same-picture".into(),
        workspace.show("s0.png")["id"].clone(),
        workspace.show("s2.png")["id"].clone(),
    ];
    assert_eq!(
        ["code", "id", "other"].map(|key| findings[0][key].clone()),
        expected
    );

    let server = workspace.serve("");
    let client = server.client();
    let section = format!("/records/{}/duplicates", workspace.uuid("w2"));
    for button in ["link", "dismiss"] {
        client
            .get(&section)
            .assert_contains("Also appears as")
            .assert_contains("Item 0");
        let action = format!("/records/{}/duplicates", workspace.uuid("s2.png"));
        client
            .post(&action, &[(button, &workspace.uuid("s0.png"))])
            .assert_status(303);
        assert_eq!(client.get(&section).text(), "");
        assert!(workspace.run_json("check --duplicates").is_empty());
        workspace.run_ok("undo");
    }
}
