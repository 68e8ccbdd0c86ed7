//! Windows and OS/2 bitmaps.

use super::image_headers::{ImageHeaders, METRE, PpiSource};
use crate::scan::bounded_reader::{BoundedReader, ScanResult};

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("BMP", "image/bmp");
    let header_size = source.read_le(14, 4)?;
    let mut signed = |at| source.read_le(at, 4).map(|number| number as u32 as i32);
    let mut method = 0;
    if header_size >= 40 {
        method = signed(30)?;
        headers.add_resolution(
            PpiSource::Bmp,
            signed(38)?.into(),
            signed(42)?.into(),
            METRE,
        );
    }
    let (width, height, bits) = if header_size == 12 {
        (
            source.read_le(18, 2)?,
            source.read_le(20, 2)?,
            source.read_le(24, 2)?,
        )
    } else {
        // A negative height means that the rows run from the top.
        (
            signed(18)?.max(0) as u64,
            signed(22)?.unsigned_abs().into(),
            source.read_le(28, 2)?,
        )
    };
    headers.set_size(width, height);
    match bits {
        16 => headers.set_samples(5, 3),
        24 | 32 => headers.set_samples(8, bits / 8),
        64 => headers.set_samples(16, 4),
        _ => headers.set_samples(bits, 1),
    }
    headers.set_color(if (1..=8).contains(&bits) {
        "palette"
    } else {
        "rgb"
    });
    let compression = match method {
        1 => "rle8",
        2 => "rle4",
        4 => "jpeg",
        5 => "deflate",
        _ => "none",
    };
    headers.set_compression(compression);
    // The last row's padding is often left off.
    let pixel_bytes = ((width * bits).div_ceil(32) * 4)
        .saturating_mul(height)
        .saturating_sub(3);
    headers.truncated = compression == "none"
        && source.read_le(10, 4)?.saturating_add(pixel_bytes) > source.length();
    Ok(())
}
