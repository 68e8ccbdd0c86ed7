//! PNG: its chunks, less the pixels.

use std::io::Read;

use super::image_headers::{ImageHeaders, METRE, PpiSource};
use crate::scan::bounded_reader::{BoundedReader, ScanResult};
use crate::scan::error::ScanError;

const LARGEST_UNPACKED: u64 = 4 << 20;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("PNG", "image/png");
    headers.set_compression("deflate");
    let mut at = 8;
    loop {
        let (length, body) = (source.read_be(at, 4)?, at + 8);
        match &source.read_fourcc(at + 4)? {
            b"IHDR" => {
                let bits = source.read_be(body + 8, 1)?;
                let (samples, color) = match source.read_be(body + 9, 1)? {
                    0 if bits == 1 => (1, "bitonal"),
                    0 => (1, "grey"),
                    2 => (3, "rgb"),
                    3 => (1, "palette"),
                    4 => (2, "grey"),
                    6 => (4, "rgb"),
                    _ => {
                        return Err(ScanError::Damaged(
                            "its colour type is not one that PNG has",
                        ));
                    }
                };
                headers.set_size(source.read_be(body, 4)?, source.read_be(body + 4, 4)?);
                headers.set_samples(bits, samples);
                headers.set_color(color);
            }
            // Unit 0 gives only the shape of a pixel.
            b"pHYs" if source.read_be(body + 8, 1)? == 1 => {
                headers.add_resolution(
                    PpiSource::Phys,
                    source.read_be(body, 4)? as f64,
                    source.read_be(body + 4, 4)? as f64,
                    METRE,
                );
            }
            b"iCCP" => {
                headers.icc = after_zero(source.read(body, length)?)
                    .1
                    .get(1..)
                    .map(inflate)
                    .unwrap_or_default()
            }
            b"tEXt" => {
                let (keyword, text) = after_zero(source.read(body, length)?);
                headers.metadata.read_png_text(keyword, text);
            }
            b"iTXt" => {
                // After the keyword: whether it is packed, how, its language, and the keyword translated.
                if let (keyword, [is_packed, _, rest @ ..]) = after_zero(source.read(body, length)?)
                {
                    let text = after_zero(after_zero(rest).1).1;
                    headers.metadata.read_png_text(
                        keyword,
                        &if *is_packed == 1 {
                            inflate(text)
                        } else {
                            text.to_vec()
                        },
                    );
                }
            }
            b"eXIf" => headers.read_exif(source.read(body, length)?),
            b"IEND" => return Ok(()),
            _ => {}
        }
        at = body + length + 4;
    }
}

/// What comes before the first zero byte, and what after.
fn after_zero(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes
        .iter()
        .position(|byte| *byte == 0)
        .map_or((bytes, &[]), |at| (&bytes[..at], &bytes[at + 1..]))
}

/// As much as can be unpacked.
fn inflate(packed: &[u8]) -> Vec<u8> {
    let mut unpacked = Vec::new();
    let _ = flate2::bufread::ZlibDecoder::new(packed)
        .take(LARGEST_UNPACKED)
        .read_to_end(&mut unpacked);
    unpacked
}
