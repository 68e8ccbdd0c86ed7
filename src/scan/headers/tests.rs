//! Each fixture is built here, byte by byte, to show one trait of real files.

use std::io::{Cursor, Read};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::model::file::FileFacts;

fn headers(bytes: &[u8]) -> ScanResult<ImageHeaders> {
    read(&mut BoundedReader::new(&mut Cursor::new(bytes))?)
}

fn facts(bytes: &[u8]) -> FileFacts {
    headers(bytes).unwrap().facts
}

/// `FORMAT WxH bits×samples compression colour`.
fn summary(bytes: &[u8]) -> String {
    let f = facts(bytes);
    let (bits, samples) = (f.bits_per_sample.unwrap(), f.samples_per_pixel.unwrap());
    format!(
        "{} {}x{} {bits}x{samples} {} {}",
        f.format,
        f.width,
        f.height,
        f.compression.unwrap(),
        f.color.unwrap()
    )
}

fn ppi(bytes: &[u8]) -> Option<(f64, f64, String)> {
    let f = facts(bytes);
    Some((f.x_ppi?, f.y_ppi?, f.ppi_source?))
}

/// A chain of directories, 1000 bytes apart, whose tags each hold one LONG.
fn tiff_as(big_endian: bool, word: usize, directories: &[&[(u16, u32)]]) -> Vec<u8> {
    let number = |value: u64, size: usize| {
        if big_endian {
            value.to_be_bytes()[8 - size..].to_vec()
        } else {
            value.to_le_bytes()[..size].to_vec()
        }
    };
    let mut bytes = if big_endian {
        b"MM".to_vec()
    } else {
        b"II".to_vec()
    };
    bytes.extend(if word == 8 {
        [number(43, 2), number(8, 2), number(0, 2)].concat()
    } else {
        number(42, 2)
    });
    bytes.extend(number(16, word));
    for (at, tags) in directories.iter().enumerate() {
        bytes.resize(16 + at * 1000, 0);
        bytes.extend(number(tags.len() as u64, if word == 8 { 8 } else { 2 }));
        for (tag, value) in *tags {
            let parts = [
                number((*tag).into(), 2),
                number(4, 2),
                number(1, word),
                number((*value).into(), 4),
            ];
            bytes.extend([parts.concat(), vec![0; word - 4]].concat());
        }
        bytes.extend(number(
            if at + 1 < directories.len() {
                1016 + at as u64 * 1000
            } else {
                0
            },
            word,
        ));
    }
    bytes
}

const PAGE: [(u16, u32); 8] = [
    (256, 40),
    (257, 30),
    (258, 8),
    (259, 5),
    (262, 2),
    (273, 8),
    (277, 3),
    (279, 4),
];

fn page(more: &[(u16, u32)]) -> Vec<(u16, u32)> {
    [more, &PAGE].concat()
}

fn tiff(more: &[(u16, u32)]) -> Vec<u8> {
    tiff_as(false, 4, &[&page(more)])
}

fn exif(tags: &[(u16, u32)]) -> Vec<u8> {
    [b"Exif\0\0".to_vec(), tiff_as(true, 4, &[tags])].concat()
}

fn jpeg(segments: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let frame = (0xc2, vec![8, 0, 30, 0, 40, 3]);
    let segment = |(marker, body): &(u8, Vec<u8>)| {
        [
            &[0xff, *marker],
            &(body.len() as u16 + 2).to_be_bytes(),
            &body[..],
        ]
        .concat()
    };
    let middle: Vec<u8> = segments.iter().chain([&frame]).flat_map(segment).collect();
    [
        &[0xff, 0xd8],
        &middle[..],
        &[0xff, 0xda, 0, 2, 1, 2, 3, 0xff, 0xd9],
    ]
    .concat()
}

fn jfif(unit: u8, density: u8) -> (u8, Vec<u8>) {
    (
        0xe0,
        [b"JFIF\0\x01\x02", &[unit, 0, density, 0, density, 0, 0][..]].concat(),
    )
}

