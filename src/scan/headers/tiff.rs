//! Parses the headers of TIFF, BigTIFF and DNG files.

use std::collections::HashSet;

use super::ifd::{Ifd, TiffHeader, compression, photometric, tag};
use super::image_headers::{ImageHeaders, PpiSource};
use crate::model::file::PageSize;
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::{ScanError, ScanResult};

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    let header = TiffHeader::read(source)?;
    let first_ifd = header.read_ifd(source, header.first_ifd_offset)?;
    if first_ifd.has_tag(tag::DNG_VERSION) {
        headers.set_format("DNG", "image/x-adobe-dng");
    } else {
        headers.set_format("TIFF", "image/tiff");
    }
    let pages = read_page_ifds(source, header)?;
    headers.facts.pages = pages.ifds.len().max(1) as u32;
    headers.truncated = pages.is_truncated
        || pages
            .ifds
            .iter()
            .any(|page| pixel_data_end(source, page) > source.length());

    for page in pages.ifds.iter().skip(1) {
        headers.facts.later_pages.push(page_size(source, page));
    }
    let main_ifd = pages.ifds.first().unwrap_or(&first_ifd);
    let mut number_or = |tag, default| main_ifd.number(source, tag).unwrap_or(default);
    headers.set_size(number_or(tag::WIDTH, 0), number_or(tag::HEIGHT, 0));
    let bits = number_or(tag::BITS_PER_SAMPLE, 1);
    headers.set_samples(bits, number_or(tag::SAMPLES_PER_PIXEL, 1));
    let compression = number_or(tag::COMPRESSION, compression::NONE);
    headers.set_compression(&compression_name(compression));
    if let Some(photometric) = main_ifd.number(source, tag::PHOTOMETRIC)
        && let Some(color) = color_name(photometric, bits)
    {
        headers.set_color(color);
    }
    headers.read_tiff_tags(source, main_ifd, PpiSource::Tiff);
    headers.read_tiff_tags(source, &first_ifd, PpiSource::Tiff);
    headers.icc = main_ifd
        .bytes(source, tag::ICC_PROFILE)
        .unwrap_or_default()
        .to_vec();
    Ok(())
}

fn page_size(source: &mut BoundedReader, page: &Ifd) -> PageSize {
    let mut headers = ImageHeaders::default();
    let mut number = |tag| page.number(source, tag).unwrap_or(0);
    headers.set_size(number(tag::WIDTH), number(tag::HEIGHT));
    headers.read_geometry_tags(source, page, PpiSource::Tiff);
    headers.choose_resolution();
    headers.facts.first_page()
}

#[derive(Default)]
pub struct TiffPages {
    /// The directory of each page. Pyramid levels, thumbnails and masks are not pages.
    pub ifds: Vec<Ifd>,
    /// Whether the chain of directories leads past the end of the file.
    is_truncated: bool,
}

/// Follows the chain of directories until it ends or repeats.
pub fn read_page_ifds(source: &mut BoundedReader, header: TiffHeader) -> ScanResult<TiffPages> {
    let mut pages = TiffPages::default();
    let mut visited = HashSet::new();
    let mut offset = header.first_ifd_offset;
    while offset != 0 && visited.insert(offset) {
        let ifd = match header.read_ifd(source, offset) {
            Ok(ifd) => ifd,
            Err(ScanError::Truncated) => {
                pages.is_truncated = true;
                break;
            }
            Err(error) => return Err(error),
        };
        offset = ifd.next_ifd_offset;
        if is_page(source, &ifd) {
            pages.ifds.push(ifd);
        } else if pages.ifds.is_empty()
            && let Some(page) = find_page_in_sub_ifds(source, header, &ifd)?
        {
            pages.ifds.push(page);
        }
    }
    Ok(pages)
}

/// A camera raw file has a thumbnail in its first directory, and the picture in a subdirectory.
fn find_page_in_sub_ifds(
    source: &mut BoundedReader,
    header: TiffHeader,
    parent: &Ifd,
) -> ScanResult<Option<Ifd>> {
    let offsets = parent.numbers(source, tag::SUB_DIRECTORIES);
    for offset in offsets.unwrap_or_default() {
        let ifd = header.read_ifd(source, offset)?;
        if is_page(source, &ifd) {
            return Ok(Some(ifd));
        }
    }
    Ok(None)
}

fn is_page(source: &mut BoundedReader, ifd: &Ifd) -> bool {
    const REDUCED_OR_MASK_FLAGS: u64 = 0b101;
    const REDUCED_SUBFILE_TYPE: u64 = 2;

    ifd.has_tag(tag::WIDTH)
        && ifd.number(source, tag::NEW_SUBFILE_TYPE).unwrap_or(0) & REDUCED_OR_MASK_FLAGS == 0
        && ifd.number(source, tag::SUBFILE_TYPE) != Some(REDUCED_SUBFILE_TYPE)
}

/// Returns the offset at which the page's last strip or tile ends, or `u64::MAX` if their offsets
/// cannot be read.
fn pixel_data_end(source: &mut BoundedReader, page: &Ifd) -> u64 {
    let (offsets_tag, byte_counts_tag) = if page.has_tag(tag::TILE_OFFSETS) {
        (tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS)
    } else {
        (tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS)
    };
    let Some(offsets) = page.numbers(source, offsets_tag) else {
        return u64::MAX;
    };
    let byte_counts = page.numbers(source, byte_counts_tag).unwrap_or_default();
    offsets
        .iter()
        .zip(byte_counts)
        .map(|(offset, count)| offset.saturating_add(count))
        .max()
        .unwrap_or(0)
}

fn compression_name(code: u64) -> String {
    let name = match code {
        compression::NONE => "none",
        compression::CCITT_RLE | 32771 => "ccitt-rle",
        compression::CCITT_GROUP_3 => "ccitt-g3",
        compression::CCITT_GROUP_4 => "ccitt-g4",
        compression::LZW => "lzw",
        compression::OLD_JPEG => "old-jpeg",
        compression::JPEG | 34892 => "jpeg",
        compression::DEFLATE | compression::OLD_DEFLATE => "deflate",
        compression::PACKBITS => "packbits",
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

fn color_name(photometric: u64, bits: u64) -> Option<&'static str> {
    Some(match photometric {
        photometric::WHITE_IS_ZERO | photometric::BLACK_IS_ZERO if bits == 1 => "bitonal",
        photometric::WHITE_IS_ZERO | photometric::BLACK_IS_ZERO => "grey",
        // YCbCr is how JPEG stores RGB.
        photometric::RGB | photometric::YCBCR => "rgb",
        photometric::PALETTE => "palette",
        photometric::CMYK => "cmyk",
        photometric::CIE_LAB | photometric::ICC_LAB | photometric::ITU_LAB => "lab",
        photometric::COLOR_FILTER_ARRAY | photometric::LINEAR_RAW => "raw",
        _ => return None,
    })
}
