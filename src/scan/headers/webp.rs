//! WebP: the chunks of its RIFF container.

use super::found::Headers;
use crate::scan::source::{Parsed, Source};

pub fn read(source: &mut Source, headers: &mut Headers) -> Parsed<()> {
    headers.format("WebP", "image/webp");
    headers.color("rgb");
    let end = 8 + source.little(4, 4)?;
    headers.truncated = end > source.length() + 1;
    let mut frames = 0;
    let mut at = 12;
    while at + 8 <= end {
        let (length, body) = (source.little(at + 4, 4)?, at + 8);
        let name = source.name(at)?;
        at = body + length.next_multiple_of(2);
        match &name {
            b"VP8X" => {
                let has_alpha = source.little(body, 1)? & 0x10 != 0;
                canvas(
                    headers,
                    source.little(body + 4, 3)? + 1,
                    source.little(body + 7, 3)? + 1,
                    has_alpha,
                );
            }
            b"VP8 " => {
                headers.compression("vp8");
                canvas(
                    headers,
                    source.little(body + 6, 2)? & 0x3fff,
                    source.little(body + 8, 2)? & 0x3fff,
                    false,
                );
            }
            b"VP8L" => {
                headers.compression("vp8l");
                let bits = source.little(body + 1, 4)?;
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
            b"XMP " => headers.said.xmp(source.read(body, length)?),
            b"EXIF" => headers.exif(source.read(body, length)?),
            _ => {}
        }
    }
    Ok(())
}

/// The first size stated is the whole picture's; later ones are frames within it.
fn canvas(headers: &mut Headers, width: u64, height: u64, has_alpha: bool) {
    if headers.facts.width == 0 {
        headers.size(width, height);
        headers.samples(8, 3 + u64::from(has_alpha));
    }
}