fn png(unit: u8) -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| {
        [&(body.len() as u32).to_be_bytes(), name, body, &[0; 4]].concat()
    };
    let density = 11811_u32.to_be_bytes();
    let mut profile = b"p\0\0".to_vec();
    flate2::bufread::ZlibEncoder::new(&icc("Scanner RGB")[..], flate2::Compression::fast())
        .read_to_end(&mut profile)
        .unwrap();
    [
        b"\x89PNG\r\n\x1a\n".to_vec(),
        chunk(b"IHDR", &[0, 0, 0, 40, 0, 0, 0, 30, 16, 4, 0, 0, 0]),
        chunk(b"iCCP", &profile),
        chunk(b"pHYs", &[&density[..], &density, &[unit]].concat()),
        chunk(b"IDAT", &[0; 20]),
        chunk(b"IEND", &[]),
    ]
    .concat()
}

fn icc(name: &str) -> Vec<u8> {
    let table = [
        1,
        u32::from_be_bytes(*b"desc"),
        144,
        0,
        u32::from_be_bytes(*b"desc"),
        0,
        name.len() as u32,
    ];
    [
        vec![0; 128],
        table.map(u32::to_be_bytes).concat(),
        name.as_bytes().to_vec(),
    ]
    .concat()
}

fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    [
        &(parts.concat().len() as u32 + 8).to_be_bytes()[..],
        name,
        &parts.concat(),
    ]
    .concat()
}

fn jp2(resolutions: &[(&[u8; 4], u16)]) -> Vec<u8> {
    let stated = |(name, per_metre): &(&[u8; 4], u16)| {
        boxed(
            name,
            &[
                &per_metre.to_be_bytes(),
                &[0, 10],
                &per_metre.to_be_bytes(),
                &[0, 10],
                &[1, 1],
            ],
        )
    };
    let image = boxed(b"ihdr", &[&[0, 0, 0, 30, 0, 0, 0, 40, 0, 1, 15, 7, 0, 0]]);
    let resolutions = boxed(
        b"res ",
        &[&resolutions.iter().flat_map(stated).collect::<Vec<u8>>()],
    );
    [
        boxed(b"jP  ", &[b"\r\n\x87\n"]),
        boxed(b"jp2h", &[&image, &resolutions]),
        boxed(b"jp2c", &[&[0; 9]]),
    ]
    .concat()
}

/// A grid (item 2, the primary) of one tile (item 1), turned a quarter clockwise, with EXIF (item 3).
fn heic() -> Vec<u8> {
    let size =
        |width: u8, height: u8| boxed(b"ispe", &[&[0, 0, 0, 0, 0, 0, 0, width, 0, 0, 0, height]]);
    let properties = [
        size(16, 16),
        size(40, 30),
        boxed(b"pixi", &[&[0, 0, 0, 0, 3, 8, 8, 8]]),
        boxed(b"irot", &[&[3]]),
    ];
    let owners = boxed(
        b"ipma",
        &[
            &[0, 0, 0, 0, 0, 0, 0, 2],
            &[0, 1, 1, 1],
            &[0, 2, 3, 2, 3, 0x84],
        ],
    );
    let item = [&[0, 0, 0, 6][..], &exif(&[(282, 72), (283, 72)])].concat();
    let meta = boxed(
        b"meta",
        &[
            &[0; 4],
            &boxed(b"pitm", &[&[0, 0, 0, 0, 0, 2]]),
            &boxed(
                b"iinf",
                &[
                    &[0, 0, 0, 0, 0, 1],
                    &boxed(b"infe", &[&[2, 0, 0, 0, 0, 3, 0, 0], b"Exif"]),
                ],
            ),
            &boxed(
                b"iloc",
                &[
                    &[0, 0, 0, 0, 0x11, 0, 0, 1],
                    &[0, 3, 0, 0, 0, 1, 24, item.len() as u8],
                ],
            ),
            &boxed(
                b"iprp",
                &[&boxed(b"ipco", &[&properties.concat()]), &owners],
            ),
        ],
    );
    [
        boxed(b"ftyp", &[b"heic\0\0\0\0"]),
        boxed(b"mdat", &[&item]),
        meta,
    ]
    .concat()
}

