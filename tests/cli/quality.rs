//! Catching bad scans.

use tiff::encoder::{Rational, TiffEncoder, colortype};
use tiff::tags::ResolutionUnit;

use crate::desk::{Desk, blotches, texts};

/// A scan of 600 x 400 pixels: 6 x 4 inches at 100 ppi.
fn scan(desk: &Desk, name: &str, ppi: u32) {
    let mut encoder = TiffEncoder::new(std::fs::File::create(desk.path(name)).unwrap()).unwrap();
    let mut page = encoder.new_image::<colortype::RGB8>(600, 400).unwrap();
    page.resolution(ResolutionUnit::Inch, Rational { n: ppi, d: 1 });
    page.write_data(&blotches(name.bytes().map(u64::from).sum(), 600, 400))
        .unwrap();
    desk.settle(name);
}

/// A print of this size, with its scan `s` attached.
fn scanned(size: &str, name: &str, ppi: u32) -> Desk {
    let desk = Desk::new();
    scan(&desk, name, ppi);
    let sheet = format!(
        "id,kind,of,made_from,measurements.dimensions,file\nw,work,,,50 x 80 m,\np,image,w,,{size},\ns,image,w,p,,{name}"
    );
    desk.import(&sheet, "").succeeds();
    desk
}

fn codes(desk: &Desk, flags: &str) -> Vec<String> {
    desk.run(&format!("check --scans --json {flags}"))
        .objects()
        .iter()
        .map(|finding| finding["code"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_scan_may_be_turned_and_have_a_margin() {
    for size in ["6 x 4 in", "4 x 6 in", "3.5 x 5.5 in", "15 cm"] {
        assert_eq!(codes(&scanned(size, "a.tif", 100), ""), [""; 0], "{size}");
    }
    assert_eq!(codes(&Desk::with_sample(), ""), [""; 0]);
}

#[test]
fn a_wrong_resolution_is_caught_and_staff_can_state_the_true_one() {
    let desk = scanned("2 x 3 in", "a.tif", 72);
    desk.run("check --scans")
        .succeeds()
        .says("size-mismatch")
        .says("which makes it 200 ppi")
        .says("vracat edit s ppi=N");
    desk.ok("edit s ppi=200");
    assert_eq!(codes(&desk, ""), [""; 0]);
    let scan = desk.show("s");
    assert_eq!(
        (
            texts(&scan, "measurements.resolution"),
            &scan["file"]["x_ppi"]
        ),
        (vec!["200", "72 dpi"], &72.0.into())
    );
}

#[test]
fn a_missing_implausible_or_conflicting_resolution_and_a_lying_ending_are_found() {
    assert_eq!(codes(&scanned("", "a.tif", 0), ""), ["resolution-missing"]);
    assert_eq!(
        codes(&scanned("", "a.tif", 3), ""),
        ["resolution-implausible"]
    );
    assert_eq!(codes(&scanned("", "a.jpg", 100), ""), ["wrong-extension"]);

    let desk = Desk::new();
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 80);
    encoder.set_density(jpeg_encoder::PixelDensity::dpi(72));
    encoder
        .add_exif_metadata(b"II*\0\x08\0\0\0\x01\0\x1a\x01\x04\0\x01\0\0\0\x2c\x01\0\0\0\0\0\0")
        .unwrap();
    encoder
        .encode(&blotches(1, 40, 30), 40, 30, jpeg_encoder::ColorType::Rgb)
        .unwrap();
    desk.write("a.jpg", jpeg);
    assert_eq!(
        desk.run("ingest a.jpg --json")
            .succeeds()
            .problems("warnings"),
        ["resolution-conflict"]
    );
}

#[test]
fn a_profiles_minimums_are_errors_but_never_block_saving() {
    let desk = scanned("", "a.tif", 300);
    assert_eq!(codes(&desk, "--profile fadgi-documents-3"), [""; 0]);
    assert_eq!(
        codes(&desk, "--profile fadgi-prints-4"),
        ["below-minimum-ppi", "below-minimum-bits"]
    );
    desk.write("house.toml", "[scans]\nmin_ppi = 400");
    desk.ok("settings profile=house.toml");
    desk.run("check --scans")
        .exits(1)
        .says("300 ppi is below the 400");
    scan(&desk, "b.tif", 300);
    assert_eq!(
        desk.run("ingest b.tif --json")
            .succeeds()
            .problems("warnings"),
        ["below-minimum-ppi"]
    );
    desk.ok("undo 2");
    desk.run("check --profile fadgi-print-3")
        .exits(1)
        .says("did you mean fadgi-prints-3?");
    desk.run("check --profile fadgi-prints-1")
        .succeeds()
        .says("never award it");
    assert_eq!(codes(&desk, ""), [""; 0]);
}

#[test]
fn a_verdict_silences_the_findings_or_asks_for_a_rescan_until_one_comes() {
    let desk = scanned("", "a.tif", 0);
    desk.ok("edit s quality=passed");
    assert_eq!(codes(&desk, ""), [""; 0]);
    desk.run("edit s quality=fine")
        .exits(1)
        .says("passed or rescan");
    desk.ok("edit s quality=rescan");
    assert_eq!(codes(&desk, ""), ["rescan-wanted"]);
    scan(&desk, "a.tif", 300);
    desk.ok("ingest a.tif --replace");
    assert_eq!(codes(&desk, ""), [""; 0]);
}

#[test]
fn a_gap_in_the_pages_is_found_once() {
    let desk = Desk::new();
    ["book_001.tif", "book_002.tif", "book_005.tif"]
        .iter()
        .for_each(|name| scan(&desk, name, 300));
    desk.run("ingest .")
        .succeeds()
        .says("its pages skip 3 to 4");
    assert_eq!(codes(&desk, ""), ["sequence-gap"]);
}
