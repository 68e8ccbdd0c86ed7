//! Each fixture is built here, to show one way in which real masters are stored.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Picture;
use crate::scan::Scan;

type Tags<'a> = &'a [(u16, &'a [u32])];

/// A little-endian TIFF. Each page is its tags, which override a 2 x 2 default, and its strips or tiles.
fn tiff(pages: &[(Tags, &[&[u8]])]) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    for (tags, chunks) in pages {
        let mut append = |bytes: &[u8]| (file.len() as u32, file.extend_from_slice(bytes)).0;
        let starts: Vec<u32> = chunks.iter().map(|chunk| append(chunk)).collect();
        let lengths: Vec<u32> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
        let usual: Tags = &[
            (256, &[2]),
            (257, &[2]),
            (258, &[8]),
            (262, &[1]),
            (273, &starts),
            (279, &lengths),
        ];
        let entry = |(tag, values): &(u16, &[u32])| {
            let value = if let [only] = values {
                *only
            } else {
                append(
                    &values
                        .iter()
                        .flat_map(|value| value.to_le_bytes())
                        .collect::<Vec<_>>(),
                )
            };
            [
                &tag.to_le_bytes()[..],
                &[4, 0],
                &(values.len() as u32).to_le_bytes(),
                &value.to_le_bytes(),
            ]
            .concat()
        };
        let entries: Vec<Vec<u8>> = tags.iter().chain(usual).map(entry).collect();
        let start = append(
            &[
                &(entries.len() as u16).to_le_bytes()[..],
                &entries.concat(),
                &[0; 4],
            ]
            .concat(),
        );
        file[link..link + 4].copy_from_slice(&start.to_le_bytes());
        link = file.len() - 4;
    }
    file
}

fn page_of(bytes: &[u8], page: u32, longest: u32) -> Result<Picture, String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    Scan::open(file.path())
        .map_err(|error| error.to_string())?
        .decode_page(page, longest)
}

fn samples(tags: Tags, chunks: &[&[u8]]) -> Vec<u8> {
    page_of(&tiff(&[(tags, chunks)]), 0, 400).unwrap().samples
}

#[track_caller]
fn assert_near(samples: &[u8], expected: &[u8]) {
    assert!(
        samples.len() >= expected.len()
            && samples
                .iter()
                .zip(expected)
                .all(|(a, b)| a.abs_diff(*b) <= 4),
        "{samples:?}"
    );
}

#[test]
fn every_depth_becomes_eight_bits() {
    assert_eq!(
        samples(&[(258, &[1]), (262, &[0])], &[&[0x80, 0x40]]),
        [0, 255, 255, 0]
    );
    assert_eq!(
        samples(&[(258, &[1]), (266, &[2])], &[&[1, 2]]),
        [255, 0, 0, 255]
    );
    assert_eq!(samples(&[(258, &[4])], &[&[0x0f, 0x5a]]), [0, 255, 85, 170]);
    assert_eq!(
        samples(&[(258, &[16])], &[&[9, 1, 9, 2, 9, 3, 9, 4]]),
        [1, 2, 3, 4]
    );
}

#[test]
fn strips_tiles_and_planes_are_put_together() {
    assert_eq!(samples(&[(278, &[1])], &[&[1, 2], &[3, 4]]), [1, 2, 3, 4]);
    assert_eq!(
        samples(
            &[(256, &[3]), (322, &[2]), (323, &[3])],
            &[&[1, 2, 4, 5, 0, 0], &[3, 0, 6, 0, 0, 0]]
        ),
        [1, 2, 3, 4, 5, 6]
    );
    assert_eq!(
        samples(
            &[(257, &[1]), (262, &[2]), (277, &[3]), (284, &[2])],
            &[&[1, 4], &[2, 5], &[3, 6]]
        ),
        [1, 2, 3, 4, 5, 6]
    );
}

#[test]
fn each_compression_is_unpacked() {
    let lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
        .encode(&[1, 1, 3, 1])
        .unwrap();
    assert_eq!(samples(&[(259, &[5]), (317, &[2])], &[&lzw]), [1, 2, 3, 4]);
    let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    deflate.write_all(&[1, 2, 3, 4]).unwrap();
    assert_eq!(
        samples(&[(259, &[8])], &[&deflate.finish().unwrap()]),
        [1, 2, 3, 4]
    );
    assert_eq!(
        samples(&[(259, &[32773])], &[&[1, 1, 2, 255, 7]]),
        [1, 2, 7, 7]
    );
    // Group 4: a white pixel then a black one, and the same again.
    assert_eq!(
        samples(&[(258, &[1]), (259, &[4]), (262, &[0])], &[&[0b0101_1100]]),
        [255, 0, 255, 0]
    );
    let jpeg = Picture {
        width: 2,
        height: 2,
        channels: 3,
        samples: [200, 40, 40].repeat(4),
    }
    .encode_jpeg()
    .unwrap();
    assert_near(
        &samples(&[(259, &[7]), (262, &[6]), (277, &[3])], &[&jpeg]),
        &[200, 40, 40],
    );
}

