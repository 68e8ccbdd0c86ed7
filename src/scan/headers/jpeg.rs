//! Parses the segments of a JPEG file that precede its compressed pixel data.

use super::image_headers::{CENTIMETRE, INCH, ImageHeaders, PpiSource};
use crate::scan::bounded_reader::{BoundedReader, be_uint, be_uint_at};
use crate::scan::error::{ScanError, ScanResult};

const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const NUMBER_OF_LINES: u8 = 0xdc;
const APP0: u8 = 0xe0;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;
const APP13: u8 = 0xed;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("JPEG", "image/jpeg");
    let mut icc_chunks = Vec::new();
    let mut position = 2;
    loop {
        let marker = match *source.read(position, 2)? {
            [0xff, START_OF_SCAN | END_OF_IMAGE] => break,
            [0xff, marker @ (0xc0..=0xcf | 0xdb..=0xfe)] => marker,
            // Skip padding and stray bytes between segments, as decoders do.
            _ => {
                position += 1;
                continue;
            }
        };
        let length = source.read_be(position + 2, 2)?.max(2);
        let body = source.read(position + 4, length - 2)?;
        if is_start_of_frame(marker) {
            read_frame_header(marker, body, headers)?;
        } else if marker == APP2
            && let Some(chunk) = body.strip_prefix(b"ICC_PROFILE\0")
        {
            icc_chunks.push(chunk.to_vec());
        } else {
            read_metadata_segment(marker, body, headers);
        }
        position += 2 + length;
    }
    // Each chunk starts with its sequence number and the number of chunks.
    icc_chunks.sort();
    headers.icc = icc_chunks
        .iter()
        .flat_map(|chunk| chunk.iter().skip(2).copied())
        .collect();

    headers.truncated = find_last_marker(source, position, END_OF_IMAGE)?.is_none();
    // Some sheet-fed scanners write the height only after the end of the page.
    if headers.facts.height == 0
        && let Some(segment) = find_last_marker(source, position, NUMBER_OF_LINES)?
    {
        headers.set_size(headers.facts.width.into(), source.read_be(segment + 4, 2)?);
    }
    Ok(())
}

fn is_start_of_frame(marker: u8) -> bool {
    matches!(marker, 0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf)
}

fn read_frame_header(marker: u8, body: &[u8], headers: &mut ImageHeaders) -> ScanResult<()> {
    if body.len() < 6 {
        return Err(ScanError::Damaged("its frame header is too short"));
    }
    let bits = body[0];
    let height = be_uint(&body[1..3]);
    let width = be_uint(&body[3..5]);
    let components = body[5];
    headers.set_size(width, height);
    headers.set_samples(bits.into(), components.into());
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
    Ok(())
}

/// Reads a JFIF, EXIF, XMP or Photoshop segment, and ignores any other.
fn read_metadata_segment(marker: u8, body: &[u8], headers: &mut ImageHeaders) {
    match marker {
        APP0 if body.starts_with(b"JFIF") => read_jfif(body, headers),
        APP1 if body.starts_with(b"Exif\0") => headers.read_exif(body.get(6..).unwrap_or_default()),
        APP1 => {
            if let Some(packet) = body.strip_prefix(b"http://ns.adobe.com/xap/1.0/\0") {
                headers.metadata.read_xmp(packet);
            }
        }
        APP13 => {
            if let Some(resources) = body.strip_prefix(b"Photoshop 3.0\0") {
                read_photoshop_resources(resources, headers);
            }
        }
        _ => {}
    }
}

fn read_jfif(body: &[u8], headers: &mut ImageHeaders) {
    if body.len() < 12 {
        return;
    }
    let unit = match body[7] {
        1 => INCH,
        2 => CENTIMETRE,
        // Unit 0 gives only the pixel aspect ratio.
        _ => return,
    };
    let x = be_uint(&body[8..10]) as f64;
    let y = be_uint(&body[10..12]) as f64;
    headers.add_resolution(PpiSource::Jfif, x, y, unit);
}

/// Reads Photoshop's resource blocks. Stops and returns `None` at a truncated block.
fn read_photoshop_resources(mut remaining: &[u8], headers: &mut ImageHeaders) -> Option<()> {
    const RESOLUTION: u64 = 0x3ed;
    const IPTC: u64 = 0x404;

    while remaining.starts_with(b"8BIM") {
        let resource_id = be_uint_at(remaining, 4, 2)?;
        // The name and the data are each padded to an even length.
        let name_length = be_uint_at(remaining, 6, 1)? as usize;
        let size_offset = 6 + (name_length + 1).next_multiple_of(2);
        let size = be_uint_at(remaining, size_offset, 4)? as usize;
        let data_offset = size_offset + 4;
        let data = remaining.get(data_offset..)?.get(..size)?;
        match resource_id {
            RESOLUTION => {
                // These are 16.16 fixed point, and per inch whatever unit Photoshop displays.
                let x = be_uint_at(data, 0, 4)? as f64 / 65536.0;
                let y = be_uint_at(data, 8, 4)? as f64 / 65536.0;
                headers.add_resolution(PpiSource::Photoshop, x, y, INCH);
            }
            IPTC => headers.metadata.read_iptc(data),
            _ => {}
        }
        remaining = remaining.get(data_offset + size.next_multiple_of(2)..)?;
    }
    Some(())
}

/// Returns the offset of the last `marker` at or after `min_offset`.
///
/// Cameras append all sorts of data to a JPEG, so this searches backwards from the end. In a
/// complete file, the end marker is nearly always in the last block.
fn find_last_marker(
    source: &mut BoundedReader,
    min_offset: u64,
    marker: u8,
) -> ScanResult<Option<u64>> {
    let mut end = source.length();
    while end > min_offset + 1 {
        let start = end.saturating_sub(4096).max(min_offset);
        let block = source.read(start, end - start)?;
        if let Some(index) = block.windows(2).rposition(|pair| pair == [0xff, marker]) {
            return Ok(Some(start + index as u64));
        }
        // Overlap by one byte, in case the marker spans two blocks.
        end = start + 1;
    }
    Ok(None)
}
