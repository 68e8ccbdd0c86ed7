//! Tests pixel decoding. Each fixture shows one way in which real scans are stored.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Picture;
use crate::scan::Scan;
use crate::scan::headers::ifd::tag;

type Tags<'a> = &'a [(u16, &'a [u32])];

/// Appends `bytes` to the file and returns their offset.
fn append(file: &mut Vec<u8>, bytes: &[u8]) -> u32 {
    let offset = file.len() as u32;
    file.extend_from_slice(bytes);
    offset
}

/// Builds a little-endian TIFF. Each page is given as its tags, which override those of a 2 x 2
/// grey page, and its strips or tiles.
fn tiff(pages: &[(Tags, &[&[u8]])]) -> Vec<u8> {
    const TYPE_LONG: u16 = 4;

    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link_position = 4;
    for (tags, chunks) in pages {
        let offsets: Vec<u32> = chunks
            .iter()
            .map(|chunk| append(&mut file, chunk))
            .collect();
        let lengths: Vec<u32> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
        let defaults: Tags = &[
            (tag::WIDTH, &[2]),
            (tag::HEIGHT, &[2]),
            (tag::BITS_PER_SAMPLE, &[8]),
            (tag::PHOTOMETRIC, &[1]),
            (tag::STRIP_OFFSETS, &offsets),
            (tag::STRIP_BYTE_COUNTS, &lengths),
        ];
        let entry_count = (tags.len() + defaults.len()) as u16;
        let mut ifd = entry_count.to_le_bytes().to_vec();
        for (tag, values) in tags.iter().chain(defaults) {
            let value_or_offset = if let [value] = values {
                *value
            } else {
                let bytes: Vec<u8> = values
                    .iter()
                    .flat_map(|value| value.to_le_bytes())
                    .collect();
                append(&mut file, &bytes)
            };
            ifd.extend(tag.to_le_bytes());
            ifd.extend(TYPE_LONG.to_le_bytes());
            ifd.extend((values.len() as u32).to_le_bytes());
            ifd.extend(value_or_offset.to_le_bytes());
        }
        ifd.extend([0; 4]);
        let ifd_offset = append(&mut file, &ifd);
        file[link_position..link_position + 4].copy_from_slice(&ifd_offset.to_le_bytes());
        link_position = file.len() - 4;
    }
    file
}

fn decode_page(bytes: &[u8], page: u32, max_side: u32) -> Result<Picture, String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    Scan::open(file.path())
        .map_err(|error| error.to_string())?
        .decode_page(page, max_side)
}

fn decode_tiff(tags: Tags, chunks: &[&[u8]]) -> Vec<u8> {
    decode_page(&tiff(&[(tags, chunks)]), 0, 400)
        .unwrap()
        .samples
}

fn decode_pixel(tags: Tags, pixel: &[u8]) -> Vec<u8> {
    let size: Tags = &[(tag::WIDTH, &[1]), (tag::HEIGHT, &[1])];
    decode_tiff(&[size, tags].concat(), &[pixel])
}

#[track_caller]
fn assert_near(samples: &[u8], expected: &[u8]) {
    assert!(samples.len() >= expected.len(), "{samples:?}");
    for (actual, expected) in samples.iter().zip(expected) {
        assert!(actual.abs_diff(*expected) <= 4, "{samples:?}");
    }
}

#[test]
fn every_depth_becomes_eight_bits() {
    assert_eq!(
        decode_tiff(
            &[(tag::BITS_PER_SAMPLE, &[1]), (tag::PHOTOMETRIC, &[0])],
            &[&[0x80, 0x40]]
        ),
        [0, 255, 255, 0]
    );
    assert_eq!(
        decode_tiff(
            &[(tag::BITS_PER_SAMPLE, &[1]), (tag::FILL_ORDER, &[2])],
            &[&[1, 2]]
        ),
        [255, 0, 0, 255]
    );
    assert_eq!(
        decode_tiff(&[(tag::BITS_PER_SAMPLE, &[4])], &[&[0x0f, 0x5a]]),
        [0, 255, 85, 170]
    );
    assert_eq!(
        decode_tiff(
            &[(tag::BITS_PER_SAMPLE, &[16])],
            &[&[9, 1, 9, 2, 9, 3, 9, 4]]
        ),
        [1, 2, 3, 4]
    );
}

#[test]
fn strips_tiles_and_planes_are_assembled() {
    assert_eq!(
        decode_tiff(&[(tag::ROWS_PER_STRIP, &[1])], &[&[1, 2], &[3, 4]]),
        [1, 2, 3, 4]
    );
    assert_eq!(
        decode_tiff(
            &[
                (tag::WIDTH, &[3]),
                (tag::TILE_WIDTH, &[2]),
                (tag::TILE_LENGTH, &[3])
            ],
            &[&[1, 2, 4, 5, 0, 0], &[3, 0, 6, 0, 0, 0]]
        ),
        [1, 2, 3, 4, 5, 6]
    );
    assert_eq!(
        decode_tiff(
            &[
                (tag::HEIGHT, &[1]),
                (tag::PHOTOMETRIC, &[2]),
                (tag::SAMPLES_PER_PIXEL, &[3]),
                (tag::PLANAR_CONFIGURATION, &[2])
            ],
            &[&[1, 4], &[2, 5], &[3, 6]]
        ),
        [1, 2, 3, 4, 5, 6]
    );
}

#[test]
fn each_compression_is_decoded() {
    let lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
        .encode(&[1, 1, 3, 1])
        .unwrap();
    assert_eq!(
        decode_tiff(&[(tag::COMPRESSION, &[5]), (tag::PREDICTOR, &[2])], &[&lzw]),
        [1, 2, 3, 4]
    );
    let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    deflate.write_all(&[1, 2, 3, 4]).unwrap();
    assert_eq!(
        decode_tiff(&[(tag::COMPRESSION, &[8])], &[&deflate.finish().unwrap()]),
        [1, 2, 3, 4]
    );
    assert_eq!(
        decode_tiff(&[(tag::COMPRESSION, &[32773])], &[&[1, 1, 2, 255, 7]]),
        [1, 2, 7, 7]
    );
    // Group 4: a white pixel then a black one, and the same again.
    assert_eq!(
        decode_tiff(
            &[
                (tag::BITS_PER_SAMPLE, &[1]),
                (tag::COMPRESSION, &[4]),
                (tag::PHOTOMETRIC, &[0])
            ],
            &[&[0b0101_1100]]
        ),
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
        &decode_tiff(
            &[
                (tag::COMPRESSION, &[7]),
                (tag::PHOTOMETRIC, &[6]),
                (tag::SAMPLES_PER_PIXEL, &[3]),
            ],
            &[&jpeg],
        ),
        &[200, 40, 40],
    );
}

#[test]
fn every_colour_model_becomes_srgb_on_white() {
    assert_eq!(
        decode_pixel(
            &[
                (tag::BITS_PER_SAMPLE, &[1]),
                (tag::PHOTOMETRIC, &[3]),
                (tag::COLOR_MAP, &[0, 65535, 0, 0, 0, 32768])
            ],
            &[0x80]
        ),
        [255, 0, 128]
    );
    assert_eq!(
        decode_pixel(
            &[(tag::PHOTOMETRIC, &[5]), (tag::SAMPLES_PER_PIXEL, &[4])],
            &[255, 0, 0, 0]
        ),
        [0, 255, 255]
    );
    assert_near(
        &decode_pixel(
            &[(tag::PHOTOMETRIC, &[8]), (tag::SAMPLES_PER_PIXEL, &[3])],
            &[138, 81, 70],
        ),
        &[255, 0, 0],
    );
    assert_eq!(
        decode_pixel(
            &[
                (tag::PHOTOMETRIC, &[2]),
                (tag::SAMPLES_PER_PIXEL, &[4]),
                (tag::EXTRA_SAMPLES, &[2])
            ],
            &[0, 0, 0, 51]
        ),
        [204; 3]
    );
    assert_eq!(
        decode_pixel(
            &[
                (tag::PHOTOMETRIC, &[2]),
                (tag::SAMPLES_PER_PIXEL, &[4]),
                (tag::EXTRA_SAMPLES, &[0])
            ],
            &[0, 0, 0, 51]
        ),
        [0; 3]
    );
}

#[test]
fn an_embedded_profile_is_applied() {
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
    assert_near(&decode_page(&jpeg, 0, 400).unwrap().samples, &[208, 57, 57]);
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
            decode_tiff(&[(tag::ORIENTATION, &[orientation])], &[&[1, 2, 3, 4]]),
            upright,
            "{orientation}"
        );
    }
}