fn encoded(format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbImage::from_fn(40, 30, |x, y| image::Rgb([x as u8, y as u8, 9]))
        .write_to(&mut bytes, format)
        .unwrap();
    bytes.into_inner()
}

fn one_of_each() -> Vec<Vec<u8>> {
    use image::ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    let mut files = [Bmp, Gif, Jpeg, Png, Tiff, WebP].map(encoded).to_vec();
    files.extend([
        tiff_as(true, 8, &[&PAGE, &PAGE]),
        png(1),
        jp2(&[(b"resc", 11811)]),
        heic(),
    ]);
    files.push(jpeg(&[
        jfif(1, 72),
        (0xe1, exif(&[(282, 300)])),
        (0xe2, [b"ICC_PROFILE\0\x01\x01".to_vec(), icc("A")].concat()),
    ]));
    files
}

#[test]
fn every_format_gives_its_size_depth_compression_and_colour() {
    assert_eq!(summary(&tiff(&[])), "TIFF 40x30 8x3 lzw rgb");
    assert_eq!(
        summary(&tiff_as(true, 8, &[&PAGE])),
        "TIFF 40x30 8x3 lzw rgb"
    );
    assert_eq!(summary(&jpeg(&[])), "JPEG 40x30 8x3 jpeg-progressive rgb");
    assert_eq!(summary(&png(1)), "PNG 40x30 16x2 deflate grey");
    assert_eq!(summary(&jp2(&[])), "JP2 40x30 16x1 jpeg2000 grey");
    assert_eq!(summary(&heic()), "HEIC 40x30 8x3 hevc rgb");
    assert_eq!(
        summary(&encoded(image::ImageFormat::Bmp)),
        "BMP 40x30 8x3 none rgb"
    );
    assert_eq!(
        summary(&encoded(image::ImageFormat::Gif)),
        "GIF 40x30 8x1 lzw palette"
    );
    assert_eq!(
        summary(&encoded(image::ImageFormat::WebP)),
        "WebP 40x30 8x3 vp8l rgb"
    );
}

#[test]
fn a_resolution_that_is_not_stated_is_none() {
    for file in [
        tiff(&[]),
        tiff(&[(282, 1), (296, 1)]),
        tiff(&[(282, 0)]),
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
        ppi(&tiff(&[(282, 204), (283, 98)])),
        Some((204.0, 98.0, "tiff".into()))
    );
    assert_eq!(
        ppi(&tiff(&[(282, 100), (283, 100), (296, 3)])),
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
        (0xe1, exif(&[(282, 300), (283, 300)])),
        photoshop.clone(),
    ]);
    assert_eq!(ppi(&all), Some((300.0, 300.0, "exif".into())));
    assert_eq!(
        facts(&all).warnings[0],
        "resolutions disagree: exif says 300 ppi, jfif says 72"
    );
    assert_eq!(
        ppi(&jpeg(&[jfif(1, 72), (0xe1, exif(&[(282, 300), (296, 1)]))]))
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
    // Shortens the header to its first box, which leaves the resolution standing after it.
    file[15] = 30;
    assert_eq!(ppi(&file), Some((300.0, 300.0, "jp2-capture".into())));
}

#[test]
fn pyramid_levels_and_masks_are_not_pages() {
    assert_eq!(
        facts(&tiff_as(
            false,
            4,
            &[
                &PAGE,
                &page(&[(254, 1)]),
                &page(&[(254, 4)]),
                &page(&[(254, 2)])
            ]
        ))
        .pages,
        2
    );
}

