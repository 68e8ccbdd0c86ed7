//! Parses the blocks of a GIF file. GIF has no resolution, and each frame counts as a page.

use super::image_headers::ImageHeaders;
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::ScanResult;

const HAS_COLOUR_TABLE: u64 = 0x80;
const IMAGE_BLOCK: u8 = b',';
const EXTENSION_BLOCK: u8 = b'!';

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("GIF", "image/gif");
    headers.set_compression("lzw");
    headers.set_color("palette");
    headers.set_size(source.read_le(6, 2)?, source.read_le(8, 2)?);
    let mut position = 13 + measure_colour_table(source.read_le(10, 1)?, headers);
    let mut frame_count = 0;
    // Many writers omit the trailer byte.
    while position < source.length() || frame_count == 0 {
        match source.read(position, 1)? {
            [IMAGE_BLOCK] => {
                frame_count += 1;
                headers.facts.pages = frame_count;
                position += 11 + measure_colour_table(source.read_le(position + 9, 1)?, headers);
            }
            [EXTENSION_BLOCK] => position += 2,
            _ => break,
        }
        // Skip the data sub-blocks, which end with one of length 0.
        while let length @ 1.. = source.read_le(position, 1)? {
            position += 1 + length;
        }
        position += 1;
    }
    Ok(())
}

/// Returns the length in bytes of the colour table that `flags` describe, and raises the bit
/// depth in `headers` if this table is the largest so far.
fn measure_colour_table(flags: u64, headers: &mut ImageHeaders) -> u64 {
    if flags & HAS_COLOUR_TABLE == 0 {
        return 0;
    }
    let bits = (flags & 7) + 1;
    if headers.facts.bits_per_sample < Some(bits as u32) {
        headers.set_samples(bits, 1);
    }
    3 << bits
}