#[test]
fn each_page_has_its_own_size_and_a_large_one_is_downsampled() {
    let stripes = [0, 200].repeat(45 * 30);
    let file = tiff(&[
        (&[], &[&[1, 2, 3, 4]]),
        (&[(tag::WIDTH, &[90]), (tag::HEIGHT, &[30])], &[&stripes]),
    ]);
    let second = decode_page(&file, 1, 15).unwrap();
    assert_eq!((second.width, second.height), (15, 5));
    assert_near(&second.samples, &[100; 75]);
    assert!(decode_page(&file, 2, 15).is_err());
}

#[test]
fn a_picture_past_the_limit_is_refused_before_any_pixel_is_read() {
    let huge = tiff(&[(
        &[(tag::WIDTH, &[100_000]), (tag::HEIGHT, &[100_000])],
        &[&[0]],
    )]);
    assert!(
        decode_page(&huge, 0, 400)
            .unwrap_err()
            .contains("over the limit")
    );
}

/// The tags that affect how a page is laid out and decoded.
const LAYOUT_TAGS: [u16; 13] = [
    tag::WIDTH,
    tag::HEIGHT,
    tag::BITS_PER_SAMPLE,
    tag::COMPRESSION,
    tag::PHOTOMETRIC,
    tag::SAMPLES_PER_PIXEL,
    tag::ROWS_PER_STRIP,
    tag::PLANAR_CONFIGURATION,
    tag::PREDICTOR,
    tag::TILE_WIDTH,
    tag::TILE_LENGTH,
    tag::EXTRA_SAMPLES,
    tag::SAMPLE_FORMAT,
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_tags_give_a_complete_picture_or_an_error(
        tags in proptest::collection::vec(
            (proptest::sample::select(LAYOUT_TAGS.to_vec()), 0..17_u32),
            0..6,
        ),
        pixels in proptest::collection::vec(any::<u8>(), 0..200),
    ) {
        let tags: Vec<(u16, &[u32])> = tags
            .iter()
            .map(|(tag, value)| (*tag, std::slice::from_ref(value)))
            .collect();
        let file = tiff(&[(&tags, &[&pixels, &pixels, &pixels])]);
        match decode_page(&file, 0, 8) {
            Ok(picture) => {
                let pixel_count = (picture.width * picture.height) as usize;
                prop_assert_eq!(picture.samples.len(), pixel_count * picture.channels);
            }
            Err(reason) => prop_assert_ne!(reason, "its pixels are damaged", "a decoder panicked"),
        }
    }
}
