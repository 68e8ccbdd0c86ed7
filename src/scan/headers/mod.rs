//! Parses image headers, with one small parser for each format.
//!
//! These are hand-written because no crate reports resolution across all formats, and because a
//! file whose pixels cannot be decoded must still be measured. The format is detected from the
//! file's content, never from its name.

mod bmp;
mod boxes;
mod embedded;
mod gif;
mod heif;
mod icc;
pub mod ifd;
mod image_headers;
mod jp2;
mod jpeg;
mod png;
#[cfg(test)]
mod test_files;
#[cfg(test)]
mod tests;
pub mod tiff;
mod webp;

pub use embedded::is_real_title;
pub use image_headers::ImageHeaders;

use super::bounded_reader::BoundedReader;
use super::error::{ScanError, ScanResult};

/// Enough of a file's start to identify any format. A BMP needs all of it.
const SIGNATURE_BYTES: u64 = 18;

type HeaderParser = fn(&mut BoundedReader, &mut ImageHeaders) -> ScanResult<()>;

pub fn read(source: &mut BoundedReader) -> ScanResult<ImageHeaders> {
    let parse = parser_for(source.read_up_to(0, SIGNATURE_BYTES)?)?;
    let mut headers = ImageHeaders::new(source.length());
    match parse(source, &mut headers) {
        Ok(()) => {}
        // Whatever was read before the end of the file is still valid.
        Err(ScanError::Truncated) if headers.facts.width > 0 => headers.truncated = true,
        Err(error) => return Err(error),
    }
    headers.finish()
}

fn parser_for(signature: &[u8]) -> ScanResult<HeaderParser> {
    match signature {
        [] => Err(ScanError::NotAnImage("the file is empty")),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(tiff::read),
        [0xff, 0xd8, 0xff, ..] => Ok(jpeg::read),
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => Ok(png::read),
        [0, 0, 0, 12, b'j', b'P', b' ', b' ', ..] => Ok(jp2::read),
        [0xff, 0x4f, 0xff, 0x51, ..] => Ok(jp2::read_codestream),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Ok(gif::read),
        // "BM" alone is too weak, so also require a plausible header size in the last four bytes.
        [b'B', b'M', .., 12..=124, 0, 0, 0] => Ok(bmp::read),
        [b'R', b'I', b'F', b'F', _, _, _, _, form @ ..] if form.starts_with(b"WEBP") => {
            Ok(webp::read)
        }
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Ok(heif::read),

        _ => Err(ScanError::NotAnImage(
            "its content is in no known image format",
        )),
    }
}
