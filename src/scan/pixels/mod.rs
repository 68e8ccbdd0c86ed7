//! Decodes a page of an image file into a small, upright sRGB picture.
//!
//! Each decoder passes rows to a `Downsampler`, which averages them as they arrive, so a large
//! scan need not be held in memory. Resizing to the exact size and converting colour are then
//! cheap.

mod codecs;
mod colour;
mod decoders;
mod downsample;
mod memory;
mod picture;
#[cfg(test)]
mod tests;
mod tiff;
mod tiff_samples;

use downsample::DecodeResult;
pub use picture::Picture;

use super::hashing_file::HashingFile;
use super::headers::ImageHeaders;
use crate::error::catch_panic;
use crate::model::file::FileFacts;

/// The limits on a drawn page of a PDF.
const MAX_PDF_PIXELS: f64 = 60e6;
const MAX_PDF_SIDE: u32 = 16_000;

/// Returns the size that decoding a page would give, if the facts tell.
pub fn decoded_size(facts: &FileFacts, page: u32, max_side: u32) -> Option<(u32, u32)> {
    if page >= facts.viewable_pages() {
        return None;
    }
    if facts.is_pdf() {
        let (width, height) = facts.page_size(page)?.full_pixels();
        let aspect = f64::from(width.max(height)) / f64::from(width.min(height));
        let longest_side = MAX_PDF_SIDE.min((MAX_PDF_PIXELS * aspect).sqrt() as u32);
        return Some(picture::fit_size(
            width,
            height,
            None,
            max_side.min(longest_side),
        ));
    }
    if page > 0 || facts.format == "DNG" {
        return None;
    }
    let ppi = facts.x_ppi.zip(facts.y_ppi);
    let (width, height) = picture::fit_size(facts.width, facts.height, ppi, max_side);
    Some(if facts.orientation > Some(4) {
        (height, width)
    } else {
        (width, height)
    })
}

/// Decodes a page, counted from 0. The error is the reason why it cannot be decoded.
pub fn decode(
    file: &HashingFile,
    headers: &ImageHeaders,
    page: u32,
    max_side: u32,
) -> Result<Picture, String> {
    // One damaged scan must not stop an entire ingest, even if it makes a decoder panic.
    match catch_panic(|| decode_page(file, headers, page, max_side)) {
        Some(result) => result.map_err(|cause| cause.to_string()),
        None => Err("its pixels are damaged".to_owned()),
    }
}

fn decode_page(
    file: &HashingFile,
    headers: &ImageHeaders,
    page: u32,
    max_side: u32,
) -> DecodeResult<Picture> {
    let facts = &headers.facts;
    let format = facts.format.as_str();
    if page > 0 && format != "TIFF" {
        return Err("only the first frame of an animation is decoded".into());
    }
    let mut display = tiff::DisplayInfo {
        orientation: facts.orientation,
        ppi: facts.x_ppi.zip(facts.y_ppi),
        icc: headers.icc.clone(),
    };
    let downsampled = match format {
        "TIFF" => tiff::decode(file, page, max_side, &mut display)?,
        "DNG" => tiff::decode_dng_preview(file, max_side, &mut display)?,
        "JPEG" => decoders::decode_jpeg(file, facts, max_side)?,
        "PNG" => decoders::decode_png(file, facts, max_side)?,
        "JP2" => decoders::decode_jpeg2000(file, facts, max_side)?,
        "GIF" | "BMP" | "WebP" => decoders::decode_in_memory(file, facts, max_side)?,
        other => return Err(format!("{other} pixels cannot be decoded").into()),
    };
    let (full_width, full_height) = downsampled.full_size;
    let (width, height) = picture::fit_size(full_width, full_height, display.ppi, max_side);
    let mut resized = downsampled.picture;
    if (resized.width, resized.height) != (width, height) {
        resized = resized.resized(width, height)?;
    }
    let srgb = colour::to_srgb(resized, downsampled.model, &display.icc);
    Ok(srgb.apply_orientation(display.orientation.unwrap_or(1)))
}
