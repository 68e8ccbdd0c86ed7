//! Decodes a page into a small, upright sRGB picture.
//!
//! Each decoder hands rows to a `Shrinker`, which averages them down as they come, so a master
//! is never held whole. Scaling to the exact size and converting colour then cost little.

mod codecs;
mod colour;
mod decoders;
mod downsample;
mod picture;
#[cfg(test)]
mod tests;
mod tiff;

pub use picture::Picture;

use super::hashing_file::HashingFile;
use super::headers::ImageHeaders;
use crate::error::catch_panic;
use crate::model::file::FileFacts;

/// The size that [`decode`] gives the first page.
pub fn first_page_size(facts: &FileFacts, longest: u32) -> (u32, u32) {
    let (width, height) = picture::fit_size(
        (facts.width, facts.height),
        facts.x_ppi.zip(facts.y_ppi),
        longest,
    );
    if facts.orientation > Some(4) {
        (height, width)
    } else {
        (width, height)
    }
}

pub fn decode(
    master: &HashingFile,
    headers: &ImageHeaders,
    page: u32,
    longest: u32,
) -> Result<Picture, String> {
    let facts = &headers.facts;
    let decode = || {
        let mut look = tiff::DisplayInfo {
            orientation: facts.orientation,
            ppi: facts.x_ppi.zip(facts.y_ppi),
            icc: headers.icc.clone(),
        };
        let shrunk = match facts.format.as_str() {
            "TIFF" => tiff::decode(master, page, longest, &mut look),
            _ if page > 0 => Err("only the first frame of an animation is decoded".into()),
            "JPEG" => decoders::decode_jpeg(master, facts, longest),
            "PNG" => decoders::decode_png(master, facts, longest),
            "JP2" => decoders::decode_jpeg2000(master, facts, longest),
            "GIF" | "BMP" | "WebP" => decoders::decode_in_memory(master, facts, longest),
            other => Err(format!("{other} pixels cannot be decoded").into()),
        }?;
        let (width, height) = picture::fit_size(shrunk.full_size, look.ppi, longest);
        let scaled = shrunk.picture.resized(width, height)?;
        Ok(colour::to_srgb(scaled, shrunk.model, &look.icc)
            .apply_orientation(look.orientation.unwrap_or(1)))
    };
    // One damaged scan must not stop a day's ingest, even if it trips up a decoder.
    let outcome: downsample::DecodeResult<Picture> =
        catch_panic(decode).unwrap_or_else(|| Err("its pixels are damaged".into()));
    outcome.map_err(|cause| cause.to_string())
}
