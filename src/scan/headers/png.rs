//! PNG: its chunks, less the pixels.

use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use super::found::{Headers, METRE, PpiSource};
use crate::scan::fault::Fault;
use crate::scan::source::{Parsed, Source};

const LARGEST_PROFILE: usize = 16 << 20;

pub fn read(source: &mut Source, headers: &mut Headers) -> Parsed<()> {
    headers.format("PNG", "image/png");
    headers.compression("deflate");
    let mut at = 8;
    loop {
        let (length, body) = (source.big(at, 4)?, at + 8);
        match &source.name(at + 4)? {
            b"IHDR" => {
                let bits = source.big(body + 8, 1)?;
                let (samples, color) = match source.big(body + 9, 1)? {
                    0 if bits == 1 => (1, "bitonal"),
                    0 => (1, "grey"),
                    2 => (3, "rgb"),
                    3 => (1, "palette"),
                    4 => (2, "grey"),
                    6 => (4, "rgb"),
                    _ => return Err(Fault::Damaged("its colour type is not one that PNG has")),
                };
                headers.size(source.big(body, 4)?, source.big(body + 4, 4)?);
                headers.samples(bits, samples);
                headers.color(color);
            }
            // Unit 0 gives only the shape of a pixel.
            b"pHYs" if source.big(body + 8, 1)? == 1 => {
                headers.resolution(
                    PpiSource::Phys,
                    source.big(body, 4)? as f64,
                    source.big(body + 4, 4)? as f64,
                    METRE,
                );
            }
            b"iCCP" => {
                let chunk = source.read(body, length)?;
                let packed = chunk.iter().position(|byte| *byte == 0).and_then(|name_end| chunk.get(name_end + 2..));
                let profile = decompress_to_vec_zlib_with_limit(packed.unwrap_or_default(), LARGEST_PROFILE);
                headers.icc = profile.unwrap_or_default();
            }
            b"eXIf" => headers.exif(source.read(body, length)?),
            b"IEND" => return Ok(()),
            _ => {}
        }
        at = body + length + 4;
    }
}
