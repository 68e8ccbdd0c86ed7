//! GIF, which never states a resolution. Each frame counts as a page.

use super::image_headers::ImageHeaders;
use crate::scan::bounded_reader::{BoundedReader, ScanResult};

const HAS_COLOUR_TABLE: u64 = 0x80;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("GIF", "image/gif");
    headers.set_compression("lzw");
    headers.set_color("palette");
    headers.set_size(source.read_le(6, 2)?, source.read_le(8, 2)?);
    let mut at = 13 + colour_table(source.read_le(10, 1)?, headers);
    let mut frames = 0;
    // Many writers leave off the closing byte.
    while at < source.length() || frames == 0 {
        match source.read(at, 1)? {
            b"," => {
                frames += 1;
                headers.facts.pages = frames;
                at += 11 + colour_table(source.read_le(at + 9, 1)?, headers);
            }
            b"!" => at += 2,
            _ => break,
        }
        while let length @ 1.. = source.read_le(at, 1)? {
            at += 1 + length;
        }
        at += 1;
    }
    Ok(())
}

/// The table's length in bytes. The largest table gives the bit depth.
fn colour_table(flags: u64, headers: &mut ImageHeaders) -> u64 {
    if flags & HAS_COLOUR_TABLE == 0 {
        return 0;
    }
    let bits = (flags & 7) + 1;
    if headers.facts.bits_per_sample < Some(bits as u32) {
        headers.set_samples(bits, 1);
    }
    3 << bits
}
