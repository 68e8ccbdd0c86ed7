//! Decodes a TIFF page row by row, from any arrangement of strips, tiles and planes.
//!
//! The `tiff` crate cannot open a third of the TIFFs that archives hold. It also loads each strip
//! into memory, and a master may be a single strip. So this module handles the layout itself, and
//! uses other crates only for decompression.

use std::io::Read;

use super::codecs::TiffCodec;
use super::downsample::{Alpha, DecodeResult, DownsampledPicture, Downsampler};
use super::tiff_samples::SampleFormat;
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::hashing_file::HashingFile;
use crate::scan::headers::ifd::{Ifd, TiffHeader, compression, photometric, tag};
use crate::scan::headers::tiff::read_page_ifds;

const INVALID_LAYOUT: &str = "its strips or tiles are not described properly";
/// Limits the tiles across the page, in all planes, because they are all open at once.
const MAX_OPEN_TILES: usize = 4096;
const MAX_DNG_PREVIEWS: usize = 16;

/// How a page is to be displayed. In a TIFF, this can differ from page to page.
pub struct DisplayInfo {
    pub orientation: Option<u32>,
    pub ppi: Option<(f64, f64)>,
    pub icc: Vec<u8>,
}

/// Decodes a page, counted from 0. `display` comes in with the first page's values, and is
/// overwritten for any other page.
pub fn decode(
    file: &HashingFile,
    page: u32,
    max_side: u32,
    display: &mut DisplayInfo,
) -> DecodeResult<DownsampledPicture> {
    let mut reader = file.reader();
    let source = &mut BoundedReader::new(&mut reader).map_err(|_| INVALID_LAYOUT)?;
    let ifd = find_page_ifd(source, page)?;
    if page > 0 {
        *display = read_display_info(source, &ifd);
    }
    decode_ifd(file, source, &ifd, max_side)
}

/// Decodes the largest picture that the camera or the converter embedded. Raw pixels are not developed.
pub fn decode_dng_preview(
    file: &HashingFile,
    max_side: u32,
    display: &mut DisplayInfo,
) -> DecodeResult<DownsampledPicture> {
    let mut reader = file.reader();
    let source = &mut BoundedReader::new(&mut reader).map_err(|_| INVALID_LAYOUT)?;
    let header = TiffHeader::read(source).map_err(|_| INVALID_LAYOUT)?;
    let first = header
        .read_ifd(source, header.first_ifd_offset)
        .map_err(|_| INVALID_LAYOUT)?;
    let mut offsets = first
        .numbers(source, tag::SUB_DIRECTORIES)
        .unwrap_or_default();
    offsets.truncate(MAX_DNG_PREVIEWS);
    offsets.extend([header.first_ifd_offset, first.next_ifd_offset]);

    let mut previews = Vec::new();
    for offset in offsets {
        if offset != 0
            && let Ok(ifd) = header.read_ifd(source, offset)
            && let Some(photometric::BLACK_IS_ZERO | photometric::RGB | photometric::YCBCR) =
                ifd.number(source, tag::PHOTOMETRIC)
            && ifd
                .number(source, tag::NEW_SUBFILE_TYPE)
                .is_some_and(|flags| flags & 0xffff == 1)
        {
            previews.push((ifd.number(source, tag::WIDTH), ifd));
        }
    }
    let (_, largest) = previews
        .into_iter()
        .max_by_key(|(width, _)| *width)
        .ok_or("the DNG file has no embedded preview")?;
    display.ppi = None;
    display.icc.clear();
    decode_ifd(file, source, &largest, max_side)
}

