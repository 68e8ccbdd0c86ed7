//! Tests the quality checks on scans.

use tiff::encoder::{Rational, TiffEncoder, colortype};
use tiff::tags::ResolutionUnit;

use crate::workspace::{Workspace, field_texts, random_image};

/// A scan of 600 x 400 pixels: 6 x 4 inches at 100 ppi.
fn scan(workspace: &Workspace, name: &str, ppi: u32) {
    let mut encoder =
        TiffEncoder::new(std::fs::File::create(workspace.path(name)).unwrap()).unwrap();
    let mut page = encoder.new_image::<colortype::RGB8>(600, 400).unwrap();
    page.resolution(ResolutionUnit::Inch, Rational { n: ppi, d: 1 });
    page.write_data(&random_image(name.bytes().map(u64::from).sum(), 600, 400))
        .unwrap();
    workspace.backdate(name);
}

/// A print of this size, with its scan `s` attached.
fn scanned(size: &str, name: &str, ppi: u32) -> Workspace {
    let workspace = Workspace::new();
    scan(&workspace, name, ppi);
    let sheet = format!(
        "id,kind,of,made_from,measurements.dimensions,file\n\
         w,work,,,50 x 80 m,\n\
         p,image,w,,{size},\n\
         s,image,w,p,,{name}"
    );
    workspace.import(&sheet, "").assert_success();
    workspace
}

fn finding_codes(workspace: &Workspace, flags: &str) -> Vec<String> {
    workspace
        .run(&format!("check --scans --json {flags}"))
        .json_lines()
        .iter()
        .map(|finding| finding["code"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_scan_may_be_rotated_and_have_a_margin() {
    for size in ["6 x 4 in", "4 x 6 in", "3.5 x 5.5 in", "15 cm"] {
        assert_eq!(
            finding_codes(&scanned(size, "a.tif", 100), ""),
            [""; 0],
            "{size}"
        );
    }
    assert_eq!(finding_codes(&Workspace::with_sample(), ""), [""; 0]);
}

#[test]
fn a_wrong_resolution_is_caught_and_staff_can_state_the_true_one() {
    let workspace = scanned("2 x 3 in", "a.tif", 72);
    workspace
        .run("check --scans")
        .assert_success()
        .assert_contains("size-mismatch")
        .assert_contains("which makes it 200 ppi")
        .assert_contains("vracat edit s ppi=N");
    workspace.run_ok("edit s ppi=200");
    assert_eq!(finding_codes(&workspace, ""), [""; 0]);
    let scan = workspace.show("s");
    assert_eq!(
        (
            field_texts(&scan, "measurements.resolution"),
            &scan["file"]["x_ppi"]
        ),
        (vec!["200", "72 dpi"], &72.0.into())
    );
}

#[test]
fn a_missing_implausible_or_conflicting_resolution_and_a_wrong_extension_are_found() {
    assert_eq!(
        finding_codes(&scanned("", "a.tif", 0), ""),
        ["resolution-missing"]
    );
    assert_eq!(
        finding_codes(&scanned("", "a.tif", 3), ""),
        ["resolution-implausible"]
    );
    assert_eq!(
        finding_codes(&scanned("", "a.jpg", 100), ""),
        ["wrong-extension"]
    );

    let workspace = Workspace::new();
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 80);
    encoder.set_density(jpeg_encoder::PixelDensity::dpi(72));
    encoder
        .add_exif_metadata(b"II*\0\x08\0\0\0\x01\0\x1a\x01\x04\0\x01\0\0\0\x2c\x01\0\0\0\0\0\0")
        .unwrap();
    encoder
        .encode(
            &random_image(1, 40, 30),
            40,
            30,
            jpeg_encoder::ColorType::Rgb,
        )
        .unwrap();
    workspace.write("a.jpg", jpeg);
    assert_eq!(
        workspace
            .run("ingest a.jpg --json")
            .assert_success()
            .problems("warnings"),
        ["resolution-conflict"]
    );
}

#[test]
fn a_profiles_minimums_are_errors_but_never_block_saving() {
    let workspace = scanned("", "a.tif", 300);
    assert_eq!(
        finding_codes(&workspace, "--profile fadgi-documents-3"),
        [""; 0]
    );
    assert_eq!(
        finding_codes(&workspace, "--profile fadgi-prints-4"),
        ["below-minimum-ppi", "below-minimum-bits"]
    );
    workspace.write("house.toml", "[scans]\nmin_ppi = 400");
    workspace.run_ok("settings profile=house.toml");
    workspace
        .run("check --scans")
        .assert_exit_code(1)
        .assert_contains("300 ppi is below the 400");
    scan(&workspace, "b.tif", 300);
    assert_eq!(
        workspace
            .run("ingest b.tif --json")
            .assert_success()
            .problems("warnings"),
        ["below-minimum-ppi"]
    );
    workspace.run_ok("undo 2");
    workspace
        .run("check --profile fadgi-print-3")
        .assert_exit_code(1)
        .assert_contains("did you mean fadgi-prints-3?");
    workspace
        .run("check --profile fadgi-prints-1")
        .assert_success()
        .assert_contains("never award it");
    assert_eq!(finding_codes(&workspace, ""), [""; 0]);
}

#[test]
fn a_verdict_silences_the_findings_or_asks_for_a_rescan_until_one_comes() {
    let workspace = scanned("", "a.tif", 0);
    workspace.run_ok("edit s quality=passed");
    assert_eq!(finding_codes(&workspace, ""), [""; 0]);
    workspace
        .run("edit s quality=fine")
        .assert_exit_code(1)
        .assert_contains("passed or rescan");
    workspace.run_ok("edit s quality=rescan");
    assert_eq!(finding_codes(&workspace, ""), ["rescan-wanted"]);
    scan(&workspace, "a.tif", 300);
    workspace.run_ok("ingest a.tif --replace");
    assert_eq!(finding_codes(&workspace, ""), [""; 0]);
}

#[test]
fn a_gap_in_the_pages_is_found_once() {
    let workspace = Workspace::new();
    for name in ["book_001.tif", "book_002.tif", "book_005.tif"] {
        scan(&workspace, name, 300);
    }
    workspace
        .run("ingest .")
        .assert_success()
        .assert_contains("its pages skip 3 to 4");
    assert_eq!(finding_codes(&workspace, ""), ["sequence-gap"]);
}

#[test]
fn the_nearest_whole_number_of_dots_per_centimetre_meets_a_minimum() {
    let workspace = Workspace::new();
    for dots in [117, 118] {
        let name = format!("at{dots}dots.jpg");
        workspace.write_picture(&name, dots.into());
        let mut jpeg = std::fs::read(workspace.path(&name)).unwrap();
        // The unit and the two densities of the JFIF header.
        jpeg[13..18].copy_from_slice(&[2, 0, dots, 0, dots]);
        workspace.write(&name, jpeg);
        workspace.backdate(&name);
        workspace.run_ok(&format!("ingest {name}"));
    }
    workspace.write("house.toml", "[scans]\nmin_ppi = 300\n");
    let findings = workspace
        .run("check --scans --profile house.toml --json")
        .json_lines();
    let short: Vec<_> = findings
        .iter()
        .filter(|finding| finding["severity"] == "error")
        .collect();
    assert_eq!(short.len(), 1);
    assert_eq!(
        short[0]["id"],
        workspace.ids("search file:at117dots.jpg")[0]
    );
}
