//! JPEG: the segments before the first scan.

use super::image_headers::{CENTIMETRE, INCH, ImageHeaders, PpiSource};
use crate::scan::bounded_reader::{BoundedReader, ScanResult, be_uint_at};
use crate::scan::error::ScanError;

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: u8 = 0xd9;
const NUMBER_OF_LINES: u8 = 0xdc;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("JPEG", "image/jpeg");
    let mut profile_parts = Vec::new();
    let mut at = 2;
    loop {
        let marker = match *source.read(at, 2)? {
            [0xff, START_OF_SCAN | END_OF_IMAGE] => break,
            [0xff, marker @ (0xc0..=0xcf | 0xdb..=0xfe)] => marker,
            // Padding, and stray bytes between segments, which decoders pass over too.
            _ => {
                at += 1;
                continue;
            }
        };
        let length = source.read_be(at + 2, 2)?.max(2);
        let body = source.read(at + 4, length - 2)?;
        match marker {
            0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf => {
                frame(marker, body, headers)
                    .ok_or(ScanError::Damaged("its frame header is too short"))?;
            }
            0xe0 if body.starts_with(b"JFIF") => _ = jfif(body, headers),
            0xe1 if body.starts_with(b"Exif\0") => {
                headers.read_exif(body.get(6..).unwrap_or_default())
            }
            0xe1 => body
                .strip_prefix(b"http://ns.adobe.com/xap/1.0/\0")
                .into_iter()
                .for_each(|xmp| headers.metadata.read_xmp(xmp)),
            0xe2 => profile_parts.extend(body.strip_prefix(b"ICC_PROFILE\0").map(<[u8]>::to_vec)),
            0xed => {
                _ = body
                    .strip_prefix(b"Photoshop 3.0\0")
                    .and_then(|resources| photoshop(resources, headers))
            }
            _ => {}
        }
        at += 2 + length;
    }
    // Each part opens with its number and the count of parts.
    profile_parts.sort();
    headers.icc = profile_parts
        .iter()
        .flat_map(|part| part.iter().skip(2).copied())
        .collect();

    headers.truncated = last_marker(source, at, END_OF_IMAGE)?.is_none();
    // Some sheet-fed scanners learn the height only at the end of the page.
    if headers.facts.height == 0
        && let Some(lines) = last_marker(source, at, NUMBER_OF_LINES)?
    {
        headers.set_size(headers.facts.width.into(), source.read_be(lines + 4, 2)?);
    }
    Ok(())
}

fn frame(marker: u8, body: &[u8], headers: &mut ImageHeaders) -> Option<()> {
    let components = be_uint_at(body, 5, 1)?;
    headers.set_size(be_uint_at(body, 3, 2)?, be_uint_at(body, 1, 2)?);
    headers.set_samples(be_uint_at(body, 0, 1)?, components);
    headers.set_compression(match marker & 3 {
        2 => "jpeg-progressive",
        3 => "jpeg-lossless",
        _ => "jpeg",
    });
    match components {
        1 => headers.set_color("grey"),
        3 => headers.set_color("rgb"),
        4 => headers.set_color("cmyk"),
        _ => {}
    }
    Some(())
}

fn jfif(body: &[u8], headers: &mut ImageHeaders) -> Option<()> {
    // Unit 0 gives only the shape of a pixel.
    let length = *[INCH, CENTIMETRE].get((be_uint_at(body, 7, 1)? as usize).checked_sub(1)?)?;
    headers.add_resolution(
        PpiSource::Jfif,
        be_uint_at(body, 8, 2)? as f64,
        be_uint_at(body, 10, 2)? as f64,
        length,
    );
    Some(())
}

/// Photoshop's resource blocks. Its resolution is always per inch, whatever unit it displays.
fn photoshop(mut rest: &[u8], headers: &mut ImageHeaders) -> Option<()> {
    const RESOLUTION: u64 = 0x3ed;
    const IPTC: u64 = 0x404;
    while rest.starts_with(b"8BIM") {
        let size_at = 6 + (be_uint_at(rest, 6, 1)? as usize + 1).next_multiple_of(2);
        let size = be_uint_at(rest, size_at, 4)? as usize;
        let block = rest.get(size_at + 4..)?.get(..size)?;
        if be_uint_at(rest, 4, 2)? == RESOLUTION {
            let fixed_point = |at| be_uint_at(block, at, 4).map(|number| number as f64 / 65536.0);
            headers.add_resolution(PpiSource::Photoshop, fixed_point(0)?, fixed_point(8)?, INCH);
        } else if be_uint_at(rest, 4, 2)? == IPTC {
            headers.metadata.read_iptc(block);
        }
        rest = rest.get(size_at + 4 + size.next_multiple_of(2)..)?;
    }
    Some(())
}

/// Where the marker last stands after `floor`. Cameras append all sorts of things to a JPEG, so
/// its end is looked for backwards; in a whole file it is nearly always in the last block.
fn last_marker(source: &mut BoundedReader, floor: u64, marker: u8) -> ScanResult<Option<u64>> {
    let mut end = source.length();
    while end > floor + 1 {
        let start = end.saturating_sub(4096).max(floor);
        if let Some(at) = source
            .read(start, end - start)?
            .windows(2)
            .rposition(|pair| pair == [0xff, marker])
        {
            return Ok(Some(start + at as u64));
        }
        end = start + 1;
    }
    Ok(None)
}
