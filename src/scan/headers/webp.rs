//! WebP: the chunks of its RIFF container.

use super::image_headers::ImageHeaders;
use crate::scan::bounded_reader::{BoundedReader, ScanResult};

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("WebP", "image/webp");
    headers.set_color("rgb");
    let end = 8 + source.read_le(4, 4)?;
    headers.truncated = end > source.length() + 1;
    let mut frames = 0;
    let mut at = 12;
    while at + 8 <= end {
        let (length, body) = (source.read_le(at + 4, 4)?, at + 8);
        let name = source.read_fourcc(at)?;
        at = body + length.next_multiple_of(2);
        match &name {
            b"VP8X" => {
                let has_alpha = source.read_le(body, 1)? & 0x10 != 0;
                canvas(
                    headers,
                    source.read_le(body + 4, 3)? + 1,
                    source.read_le(body + 7, 3)? + 1,
                    has_alpha,
                );
            }
            b"VP8 " => {
                headers.set_compression("vp8");
                canvas(
                    headers,
                    source.read_le(body + 6, 2)? & 0x3fff,
                    source.read_le(body + 8, 2)? & 0x3fff,
                    false,
                );
            }
            b"VP8L" => {
                headers.set_compression("vp8l");
                let bits = source.read_le(body + 1, 4)?;
                canvas(
                    headers,
                    (bits & 0x3fff) + 1,
                    (bits >> 14 & 0x3fff) + 1,
                    bits >> 28 & 1 == 1,
                );
            }
            b"ANMF" => {
                frames += 1;
                headers.facts.pages = frames;
                // A frame holds chunks of its own, after its place and duration.
                at = body + 16;
            }
            b"ICCP" => headers.icc = source.read(body, length)?.to_vec(),
            b"XMP " => headers.metadata.read_xmp(source.read(body, length)?),
            b"EXIF" => headers.read_exif(source.read(body, length)?),
            _ => {}
        }
    }
    Ok(())
}

/// The first size stated is the whole picture's; later ones are frames within it.
fn canvas(headers: &mut ImageHeaders, width: u64, height: u64, has_alpha: bool) {
    if headers.facts.width == 0 {
        headers.set_size(width, height);
        headers.set_samples(8, 3 + u64::from(has_alpha));
    }
}
