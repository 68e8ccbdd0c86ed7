//! JPEG 2000, in its JP2 wrapping or as a bare codestream.

use super::boxes::{self, IsoBox};
use super::image_headers::{ImageHeaders, METRE, PpiSource};
use crate::scan::bounded_reader::{BoundedReader, ScanResult};
use crate::scan::error::ScanError;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("JP2", "image/jp2");
    headers.set_compression("jpeg2000");
    let top = boxes::read_boxes(source, 0..source.length())?;
    let header = boxes::find_box(&top, b"jp2h")
        .ok_or(ScanError::Damaged("it has no JP2 header"))?
        .children(source)?;
    let image = boxes::find_box(&header, b"ihdr")
        .ok_or(ScanError::Damaged("it has no image header"))?
        .body
        .start;
    // Where the components differ in depth, a box of its own lists them.
    let depth_at = boxes::find_box(&header, b"bpcc").map_or(image + 10, |depths| depths.body.start);
    samples(
        headers,
        source.read_be(depth_at, 1)?,
        source.read_be(image + 8, 2)?,
    );
    headers.set_size(source.read_be(image + 4, 4)?, source.read_be(image, 4)?);

    if let Some(colour) = boxes::find_box(&header, b"colr") {
        match colour.bytes(source)? {
            [1, _, _, 0, 0, 0, 12] => headers.set_color("cmyk"),
            [1, _, _, 0, 0, 0, 14, ..] => headers.set_color("lab"),
            [2 | 3, _, _, profile @ ..] => headers.icc = profile.to_vec(),
            _ => {}
        }
    }
    if boxes::find_box(&header, b"pclr").is_some() {
        headers.set_color("palette");
    }
    // Some writers put the resolution after the header rather than in it.
    let stated = boxes::find_box(&header, b"res ").or(boxes::find_box(&top, b"res "));
    for part in stated
        .map(|part| part.children(source))
        .transpose()?
        .unwrap_or_default()
    {
        resolution(source, &part, headers)?;
    }
    for part in top
        .iter()
        .filter(|part| matches!(&part.name, b"uuid" | b"xml "))
    {
        let content = part.bytes(source).unwrap_or_default();
        headers.metadata.read_xmp(
            content
                .get(if part.name == *b"uuid" { 16 } else { 0 }..)
                .unwrap_or_default(),
        );
    }
    let codestream = boxes::find_box(&top, b"jp2c").ok_or(ScanError::Truncated)?;
    // A box may say only that it runs to the end of the file, and then the end marker must tell.
    headers.truncated = codestream.body.end > source.length()
        || (source.read_be(codestream.body.start - 8, 4)? == 0 && !has_end_marker(source)?);
    Ok(())
}

pub fn read_codestream(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("JP2", "image/j2c");
    headers.set_compression("jpeg2000");
    samples(headers, source.read_be(42, 1)?, source.read_be(40, 2)?);
    let mut side = |far: u64| {
        Ok::<u64, ScanError>(
            source
                .read_be(far, 4)?
                .saturating_sub(source.read_be(far + 8, 4)?),
        )
    };
    headers.set_size(side(8)?, side(12)?);
    headers.truncated = !has_end_marker(source)?;
    Ok(())
}

fn has_end_marker(source: &mut BoundedReader) -> ScanResult<bool> {
    let tail = source.read_up_to(source.length().saturating_sub(16), 16)?;
    Ok(tail.windows(2).any(|pair| pair == [0xff, 0xd9]))
}

fn samples(headers: &mut ImageHeaders, depth: u64, components: u64) {
    let bits = (depth & 0x7f) + 1;
    headers.set_samples(bits, components);
    headers.set_color(match components {
        1 if bits == 1 => "bitonal",
        1 | 2 => "grey",
        _ => "rgb",
    });
}

/// Pixels per metre as a fraction and a power of ten, the vertical before the horizontal.
fn resolution(
    source: &mut BoundedReader,
    part: &IsoBox,
    headers: &mut ImageHeaders,
) -> ScanResult<()> {
    let stated_in = match &part.name {
        b"resc" => PpiSource::Jp2Capture,
        b"resd" => PpiSource::Jp2Display,
        _ => return Ok(()),
    };
    let at = part.body.start;
    let mut axis = |fraction: u64, power: u64| -> ScanResult<f64> {
        let power = i32::from(source.read_be(power, 1)? as i8);
        Ok(
            source.read_be(fraction, 2)? as f64 / source.read_be(fraction + 2, 2)? as f64
                * 10_f64.powi(power),
        )
    };
    headers.add_resolution(stated_in, axis(at + 4, at + 9)?, axis(at, at + 8)?, METRE);
    Ok(())
}
