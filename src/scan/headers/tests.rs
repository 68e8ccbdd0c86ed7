//! Tests the header parsers. Each fixture shows one trait of real files.

use std::io::Cursor;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::ifd::tag;
use super::test_files::{
    PAGE, build_tiff, encode_gradient, exif, files_of_every_format, heic, jfif, jp2, jpeg, page,
    png, tiff,
};
use super::{ImageHeaders, read};
use crate::model::file::FileFacts;
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::{ScanError, ScanResult};

fn headers(bytes: &[u8]) -> ScanResult<ImageHeaders> {
    read(&mut BoundedReader::new(&mut Cursor::new(bytes))?)
}

fn facts(bytes: &[u8]) -> FileFacts {
    headers(bytes).unwrap().facts
}

/// Formats the facts as `FORMAT WxH bits×samples compression colour`.
fn summary(bytes: &[u8]) -> String {
    let facts = facts(bytes);
    let bits = facts.bits_per_sample.unwrap();
    let samples = facts.samples_per_pixel.unwrap();
    format!(
        "{} {}x{} {bits}x{samples} {} {}",
        facts.format,
        facts.width,
        facts.height,
        facts.compression.unwrap(),
        facts.color.unwrap()
    )
}

fn ppi(bytes: &[u8]) -> Option<(f64, f64, String)> {
    let facts = facts(bytes);
    Some((facts.x_ppi?, facts.y_ppi?, facts.ppi_source?))
}

#[test]
fn every_format_gives_its_size_depth_compression_and_colour() {
    assert_eq!(summary(&tiff(&[])), "TIFF 40x30 8x3 lzw rgb");
    assert_eq!(
        summary(&build_tiff(true, 8, &[&PAGE])),
        "TIFF 40x30 8x3 lzw rgb"
    );
    assert_eq!(summary(&jpeg(&[])), "JPEG 40x30 8x3 jpeg-progressive rgb");
    assert_eq!(summary(&png(1)), "PNG 40x30 16x2 deflate grey");
    assert_eq!(summary(&jp2(&[])), "JP2 40x30 16x1 jpeg2000 grey");
    assert_eq!(summary(&heic()), "HEIC 40x30 8x3 hevc rgb");
    assert_eq!(
        summary(&encode_gradient(image::ImageFormat::Bmp)),
        "BMP 40x30 8x3 none rgb"
    );
    assert_eq!(
        summary(&encode_gradient(image::ImageFormat::Gif)),
        "GIF 40x30 8x1 lzw palette"
    );
    assert_eq!(
        summary(&encode_gradient(image::ImageFormat::WebP)),
        "WebP 40x30 8x3 vp8l rgb"
    );
}

#[test]
fn a_resolution_that_is_not_stated_is_none() {
    for file in [
        tiff(&[]),
        tiff(&[(tag::X_RESOLUTION, 1), (tag::RESOLUTION_UNIT, 1)]),
        tiff(&[(tag::X_RESOLUTION, 0)]),
        jpeg(&[jfif(0, 1)]),
        png(0),
        jp2(&[]),
    ] {
        assert_eq!(ppi(&file), None);
    }
}

#[test]
fn resolutions_are_given_per_inch() {
    assert_eq!(
        ppi(&tiff(&[(tag::X_RESOLUTION, 204), (tag::Y_RESOLUTION, 98)])),
        Some((204.0, 98.0, "tiff".into()))
    );
    assert_eq!(
        ppi(&tiff(&[
            (tag::X_RESOLUTION, 100),
            (tag::Y_RESOLUTION, 100),
            (tag::RESOLUTION_UNIT, 3)
        ])),
        Some((254.0, 254.0, "tiff".into()))
    );
    assert_eq!(
        ppi(&jpeg(&[jfif(2, 100)])),
        Some((254.0, 254.0, "jfif".into()))
    );
    assert_eq!(ppi(&png(1)), Some((300.0, 300.0, "phys".into())));
    assert_eq!(ppi(&heic()), Some((72.0, 72.0, "exif".into())));
}

#[test]

fn exif_wins_over_jfif_and_jfif_over_photoshop_with_a_warning() {
    let photoshop = (
        0xed,
        [
            b"Photoshop 3.0\08BIM\x03\xed\0\0\0\0\0\x10".to_vec(),
            [0, 150, 0, 0, 0, 1, 0, 1].repeat(2),
        ]
        .concat(),
    );
    let all = jpeg(&[
        jfif(1, 72),
        (
            0xe1,
            exif(&[(tag::X_RESOLUTION, 300), (tag::Y_RESOLUTION, 300)]),
        ),
        photoshop.clone(),
    ]);
    assert_eq!(ppi(&all), Some((300.0, 300.0, "exif".into())));
    assert_eq!(
        facts(&all).warnings[0],
        "resolutions disagree: exif says 300 ppi, jfif says 72"
    );
    assert_eq!(
        ppi(&jpeg(&[
            jfif(1, 72),
            (
                0xe1,
                exif(&[(tag::X_RESOLUTION, 300), (tag::RESOLUTION_UNIT, 1)])
            )
        ]))
        .unwrap()
        .2,
        "jfif"
    );
    assert_eq!(
        ppi(&jpeg(&[jfif(0, 1), photoshop])),
        Some((150.0, 150.0, "photoshop".into()))
    );
}

#[test]
fn jp2_capture_resolution_wins_over_display() {
    assert_eq!(
        ppi(&jp2(&[(b"resd", 2835), (b"resc", 11811)])),
        Some((300.0, 300.0, "jp2-capture".into()))
    );
}

