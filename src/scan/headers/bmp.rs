//! Parses the headers of Windows and OS/2 bitmaps.

use super::image_headers::{ImageHeaders, METRE, PpiSource};
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::ScanResult;

/// The size of the oldest header, which has 16-bit dimensions.
const CORE_HEADER_BYTES: u64 = 12;
/// The size of the smallest header that has a compression method and a resolution.
const INFO_HEADER_BYTES: u64 = 40;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    headers.set_format("BMP", "image/bmp");
    let header_size = source.read_le(14, 4)?;
    let mut compression = "none";
    if header_size >= INFO_HEADER_BYTES {
        compression = compression_name(read_i32(source, 30)?);
        let x = read_i32(source, 38)?;
        let y = read_i32(source, 42)?;
        headers.add_resolution(PpiSource::Bmp, x.into(), y.into(), METRE);
    }
    headers.set_compression(compression);

    let (width, height, bits_per_pixel) = if header_size == CORE_HEADER_BYTES {
        let width = source.read_le(18, 2)?;
        let height = source.read_le(20, 2)?;
        (width, height, source.read_le(24, 2)?)
    } else {
        let width = read_i32(source, 18)?.max(0) as u64;
        // A negative height means that the rows are stored from the top down.
        let height = u64::from(read_i32(source, 22)?.unsigned_abs());
        (width, height, source.read_le(28, 2)?)
    };
    headers.set_size(width, height);
    match bits_per_pixel {
        16 => headers.set_samples(5, 3),
        24 | 32 => headers.set_samples(8, bits_per_pixel / 8),
        64 => headers.set_samples(16, 4),
        _ => headers.set_samples(bits_per_pixel, 1),
    }
    let has_palette = (1..=8).contains(&bits_per_pixel);
    headers.set_color(if has_palette { "palette" } else { "rgb" });

    if compression == "none" {
        // Rows are padded to a multiple of four bytes, but the last row's padding is often missing.
        let row_bytes = (width * bits_per_pixel).div_ceil(32) * 4;
        let pixel_bytes = row_bytes.saturating_mul(height).saturating_sub(3);
        let pixels_start = source.read_le(10, 4)?;
        headers.truncated = pixels_start.saturating_add(pixel_bytes) > source.length();
    }
    Ok(())
}

fn read_i32(source: &mut BoundedReader, offset: u64) -> ScanResult<i32> {
    Ok(source.read_le(offset, 4)? as u32 as i32)
}

fn compression_name(method: i32) -> &'static str {
    match method {
        1 => "rle8",
        2 => "rle4",
        4 => "jpeg",
        5 => "deflate",
        _ => "none",
    }
}