fn decode_ifd(
    file: &HashingFile,
    source: &mut BoundedReader,
    ifd: &Ifd,
    max_side: u32,
) -> DecodeResult<DownsampledPicture> {
    let mut format = SampleFormat::read(source, ifd)?;
    let layout = TileLayout::read(source, ifd, format.samples_per_pixel)?;
    let codec = TiffCodec {
        compression: ifd
            .number(source, tag::COMPRESSION)
            .unwrap_or(compression::NONE),
        is_bit_reversed: ifd.number(source, tag::FILL_ORDER) == Some(2),
        t4_options: ifd.number(source, tag::T4_OPTIONS).unwrap_or(0),
        jpeg_tables: ifd
            .bytes(source, tag::JPEG_TABLES)
            .unwrap_or_default()
            .to_vec(),
        is_ycbcr: format.photometric == photometric::YCBCR,
        samples: format.samples_per_pixel / layout.planes,
    };
    format.is_differenced &= codec.uses_predictor();
    if codec.is_ycbcr && codec.is_jpeg() {
        // The JPEG decoder converts to RGB.
        format.photometric = photometric::RGB;
    } else if codec.is_ycbcr
        && codec.compression != compression::OLD_JPEG
        && ifd.numbers(source, tag::YCBCR_SUBSAMPLING) != Some(vec![1, 1])
    {
        return Err("subsampled YCbCr cannot be decoded unless it is JPEG".into());
    }
    let alpha = match ifd.number(source, tag::EXTRA_SAMPLES) {
        Some(1) => Alpha::Premultiplied,
        // Scanners put an infrared channel here, which must not be treated as transparency.
        Some(0) => Alpha::None,
        _ => Alpha::Straight,
    };
    let (model, stride) = format.output_model()?;
    let mut downsampler =
        Downsampler::new(layout.width, layout.height, model, stride, alpha, max_side)?;
    let mut palette_row = Vec::new();
    layout.for_each_row(file, &codec, &format, |row| {
        downsampler.push_row(format.convert_row(row, &mut palette_row));
    })?;
    downsampler.finish()
}

/// If no directory counts as a page, the file's first directory is used as page 0.
fn find_page_ifd(source: &mut BoundedReader, page: u32) -> Result<Ifd, &'static str> {
    let header = TiffHeader::read(source).map_err(|_| INVALID_LAYOUT)?;
    let pages = read_page_ifds(source, header).map_err(|_| INVALID_LAYOUT)?;
    match pages.ifds.into_iter().nth(page as usize) {
        Some(ifd) => Ok(ifd),
        None if page == 0 => header
            .read_ifd(source, header.first_ifd_offset)
            .map_err(|_| INVALID_LAYOUT),
        None => Err("it has no such page"),
    }
}

fn read_display_info(source: &mut BoundedReader, ifd: &Ifd) -> DisplayInfo {
    let orientation = ifd.number(source, tag::ORIENTATION);
    let x_resolution = ifd.float(source, tag::X_RESOLUTION);
    let y_resolution = ifd.float(source, tag::Y_RESOLUTION);
    let icc = ifd.bytes(source, tag::ICC_PROFILE).unwrap_or_default();
    DisplayInfo {
        orientation: orientation.map(|orientation| orientation as u32),
        ppi: x_resolution.zip(y_resolution),
        icc: icc.to_vec(),
    }
}

/// How a page is divided into tiles. A strip is treated as a tile that is as wide as the page.
struct TileLayout {
    width: u32,
    height: u32,
    tile_width: u32,
    tile_height: u32,
    /// 1 if a pixel's samples are stored together, and otherwise the number of samples.
    planes: usize,
    offsets: Vec<u64>,
    byte_counts: Vec<u64>,
}

impl TileLayout {
    fn read(source: &mut BoundedReader, ifd: &Ifd, samples_per_pixel: usize) -> DecodeResult<Self> {
        let mut positive = |tag| {
            let number = ifd.number(source, tag)?;
            u32::try_from(number).ok().filter(|number| *number > 0)
        };
        let size = positive(tag::WIDTH).zip(positive(tag::HEIGHT));
        let (width, height) = size.ok_or(INVALID_LAYOUT)?;
        let strip_height = positive(tag::ROWS_PER_STRIP).unwrap_or(height).min(height);
        let tile_size = positive(tag::TILE_WIDTH).zip(positive(tag::TILE_LENGTH));
        let (tile_width, tile_height) = tile_size.unwrap_or((width, strip_height));
        let is_planar = positive(tag::PLANAR_CONFIGURATION) == Some(2);

        // Some early writers listed their tiles under the tags for strips.
        let offsets = ifd
            .numbers(source, tag::TILE_OFFSETS)
            .or_else(|| ifd.numbers(source, tag::STRIP_OFFSETS))
            .ok_or(INVALID_LAYOUT)?;
        let byte_counts = ifd
            .numbers(source, tag::TILE_BYTE_COUNTS)
            .or_else(|| ifd.numbers(source, tag::STRIP_BYTE_COUNTS))
            .unwrap_or_default();
        let layout = Self {
            width,
            height,
            tile_width,
            tile_height,
            planes: if is_planar { samples_per_pixel } else { 1 },
            offsets,
            byte_counts,
        };
        if layout.tiles_across() * layout.planes > MAX_OPEN_TILES
            || tile_width > width.saturating_add(65_536)
        {
            return Err(INVALID_LAYOUT.into());
        }
        Ok(layout)
    }

