//! Builds small image files byte by byte for the header tests.

use std::io::{Cursor, Read};

use super::ifd::tag;

/// Builds a TIFF whose directories are 1000 bytes apart, and whose tags each hold one LONG.
/// `offset_size` is 4, or 8 for BigTIFF.
pub fn build_tiff(big_endian: bool, offset_size: usize, directories: &[&[(u16, u32)]]) -> Vec<u8> {
    const TYPE_LONG: u64 = 4;

    let encode = |value: u64, size: usize| encode_uint(value, size, big_endian);
    let ifd_offset = |index: usize| 16 + index * 1000;
    let is_bigtiff = offset_size == 8;
    let mut bytes = if big_endian { b"MM" } else { b"II" }.to_vec();
    if is_bigtiff {
        bytes.extend([encode(43, 2), encode(8, 2), encode(0, 2)].concat());
    } else {
        bytes.extend(encode(42, 2));
    }
    bytes.extend(encode(ifd_offset(0) as u64, offset_size));
    for (index, tags) in directories.iter().enumerate() {
        bytes.resize(ifd_offset(index), 0);
        bytes.extend(encode(tags.len() as u64, if is_bigtiff { 8 } else { 2 }));
        for &(tag, value) in *tags {
            bytes.extend(encode(tag.into(), 2));
            bytes.extend(encode(TYPE_LONG, 2));
            bytes.extend(encode(1, offset_size));
            bytes.extend(encode(value.into(), 4));
            bytes.extend(vec![0; offset_size - 4]);
        }
        let is_last = index + 1 == directories.len();
        let next_offset = if is_last { 0 } else { ifd_offset(index + 1) };
        bytes.extend(encode(next_offset as u64, offset_size));
    }
    bytes
}

fn encode_uint(value: u64, size: usize, big_endian: bool) -> Vec<u8> {
    if big_endian {
        value.to_be_bytes()[8 - size..].to_vec()
    } else {
        value.to_le_bytes()[..size].to_vec()
    }
}

/// The tags of a 40 x 30 RGB page with LZW compression.
pub const PAGE: [(u16, u32); 8] = [
    (tag::WIDTH, 40),
    (tag::HEIGHT, 30),
    (tag::BITS_PER_SAMPLE, 8),
    (tag::COMPRESSION, 5),
    (tag::PHOTOMETRIC, 2),
    (tag::STRIP_OFFSETS, 8),
    (tag::SAMPLES_PER_PIXEL, 3),
    (tag::STRIP_BYTE_COUNTS, 4),
];

/// Returns [`PAGE`] with some tags added or overridden.
pub fn page(overrides: &[(u16, u32)]) -> Vec<(u16, u32)> {
    [overrides, &PAGE].concat()
}

pub fn tiff(overrides: &[(u16, u32)]) -> Vec<u8> {
    build_tiff(false, 4, &[&page(overrides)])
}

pub fn exif(tags: &[(u16, u32)]) -> Vec<u8> {
    [b"Exif\0\0".to_vec(), build_tiff(true, 4, &[tags])].concat()
}

pub fn jpeg(segments: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let frame = (0xc2, vec![8, 0, 30, 0, 40, 3]);
    let mut bytes = vec![0xff, 0xd8];
    for (marker, body) in segments.iter().chain([&frame]) {
        bytes.extend([0xff, *marker]);
        bytes.extend((body.len() as u16 + 2).to_be_bytes());
        bytes.extend(body);
    }
    bytes.extend([0xff, 0xda, 0, 2, 1, 2, 3, 0xff, 0xd9]);
    bytes
}

pub fn jfif(unit: u8, density: u8) -> (u8, Vec<u8>) {
    (
        0xe0,
        [b"JFIF\0\x01\x02", &[unit, 0, density, 0, density, 0, 0][..]].concat(),
    )
}

