//! Small readers of image headers, one for each format.
//!
//! They are our own because no crate gives resolution across formats, and because a file whose
//! pixels cannot be decoded must still get its facts. The format is told by content, never by name.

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
mod tests;
pub mod tiff;
mod webp;

pub use image_headers::ImageHeaders;

use super::bounded_reader::{BoundedReader, ScanResult};
use super::error::ScanError;

pub fn read(source: &mut BoundedReader) -> ScanResult<ImageHeaders> {
    let reader: fn(&mut BoundedReader, &mut ImageHeaders) -> ScanResult<()> = match source
        .read_up_to(0, 18)?
    {
        [] => return Err(ScanError::NotAnImage("the file is empty")),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::read,
        [0xff, 0xd8, 0xff, ..] => jpeg::read,
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => png::read,
        [0, 0, 0, 12, b'j', b'P', b' ', b' ', ..] => jp2::read,
        [0xff, 0x4f, 0xff, 0x51, ..] => jp2::read_codestream,
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => gif::read,
        [b'B', b'M', .., 12..=124, 0, 0, 0] => bmp::read,
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => webp::read,
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => heif::read,
        [b'%', b'P', b'D', b'F', ..] => return Err(ScanError::NotAnImage("it is a PDF document")),
        _ => {
            return Err(ScanError::NotAnImage(
                "its content is in no known image format",
            ));
        }
    };
    let mut headers = ImageHeaders::new(source.length());
    match reader(source, &mut headers) {
        // What was read before the end came is still true.
        Err(ScanError::Truncated) if headers.facts.width > 0 => headers.truncated = true,
        outcome => outcome?,
    }
    headers.finish()
}
