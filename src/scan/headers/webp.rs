//! Parses the chunks of a WebP file's RIFF container.

use super::image_headers::ImageHeaders;
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::ScanResult;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("WebP", "image/webp");
    headers.set_color("rgb");
    let end = 8 + source.read_le(4, 4)?;
    headers.truncated = end > source.length() + 1;
    let mut frame_count = 0;
    let mut position = 12;
    while position + 8 <= end {
        let length = source.read_le(position + 4, 4)?;
        let body = position + 8;
        let name = source.read_fourcc(position)?;
        position = body + length.next_multiple_of(2);
        match &name {
            b"VP8X" => {
                let has_alpha = source.read_le(body, 1)? & 0x10 != 0;
                let width = source.read_le(body + 4, 3)? + 1;
                let height = source.read_le(body + 7, 3)? + 1;
                set_canvas(headers, width, height, has_alpha);
            }
            b"VP8 " => {
                headers.set_compression("vp8");
                let width = source.read_le(body + 6, 2)? & 0x3fff;
                let height = source.read_le(body + 8, 2)? & 0x3fff;
                set_canvas(headers, width, height, false);
            }
            b"VP8L" => {
                headers.set_compression("vp8l");
                let bits = source.read_le(body + 1, 4)?;
                let width = (bits & 0x3fff) + 1;
                let height = (bits >> 14 & 0x3fff) + 1;
                let has_alpha = bits >> 28 & 1 == 1;
                set_canvas(headers, width, height, has_alpha);
            }
            b"ANMF" => {
                frame_count += 1;
                headers.facts.pages = frame_count;
                // A frame has nested chunks, which follow its position and duration.
                position = body + 16;
            }
            b"ICCP" => headers.icc = source.read(body, length)?.to_vec(),
            b"XMP " => headers.metadata.read_xmp(source.read(body, length)?),
            b"EXIF" => headers.read_exif(source.read(body, length)?),
            _ => {}
        }
    }
    Ok(())
}

/// Only the first size in a file is that of the canvas. Later ones belong to frames within it.
fn set_canvas(headers: &mut ImageHeaders, width: u64, height: u64, has_alpha: bool) {
    if headers.facts.width == 0 {
        headers.set_size(width, height);
        headers.set_samples(8, 3 + u64::from(has_alpha));
    }
}