pub fn png(unit: u8) -> Vec<u8> {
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

fn iso_box(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    [
        &(parts.concat().len() as u32 + 8).to_be_bytes()[..],
        name,
        &parts.concat(),
    ]
    .concat()
}

pub fn jp2(resolutions: &[(&[u8; 4], u16)]) -> Vec<u8> {
    let mut resolution_boxes = Vec::new();
    for (name, per_metre) in resolutions {
        let numerator = per_metre.to_be_bytes();
        let denominator = [0, 10];
        let exponents = [1, 1];
        let fraction = [numerator, denominator].concat();
        resolution_boxes.extend(iso_box(name, &[&fraction, &fraction, &exponents]));
    }
    let image = iso_box(b"ihdr", &[&[0, 0, 0, 30, 0, 0, 0, 40, 0, 1, 15, 7, 0, 0]]);
    let resolutions = iso_box(b"res ", &[&resolution_boxes]);
    [
        iso_box(b"jP  ", &[b"\r\n\x87\n"]),
        iso_box(b"jp2h", &[&image, &resolutions]),
        iso_box(b"jp2c", &[&[0; 9]]),
    ]
    .concat()
}

/// Builds a HEIC with a grid (item 2, the primary) of one tile (item 1), rotated 90 degrees
/// clockwise, and with EXIF (item 3).
pub fn heic() -> Vec<u8> {
    let size =
        |width: u8, height: u8| iso_box(b"ispe", &[&[0, 0, 0, 0, 0, 0, 0, width, 0, 0, 0, height]]);
    let properties = [
        size(16, 16),
        size(40, 30),
        iso_box(b"pixi", &[&[0, 0, 0, 0, 3, 8, 8, 8]]),
        iso_box(b"irot", &[&[3]]),
    ];
    let associations = iso_box(
        b"ipma",
        &[
            &[0, 0, 0, 0, 0, 0, 0, 2],
            &[0, 1, 1, 1],
            &[0, 2, 3, 2, 3, 0x84],
        ],
    );
    let item = [
        &[0, 0, 0, 6][..],
        &exif(&[(tag::X_RESOLUTION, 72), (tag::Y_RESOLUTION, 72)]),
    ]
    .concat();
    let meta = iso_box(
        b"meta",
        &[
            &[0; 4],
            &iso_box(b"pitm", &[&[0, 0, 0, 0, 0, 2]]),
            &iso_box(
                b"iinf",
                &[
                    &[0, 0, 0, 0, 0, 1],
                    &iso_box(b"infe", &[&[2, 0, 0, 0, 0, 3, 0, 0], b"Exif"]),
                ],
            ),
            &iso_box(
                b"iloc",
                &[
                    &[0, 0, 0, 0, 0x11, 0, 0, 1],
                    &[0, 3, 0, 0, 0, 1, 24, item.len() as u8],
                ],
            ),
            &iso_box(
                b"iprp",
                &[&iso_box(b"ipco", &[&properties.concat()]), &associations],
            ),
        ],
    );
    [
        iso_box(b"ftyp", &[b"heic\0\0\0\0"]),
        iso_box(b"mdat", &[&item]),
        meta,
    ]
    .concat()
}

pub fn encode_gradient(format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbImage::from_fn(40, 30, |x, y| image::Rgb([x as u8, y as u8, 9]))
        .write_to(&mut bytes, format)
        .unwrap();
    bytes.into_inner()
}

pub fn files_of_every_format() -> Vec<Vec<u8>> {
    use image::ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    let mut files = [Bmp, Gif, Jpeg, Png, Tiff, WebP]
        .map(encode_gradient)
        .to_vec();
    files.extend([
        build_tiff(true, 8, &[&PAGE, &PAGE]),
        png(1),
        jp2(&[(b"resc", 11811)]),
        heic(),
    ]);
    files.push(jpeg(&[
        jfif(1, 72),
        (0xe1, exif(&[(tag::X_RESOLUTION, 300)])),
        (0xe2, [b"ICC_PROFILE\0\x01\x01".to_vec(), icc("A")].concat()),
    ]));
    files
}
