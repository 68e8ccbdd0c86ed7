//! Parses the chunks of a PNG file, skipping the pixel data.

use std::io::Read;

use super::image_headers::{ImageHeaders, METRE, PpiSource};
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::{ScanError, ScanResult};

const MAX_INFLATED_BYTES: u64 = 4 << 20;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("PNG", "image/png");
    headers.set_compression("deflate");
    let mut position = 8;
    loop {
        let length = source.read_be(position, 4)?;
        let body = position + 8;
        match &source.read_fourcc(position + 4)? {
            b"IHDR" => read_image_header(source, body, headers)?,
            // Unit 1 is the metre. Unit 0 gives only the pixel aspect ratio.
            b"pHYs" if source.read_be(body + 8, 1)? == 1 => {
                let x = source.read_be(body, 4)? as f64;
                let y = source.read_be(body + 4, 4)? as f64;
                headers.add_resolution(PpiSource::Phys, x, y, METRE);
            }
            b"iCCP" => {
                // The profile's name, a byte for the compression method, and then the profile.
                let (_name, after_name) = split_at_nul(source.read(body, length)?);
                headers.icc = after_name.get(1..).map(inflate).unwrap_or_default();
            }
            b"tEXt" => {
                let (keyword, text) = split_at_nul(source.read(body, length)?);
                headers.metadata.read_png_text(keyword, text);
            }
            b"iTXt" => read_international_text(source.read(body, length)?, headers),
            b"eXIf" => headers.read_exif(source.read(body, length)?),
            b"IEND" => return Ok(()),
            _ => {}
        }
        // Each chunk ends with a four-byte CRC.
        position = body + length + 4;
    }
}

fn read_image_header(
    source: &mut BoundedReader,
    body: u64,
    headers: &mut ImageHeaders,
) -> ScanResult<()> {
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
    Ok(())
}

fn read_international_text(chunk: &[u8], headers: &mut ImageHeaders) {
    let (keyword, after_keyword) = split_at_nul(chunk);
    let [compression_flag, _method, after_flags @ ..] = after_keyword else {
        return;
    };
    let (_language, after_language) = split_at_nul(after_flags);
    let (_translated_keyword, text) = split_at_nul(after_language);
    if *compression_flag == 1 {
        headers.metadata.read_png_text(keyword, &inflate(text));
    } else {
        headers.metadata.read_png_text(keyword, text);
    }
}

/// Returns the bytes before the first zero byte, and those after it.
fn split_at_nul(bytes: &[u8]) -> (&[u8], &[u8]) {
    match bytes.iter().position(|byte| *byte == 0) {
        Some(index) => (&bytes[..index], &bytes[index + 1..]),
        None => (bytes, &[]),
    }
}

/// Decompresses as much as possible, stopping at an error or at the size limit.
fn inflate(compressed: &[u8]) -> Vec<u8> {
    let mut inflated = Vec::new();
    let _ = flate2::bufread::ZlibDecoder::new(compressed)
        .take(MAX_INFLATED_BYTES)
        .read_to_end(&mut inflated);
    inflated
}