#[test]
fn a_jp2_resolution_outside_the_header_still_counts() {
    let mut file = jp2(&[(b"resc", 11811)]);
    // Shortens the header to its first box, which leaves the resolution after it.
    file[15] = 30;
    assert_eq!(ppi(&file), Some((300.0, 300.0, "jp2-capture".into())));
}

#[test]
fn pyramid_levels_and_masks_are_not_pages() {
    let reduced = page(&[(tag::NEW_SUBFILE_TYPE, 1)]);
    let mask = page(&[(tag::NEW_SUBFILE_TYPE, 4)]);
    let second_page = page(&[(tag::NEW_SUBFILE_TYPE, 2)]);
    let file = build_tiff(false, 4, &[&PAGE, &reduced, &mask, &second_page]);
    assert_eq!(facts(&file).pages, 2);
}

#[test]
fn a_dng_is_measured_by_its_raw_picture_not_its_thumbnail() {
    let thumbnail = page(&[
        (tag::NEW_SUBFILE_TYPE, 1),
        (tag::SUB_DIRECTORIES, 1016),
        (tag::ORIENTATION, 6),
        (tag::DNG_VERSION, 1),
    ]);
    let dng = build_tiff(
        false,
        4,
        &[
            &thumbnail,
            &page(&[
                (tag::WIDTH, 4000),
                (tag::BITS_PER_SAMPLE, 14),
                (tag::PHOTOMETRIC, 32803),
                (tag::SAMPLES_PER_PIXEL, 1),
                (tag::COMPRESSION, 7),
            ]),
        ],
    );
    assert_eq!(summary(&dng), "DNG 4000x30 14x1 jpeg raw");
    assert_eq!(facts(&dng).orientation, Some(6));
}

#[test]
fn orientation_and_the_profile_name_are_read() {
    assert_eq!(
        facts(&jpeg(&[(0xe1, exif(&[(tag::ORIENTATION, 8)]))])).orientation,
        Some(8)
    );
    assert_eq!(facts(&heic()).orientation, Some(6));
    assert_eq!(facts(&png(1)).icc_profile.as_deref(), Some("Scanner RGB"));
}

#[test]
fn a_caption_comes_from_xmp_before_iptc_and_exif() {
    let inline_text = |text: &[u8; 4]| u32::from_be_bytes(*text);
    let exif = (
        0xe1,
        exif(&[
            (tag::DESCRIPTION, inline_text(b"Old\0")),
            (tag::MAKE, inline_text(b"Acme")),
            (tag::MODEL, inline_text(b"X1\0\0")),
            (tag::ARTIST, inline_text(b"Ada\0")),
        ]),
    );
    let iptc = (
        0xed,
        b"Photoshop 3.0\08BIM\x04\x04\0\0\0\0\0\x12\x1c\x02\x78\0\x04Caf\xe9\x1c\x02\x74\0\x04Free"
            .to_vec(),
    );
    let packet = "<rdf:Description xmp:CreateDate='2019-04-15T10:30'><dc:description><rdf:Alt>\
                  <rdf:li>Mill &amp; weir</rdf:li><rdf:li>Moulin</rdf:li>\
                  </rdf:Alt></dc:description></rdf:Description>";
    let xmp = (
        0xe1,
        [b"http://ns.adobe.com/xap/1.0/\0", packet.as_bytes()].concat(),
    );
    assert_eq!(
        facts(&jpeg(&[exif.clone(), iptc.clone()]))
            .embedded
            .caption
            .unwrap(),
        "Café"
    );
    let embedded = facts(&jpeg(&[exif, iptc, xmp])).embedded;
    let fields = [
        embedded.caption,
        embedded.creator,
        embedded.rights,
        embedded.scanner,
        embedded.scan_date,
    ]
    .map(Option::unwrap);
    assert_eq!(
        fields,
        ["Mill & weir", "Ada", "Free", "Acme X1", "2019-04-15"]
    );
}

#[test]
fn a_directory_that_links_to_itself_is_one_page() {
    let mut file = tiff(&[]);
    let next = file.len() - 4;
    file[next] = 16;
    assert_eq!(facts(&file).pages, 1);
}

#[test]
fn a_truncated_file_is_never_reported_as_complete() {
    for file in &files_of_every_format()[..6] {
        assert!(!headers(file).unwrap().truncated);
        if let Ok(partial) = headers(&file[..file.len() * 3 / 4]) {
            assert!(partial.truncated, "{}", summary(file));
        }
    }
}

#[test]
fn other_files_are_not_images() {
    for file in [
        &b""[..],
        b"%PDF-1.4",
        b"BMW owners' club minutes",
        b"\0\0\0\x10ftypmp42\0\0\0\0",
    ] {
        assert!(matches!(headers(file), Err(ScanError::NotAnImage(_))));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Reaching the assertions shows that there was no panic, endless loop or huge allocation.
    #[test]
    fn damaged_files_give_an_error_or_valid_facts(
        mut file in proptest::sample::select(files_of_every_format()),
        overwrites in proptest::collection::vec(
            (0..300_usize, prop_oneof![Just(0), Just(255), any::<u8>()], 1..9_usize),
            0..6,
        ),
        truncation in proptest::option::of(any::<proptest::sample::Index>()),
    ) {
        for (position, byte, length) in overwrites {
            let start = position % file.len();
            let end = file.len().min(start + length);
            file[start..end].fill(byte);
        }
        if let Some(truncation) = truncation {
            file.truncate(truncation.index(file.len()));
        }
        if let Ok(ImageHeaders { facts, icc, .. }) = headers(&file) {
            prop_assert!(facts.width > 0 && facts.height > 0 && facts.pages > 0);
            prop_assert!(facts.x_ppi.is_none_or(|ppi| ppi.is_finite() && ppi > 0.0));
            prop_assert!(icc.len() <= file.len() * 1100);
        }
    }
}
