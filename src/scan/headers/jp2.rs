//! Parses JPEG 2000 files, either in a JP2 container or as a bare codestream.

use super::boxes::{IsoBox, find_box, read_boxes};
use super::image_headers::{ImageHeaders, METRE, PpiSource};
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::{ScanError, ScanResult};

const UUID_BYTES: usize = 16;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("JP2", "image/jp2");
    headers.set_compression("jpeg2000");
    let top_level = read_boxes(source, 0..source.length())?;
    let header_boxes = find_box(&top_level, b"jp2h")
        .ok_or(ScanError::Damaged("it has no JP2 header"))?
        .children(source)?;
    read_size_and_depth(source, &header_boxes, headers)?;
    read_colour(source, &header_boxes, headers)?;

    // Some writers put the resolution after the header rather than in it.
    if let Some(resolutions) = find_box(&header_boxes, b"res ").or(find_box(&top_level, b"res ")) {
        for resolution in resolutions.children(source)? {
            read_resolution(source, &resolution, headers)?;
        }
    }
    for candidate in &top_level {
        let xmp_offset = match &candidate.name {
            b"uuid" => UUID_BYTES,
            b"xml " => 0,
            _ => continue,
        };
        let content = candidate.bytes(source).unwrap_or_default();
        headers
            .metadata
            .read_xmp(content.get(xmp_offset..).unwrap_or_default());
    }
    let codestream = find_box(&top_level, b"jp2c").ok_or(ScanError::Truncated)?;
    headers.truncated = is_truncated(source, codestream)?;
    Ok(())
}

pub fn read_codestream(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("JP2", "image/j2c");
    headers.set_compression("jpeg2000");
    set_samples_and_colour(headers, source.read_be(42, 1)?, source.read_be(40, 2)?);
    let right = source.read_be(8, 4)?;
    let bottom = source.read_be(12, 4)?;
    let left = source.read_be(16, 4)?;
    let top = source.read_be(20, 4)?;
    headers.set_size(right.saturating_sub(left), bottom.saturating_sub(top));
    headers.truncated = !has_end_marker(source)?;
    Ok(())
}

fn read_size_and_depth(
    source: &mut BoundedReader,
    header_boxes: &[IsoBox],
    headers: &mut ImageHeaders,
) -> ScanResult<()> {
    let image_header =
        find_box(header_boxes, b"ihdr").ok_or(ScanError::Damaged("it has no image header"))?;
    let start = image_header.body.start;
    // If the components differ in depth, a separate box lists the depths.
    let depth_offset = match find_box(header_boxes, b"bpcc") {
        Some(depths) => depths.body.start,
        None => start + 10,
    };
    let depth = source.read_be(depth_offset, 1)?;
    let components = source.read_be(start + 8, 2)?;
    set_samples_and_colour(headers, depth, components);
    headers.set_size(source.read_be(start + 4, 4)?, source.read_be(start, 4)?);
    Ok(())
}

/// `depth` is the number of bits minus one, with the top bit set if samples are signed.
fn set_samples_and_colour(headers: &mut ImageHeaders, depth: u64, components: u64) {
    let bits = (depth & 0x7f) + 1;
    headers.set_samples(bits, components);
    headers.set_color(match components {
        1 if bits == 1 => "bitonal",
        1 | 2 => "grey",
        _ => "rgb",
    });
}

fn read_colour(
    source: &mut BoundedReader,
    header_boxes: &[IsoBox],
    headers: &mut ImageHeaders,
) -> ScanResult<()> {
    if let Some(colour) = find_box(header_boxes, b"colr") {
        // Method 1 gives a colour space by number. Methods 2 and 3 embed an ICC profile.
        match colour.bytes(source)? {
            [1, _, _, 0, 0, 0, 12] => headers.set_color("cmyk"),
            [1, _, _, 0, 0, 0, 14, ..] => headers.set_color("lab"),
            [2 | 3, _, _, profile @ ..] => headers.icc = profile.to_vec(),
            _ => {}
        }
    }
    if find_box(header_boxes, b"pclr").is_some() {
        headers.set_color("palette");
    }
    Ok(())
}

/// Reads a box that gives pixels per metre as a fraction and a power of ten, vertical first.
fn read_resolution(
    source: &mut BoundedReader,
    resolution: &IsoBox,
    headers: &mut ImageHeaders,
) -> ScanResult<()> {
    let ppi_source = match &resolution.name {
        b"resc" => PpiSource::Jp2Capture,
        b"resd" => PpiSource::Jp2Display,
        _ => return Ok(()),
    };
    let start = resolution.body.start;
    let x = read_scaled_fraction(source, start + 4, start + 9)?;
    let y = read_scaled_fraction(source, start, start + 8)?;
    headers.add_resolution(ppi_source, x, y, METRE);
    Ok(())
}

fn read_scaled_fraction(
    source: &mut BoundedReader,
    fraction_offset: u64,
    exponent_offset: u64,
) -> ScanResult<f64> {
    let exponent = source.read_be(exponent_offset, 1)? as i8;
    let numerator = source.read_be(fraction_offset, 2)? as f64;
    let denominator = source.read_be(fraction_offset + 2, 2)? as f64;
    Ok(numerator / denominator * 10_f64.powi(exponent.into()))
}

fn is_truncated(source: &mut BoundedReader, codestream: &IsoBox) -> ScanResult<bool> {
    if codestream.body.end > source.length() {
        return Ok(true);
    }
    // A length of 0 means "to the end of the file", so only the end marker can show completeness.
    let declared_length = source.read_be(codestream.body.start - 8, 4)?;
    Ok(declared_length == 0 && !has_end_marker(source)?)
}

fn has_end_marker(source: &mut BoundedReader) -> ScanResult<bool> {
    let tail = source.read_up_to(source.length().saturating_sub(16), 16)?;
    Ok(tail.windows(2).any(|pair| pair == [0xff, 0xd9]))
}