#[test]
fn a_dng_is_measured_by_its_raw_picture_not_its_thumbnail() {
    let thumbnail = page(&[(254, 1), (330, 1016), (274, 6), (50706, 1)]);
    let dng = tiff_as(
        false,
        4,
        &[
            &thumbnail,
            &page(&[(256, 4000), (258, 14), (262, 32803), (277, 1), (259, 7)]),
        ],
    );
    assert_eq!(summary(&dng), "DNG 4000x30 14x1 jpeg raw");
    assert_eq!(facts(&dng).orientation, Some(6));
}

#[test]
fn orientation_and_the_profile_name_are_read() {
    assert_eq!(
        facts(&jpeg(&[(0xe1, exif(&[(274, 8)]))])).orientation,
        Some(8)
    );
    assert_eq!(facts(&heic()).orientation, Some(6));
    assert_eq!(facts(&png(1)).icc_profile.as_deref(), Some("Scanner RGB"));
}

#[test]
fn a_caption_comes_from_xmp_before_iptc_and_exif() {
    let short = |text: &[u8; 4]| u32::from_be_bytes(*text);
    let exif = (
        0xe1,
        exif(&[
            (270, short(b"Old\0")),
            (271, short(b"Acme")),
            (272, short(b"X1\0\0")),
            (315, short(b"Ada\0")),
        ]),
    );
    let iptc = (
        0xed,
        b"Photoshop 3.0\08BIM\x04\x04\0\0\0\0\0\x12\x1c\x02\x78\0\x04Caf\xe9\x1c\x02\x74\0\x04Free"
            .to_vec(),
    );
    let packet = "<rdf:Description xmp:CreateDate='2019-04-15T10:30'><dc:description><rdf:Alt>\
                  <rdf:li>Mill &amp; weir</rdf:li><rdf:li>Moulin</rdf:li></rdf:Alt></dc:description></rdf:Description>";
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
    let said = facts(&jpeg(&[exif, iptc, xmp])).embedded;
    let said = [
        said.caption,
        said.creator,
        said.rights,
        said.scanner,
        said.scan_date,
    ]
    .map(Option::unwrap);
    assert_eq!(
        said,
        ["Mill & weir", "Ada", "Free", "Acme X1", "2019-04-15"]
    );
}

#[test]
fn a_directory_that_leads_to_itself_is_one_page() {
    let mut file = tiff(&[]);
    let next = file.len() - 4;
    file[next] = 16;
    assert_eq!(facts(&file).pages, 1);
}

#[test]
fn a_file_cut_short_is_never_taken_for_whole() {
    for file in &one_of_each()[..6] {
        assert!(!headers(file).unwrap().truncated);
        assert!(
            headers(&file[..file.len() * 3 / 4]).map_or(true, |headers| headers.truncated),
            "{}",
            summary(file)
        );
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
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Reaching the assertions shows that there was no panic, loop or huge allocation.
    #[test]
    fn damaged_files_give_an_error_or_sound_facts(
        mut file in proptest::sample::select(one_of_each()),
        damage in proptest::collection::vec((0..300_usize, prop_oneof![Just(0), Just(255), any::<u8>()], 1..9_usize), 0..6),
        cut in proptest::option::of(any::<proptest::sample::Index>()),
    ) {
        for (at, byte, run) in damage {
            let start = at % file.len();
            file.iter_mut().skip(start).take(run).for_each(|old| *old = byte);
        }
        file.truncate(cut.map_or(file.len(), |cut| cut.index(file.len())));
        if let Ok(ImageHeaders { facts, icc, .. }) = headers(&file) {
            prop_assert!(facts.width > 0 && facts.height > 0 && facts.pages > 0);
            prop_assert!(facts.x_ppi.is_none_or(|ppi| ppi.is_finite() && ppi > 0.0));
            prop_assert!(icc.len() <= file.len() * 1100);
        }
    }
}
