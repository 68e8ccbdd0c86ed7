//! TIFF, BigTIFF and DNG.

use std::collections::HashSet;

use super::ifd::{Ifd, TiffHeader, tag};
use super::image_headers::{ImageHeaders, PpiSource};
use crate::scan::bounded_reader::{BoundedReader, ScanResult};
use crate::scan::error::ScanError;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    let tiff = TiffHeader::read(source)?;
    let first = tiff.read_ifd(source, tiff.first_ifd_offset)?;
    if first.has_tag(tag::DNG_VERSION) {
        headers.set_format("DNG", "image/x-adobe-dng");
    } else {
        headers.set_format("TIFF", "image/tiff");
    }
    let (pages, cut_short) = read_page_ifds(source, tiff)?;
    let main = pages.first().unwrap_or(&first);
    headers.facts.pages = pages.len().max(1) as u32;
    headers.truncated = cut_short
        || pages
            .iter()
            .any(|page| pixels_end(source, page) > source.length());

    let mut number = |tag| main.number(source, tag);
    headers.set_size(
        number(tag::WIDTH).unwrap_or(0),
        number(tag::HEIGHT).unwrap_or(0),
    );
    let bits = number(tag::BITS_PER_SAMPLE).unwrap_or(1);
    headers.set_samples(bits, number(tag::SAMPLES_PER_PIXEL).unwrap_or(1));
    headers.set_compression(&compression(number(tag::COMPRESSION).unwrap_or(1)));
    headers.facts.color = number(tag::PHOTOMETRIC)
        .and_then(|photometric| color(photometric, bits))
        .map(String::from);
    headers.read_tiff_tags(source, main, PpiSource::Tiff);
    headers.read_tiff_tags(source, &first, PpiSource::Tiff);
    headers.icc = main
        .bytes(source, tag::ICC_PROFILE)
        .unwrap_or_default()
        .to_vec();
    Ok(())
}

/// The directory of each page, and whether the chain of them runs off the end of the file.
/// Pyramid levels, thumbnails and masks are not pages.
pub fn read_page_ifds(
    source: &mut BoundedReader,
    tiff: TiffHeader,
) -> ScanResult<(Vec<Ifd>, bool)> {
    let mut pages = Vec::new();
    let mut visited = HashSet::new();
    let mut start = tiff.first_ifd_offset;
    while start != 0 && visited.insert(start) {
        let directory = match tiff.read_ifd(source, start) {
            Err(ScanError::Truncated) => return Ok((pages, true)),
            other => other?,
        };
        start = directory.next_ifd_offset;
        if is_page(source, &directory) {
            pages.push(directory);
        } else if pages.is_empty() {
            // A raw file puts a thumbnail first, and the picture in a directory beneath it.
            for start in directory
                .numbers(source, tag::SUB_DIRECTORIES)
                .unwrap_or_default()
            {
                let below = tiff.read_ifd(source, start)?;
                if is_page(source, &below) {
                    pages.push(below);
                    break;
                }
            }
        }
    }
    Ok((pages, false))
}

fn is_page(source: &mut BoundedReader, directory: &Ifd) -> bool {
    const REDUCED_OR_MASK: u64 = 0b101;
    directory.has_tag(tag::WIDTH)
        && directory.number(source, tag::NEW_SUBFILE_TYPE).unwrap_or(0) & REDUCED_OR_MASK == 0
        && directory.number(source, tag::SUBFILE_TYPE) != Some(2)
}

/// Where the page's last strip or tile ends.
fn pixels_end(source: &mut BoundedReader, page: &Ifd) -> u64 {
    let tiled = page.has_tag(tag::TILE_OFFSETS);
    let Some(starts) = page.numbers(
        source,
        if tiled {
            tag::TILE_OFFSETS
        } else {
            tag::STRIP_OFFSETS
        },
    ) else {
        return u64::MAX;
    };
    let sizes = page.numbers(
        source,
        if tiled {
            tag::TILE_BYTE_COUNTS
        } else {
            tag::STRIP_BYTE_COUNTS
        },
    );
    starts
        .iter()
        .zip(sizes.unwrap_or_default())
        .map(|(start, size)| start.saturating_add(size))
        .max()
        .unwrap_or(0)
}

fn compression(code: u64) -> String {
    let name = match code {
        1 => "none",
        2 | 32771 => "ccitt-rle",
        3 => "ccitt-g3",
        4 => "ccitt-g4",
        5 => "lzw",
        6 => "old-jpeg",
        7 | 34892 => "jpeg",
        8 | 32946 => "deflate",
        32773 => "packbits",
        9 | 10 | 34661 => "jbig",
        33003 | 33005 | 34712 => "jpeg2000",
        34925 => "lzma",
        50000 => "zstd",
        50001 => "webp",
        50002 | 52546 => "jpeg-xl",
        _ => return format!("tiff-{code}"),
    };
    name.to_owned()
}

fn color(photometric: u64, bits: u64) -> Option<&'static str> {
    Some(match photometric {
        0 | 1 if bits == 1 => "bitonal",
        0 | 1 => "grey",
        // YCbCr is how JPEG stores RGB.
        2 | 6 => "rgb",
        3 => "palette",
        5 => "cmyk",
        8..=10 => "lab",
        32803 | 34892 => "raw",
        _ => return None,
    })
}