    fn tiles_across(&self) -> usize {
        self.width.div_ceil(self.tile_width) as usize
    }

    fn tiles_down(&self) -> usize {
        self.height.div_ceil(self.tile_height) as usize
    }

    /// Returns the height in pixels of a band, which is one row of tiles. The last may be shorter.
    fn band_height(&self, band: usize) -> u32 {
        self.tile_height
            .min(self.height - band as u32 * self.tile_height)
    }

    /// Calls `visit` with each row of the page, as interleaved 8-bit samples.
    fn for_each_row(
        &self,
        file: &HashingFile,
        codec: &TiffCodec,
        format: &SampleFormat,
        mut visit: impl FnMut(&mut [u8]),
    ) -> DecodeResult<()> {
        let tiles_across = self.tiles_across();
        let tile_width = self.tile_width as usize;
        let tile_stride = format.samples_per_pixel / self.planes;
        let mut packed = vec![0; (tile_width * tile_stride * format.bits).div_ceil(8)];
        let mut unpacked = vec![0; tile_width * tile_stride];
        let mut row = vec![0; self.width as usize * format.samples_per_pixel];
        for band in 0..self.tiles_down() {
            let mut tiles = self.open_band(file, codec, band)?;
            for _ in 0..self.band_height(band) {
                for (index, tile) in tiles.iter_mut().enumerate() {
                    tile.read_exact(&mut packed)
                        .map_err(|cause| format!("a strip or tile is damaged: {cause}"))?;
                    let samples = format.unpack(&mut packed, tile_stride, &mut unpacked);
                    let plane = index / tiles_across;
                    let column = index % tiles_across;
                    let start = column * tile_width * format.samples_per_pixel + plane;
                    self.copy_samples(samples, &mut row[start..]);
                }
                visit(&mut row);
            }
        }
        Ok(())
    }

    /// Opens a decompressing reader for each tile in a band, ordered by plane and then by column.
    fn open_band<'a>(
        &self,
        file: &'a HashingFile,
        codec: &TiffCodec,
        band: usize,
    ) -> DecodeResult<Vec<Box<dyn Read + 'a>>> {
        let mut tiles = Vec::new();
        for plane in 0..self.planes {
            for column in 0..self.tiles_across() {
                let index = (plane * self.tiles_down() + band) * self.tiles_across() + column;
                let offset = *self.offsets.get(index).ok_or(INVALID_LAYOUT)?;
                // Uncompressed data needs no byte count, so a wrong one does no harm.
                let length = match self.byte_counts.get(index) {
                    Some(&count) if codec.compression != compression::NONE => count,
                    _ => u64::MAX,
                };
                let compressed = file.range_reader(offset, length);
                tiles.push(codec.open(compressed, self.tile_width, self.band_height(band))?);
            }
        }
        Ok(tiles)
    }

    /// Copies one row of a tile into the page's row, interleaving planes. Any part of the tile
    /// that extends past the right edge of the page is dropped.
    fn copy_samples(&self, samples: &[u8], target: &mut [u8]) {
        if self.planes > 1 {
            for (slot, sample) in target.iter_mut().step_by(self.planes).zip(samples) {
                *slot = *sample;
            }
        } else {
            let length = target.len().min(samples.len());
            target[..length].copy_from_slice(&samples[..length]);
        }
    }
}
