//! JPEG 2000, in its JP2 wrapping or as a bare codestream.

use super::boxes::{self, Part};
use super::found::{Headers, METRE, PpiSource};
use crate::scan::fault::Fault;
use crate::scan::source::{Parsed, Source};

pub fn read(source: &mut Source, headers: &mut Headers) -> Parsed<()> {
    headers.format("JP2", "image/jp2");
    headers.compression("jpeg2000");
    let top = boxes::within(source, 0..source.length())?;
    let header = boxes::named(&top, b"jp2h")
        .ok_or(Fault::Damaged("it has no JP2 header"))?
        .children(source)?;
    let image = boxes::named(&header, b"ihdr")
        .ok_or(Fault::Damaged("it has no image header"))?
        .body
        .start;
    // Where the components differ in depth, a box of its own lists them.
    let depth_at = boxes::named(&header, b"bpcc").map_or(image + 10, |depths| depths.body.start);
    samples(headers, source.big(depth_at, 1)?, source.big(image + 8, 2)?);
    headers.size(source.big(image + 4, 4)?, source.big(image, 4)?);

    if let Some(colour) = boxes::named(&header, b"colr") {
        match colour.bytes(source)? {
            [1, _, _, 0, 0, 0, 12] => headers.color("cmyk"),
            [1, _, _, 0, 0, 0, 14, ..] => headers.color("lab"),
            [2 | 3, _, _, profile @ ..] => headers.icc = profile.to_vec(),
            _ => {}
        }
    }
    if boxes::named(&header, b"pclr").is_some() {
        headers.color("palette");
    }
    // Some writers put the resolution after the header rather than in it.
    let stated = boxes::named(&header, b"res ").or(boxes::named(&top, b"res "));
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
        headers.said.xmp(
            content
                .get(if part.name == *b"uuid" { 16 } else { 0 }..)
                .unwrap_or_default(),
        );
    }
    let codestream = boxes::named(&top, b"jp2c").ok_or(Fault::CutShort)?;
    // A box may say only that it runs to the end of the file, and then the end marker must tell.
    headers.truncated = codestream.body.end > source.length()
        || (source.big(codestream.body.start - 8, 4)? == 0 && !has_end_marker(source)?);
    Ok(())
}

pub fn read_codestream(source: &mut Source, headers: &mut Headers) -> Parsed<()> {
    headers.format("JP2", "image/j2c");
    headers.compression("jpeg2000");
    samples(headers, source.big(42, 1)?, source.big(40, 2)?);
    let mut side =
        |far: u64| Ok::<u64, Fault>(source.big(far, 4)?.saturating_sub(source.big(far + 8, 4)?));
    headers.size(side(8)?, side(12)?);
    headers.truncated = !has_end_marker(source)?;
    Ok(())
}

fn has_end_marker(source: &mut Source) -> Parsed<bool> {
    let tail = source.read_up_to(source.length().saturating_sub(16), 16)?;
    Ok(tail.windows(2).any(|pair| pair == [0xff, 0xd9]))
}

fn samples(headers: &mut Headers, depth: u64, components: u64) {
    let bits = (depth & 0x7f) + 1;
    headers.samples(bits, components);
    headers.color(match components {
        1 if bits == 1 => "bitonal",
        1 | 2 => "grey",
        _ => "rgb",
    });
}

/// Pixels per metre as a fraction and a power of ten, the vertical before the horizontal.
fn resolution(source: &mut Source, part: &Part, headers: &mut Headers) -> Parsed<()> {
    let stated_in = match &part.name {
        b"resc" => PpiSource::Jp2Capture,
        b"resd" => PpiSource::Jp2Display,
        _ => return Ok(()),
    };
    let at = part.body.start;
    let mut axis = |fraction: u64, power: u64| -> Parsed<f64> {
        let power = i32::from(source.big(power, 1)? as i8);
        Ok(
            source.big(fraction, 2)? as f64 / source.big(fraction + 2, 2)? as f64
                * 10_f64.powi(power),
        )
    };
    headers.resolution(stated_in, axis(at + 4, at + 9)?, axis(at, at + 8)?, METRE);
    Ok(())
}