#[test]
fn every_colour_model_becomes_srgb_on_white() {
    let one = |tags: Tags, pixel: &[u8]| {
        samples(&[&[(256, &[1][..]), (257, &[1])], tags].concat(), &[pixel])
    };
    assert_eq!(
        one(
            &[(258, &[1]), (262, &[3]), (320, &[0, 65535, 0, 0, 0, 32768])],
            &[0x80]
        ),
        [255, 0, 128]
    );
    assert_eq!(
        one(&[(262, &[5]), (277, &[4])], &[255, 0, 0, 0]),
        [0, 255, 255]
    );
    assert_near(
        &one(&[(262, &[8]), (277, &[3])], &[138, 81, 70]),
        &[255, 0, 0],
    );
    assert_eq!(
        one(&[(262, &[2]), (277, &[4]), (338, &[2])], &[0, 0, 0, 51]),
        [204; 3]
    );
    assert_eq!(
        one(&[(262, &[2]), (277, &[4]), (338, &[0])], &[0, 0, 0, 51]),
        [0; 3]
    );
}

#[test]
fn an_embedded_profile_is_honoured() {
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 100);
    encoder
        .add_icc_profile(&moxcms::ColorProfile::new_adobe_rgb().encode().unwrap())
        .unwrap();
    encoder
        .encode(
            &[180, 60, 60].repeat(64),
            8,
            8,
            jpeg_encoder::ColorType::Rgb,
        )
        .unwrap();
    assert_near(&page_of(&jpeg, 0, 400).unwrap().samples, &[208, 57, 57]);
}

#[test]
fn each_orientation_is_turned_upright() {
    let expected = [
        [1, 2, 3, 4],
        [2, 1, 4, 3],
        [4, 3, 2, 1],
        [3, 4, 1, 2],
        [1, 3, 2, 4],
        [3, 1, 4, 2],
        [4, 2, 3, 1],
        [2, 4, 1, 3],
    ];
    for (orientation, upright) in (1..).zip(expected) {
        assert_eq!(
            samples(&[(274, &[orientation])], &[&[1, 2, 3, 4]]),
            upright,
            "{orientation}"
        );
    }
}

#[test]
fn each_page_has_its_own_size_and_a_large_one_is_averaged_down() {
    let stripes = [0, 200].repeat(45 * 30);
    let file = tiff(&[
        (&[], &[&[1, 2, 3, 4]]),
        (&[(256, &[90]), (257, &[30])], &[&stripes]),
    ]);
    let second = page_of(&file, 1, 15).unwrap();
    assert_eq!((second.width, second.height), (15, 5));
    assert_near(&second.samples, &[100; 75]);
    assert!(page_of(&file, 2, 15).is_err());
}

#[test]
fn a_picture_past_the_limit_is_refused_before_any_pixel_is_read() {
    let huge = tiff(&[(&[(256, &[100_000]), (257, &[100_000])], &[&[0]])]);
    assert!(
        page_of(&huge, 0, 400)
            .unwrap_err()
            .contains("over the limit")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_tags_give_a_whole_picture_or_a_reason(
        tags in proptest::collection::vec(
            (proptest::sample::select(vec![256_u16, 257, 258, 259, 262, 277, 278, 284, 317, 322, 323, 338, 339]), 0..17_u32),
            0..6,
        ),
        pixels in proptest::collection::vec(any::<u8>(), 0..200),
    ) {
        let tags: Vec<(u16, &[u32])> = tags.iter().map(|(tag, value)| (*tag, std::slice::from_ref(value))).collect();
        match page_of(&tiff(&[(&tags, &[&pixels, &pixels, &pixels])]), 0, 8) {
            Ok(picture) => prop_assert_eq!(picture.samples.len(), (picture.width * picture.height) as usize * picture.channels),
            Err(reason) => prop_assert_ne!(reason, "its pixels are damaged", "a decoder panicked"),
        }
    }
}
