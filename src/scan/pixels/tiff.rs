//! Streams a TIFF page row by row, whatever its strips, tiles, planes and depth.
//!
//! The `tiff` crate cannot open a third of the TIFFs that archives hold, and holds each strip
//! whole, which for a master in one strip is all of it. So the layout is ours, and only the
//! compressions are other people's.

use std::io::Read;

use super::codecs::TiffCodec;
use super::downsample::{Alpha, ColourModel, DecodeResult, DownsampledPicture, Downsampler};
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::hashing_file::HashingFile;
use crate::scan::headers::ifd::{Ifd, TiffHeader, tag};
use crate::scan::headers::tiff::read_page_ifds;

const DAMAGED: &str = "its strips or tiles are not described properly";
/// Each tile across the page is open at once.
const MOST_OPEN: usize = 4096;

/// How a page is to be shown. In a TIFF, each page has its own say.
pub struct DisplayInfo {
    pub orientation: Option<u32>,
    pub ppi: Option<(f64, f64)>,
    pub icc: Vec<u8>,
}

/// How the samples of a row are stored, and what they mean.
struct SampleFormat {
    bits: usize,
    per_pixel: usize,
    big_endian: bool,
    /// 1 unsigned, 2 signed, 3 floating point.
    format: u64,
    /// Whether each is stored as its difference from the one to its left.
    is_differenced: bool,
    photometric: u64,
    palette: Vec<[u8; 3]>,
}

/// How the page is cut up. A strip is a tile as wide as the page.
struct TileLayout {
    size: (u32, u32),
    tile_size: (u32, u32),
    planes: usize,
    offsets: Vec<u64>,
    byte_counts: Vec<u64>,
}

pub fn decode(
    master: &HashingFile,
    page: u32,
    longest: u32,
    look: &mut DisplayInfo,
) -> DecodeResult<DownsampledPicture> {
    let mut file = master.reader();
    let mut source = BoundedReader::new(&mut file).map_err(|_| DAMAGED)?;
    let source = &mut source;
    let tiff = TiffHeader::read(source).map_err(|_| DAMAGED)?;
    let directory = match read_page_ifds(source, tiff)
        .map_err(|_| DAMAGED)?
        .0
        .into_iter()
        .nth(page as usize)
    {
        None if page == 0 => tiff
            .read_ifd(source, tiff.first_ifd_offset)
            .map_err(|_| DAMAGED)?,
        found => found.ok_or("it has no such page")?,
    };
    if page > 0 {
        look.orientation = directory
            .number(source, tag::ORIENTATION)
            .map(|turn| turn as u32);
        look.ppi = directory
            .float(source, tag::X_RESOLUTION)
            .zip(directory.float(source, tag::Y_RESOLUTION));
        look.icc = directory
            .bytes(source, tag::ICC_PROFILE)
            .unwrap_or_default()
            .to_vec();
    }
    let mut samples = SampleFormat::of(source, &directory)?;
    let layout = TileLayout::of(source, &directory, samples.per_pixel)?;
    let codec = TiffCodec {
        compression: directory.number(source, tag::COMPRESSION).unwrap_or(1),
        is_bit_reversed: directory.number(source, tag::FILL_ORDER) == Some(2),
        t4_options: directory.number(source, tag::T4_OPTIONS).unwrap_or(0),
        jpeg_tables: directory
            .bytes(source, tag::JPEG_TABLES)
            .unwrap_or_default()
            .to_vec(),
        is_ycbcr: samples.photometric == 6,
        samples: samples.per_pixel / layout.planes,
    };
    // A predictor means something only to these, whatever a careless writer has put in the tag.
    samples.is_differenced &= matches!(codec.compression, 5 | 8 | 32946);
    if codec.is_ycbcr && codec.is_jpeg() {
        samples.photometric = 2;
    } else if codec.is_ycbcr
        && codec.compression != 6
        && directory.numbers(source, tag::YCBCR_SUBSAMPLING) != Some(vec![1, 1])
    {
        return Err("subsampled YCbCr cannot be decoded unless it is JPEG".into());
    }
    let alpha = match directory.number(source, tag::EXTRA_SAMPLES) {
        Some(1) => Alpha::Premultiplied,
        // Scanners put an infrared channel here, which must not be taken for transparency.
        Some(0) => Alpha::None,
        _ => Alpha::Straight,
    };
    let (model, stride) = samples.model()?;
    let mut shrinker = Downsampler::new(layout.size, model, stride, alpha, longest)?;
    let mut coloured = Vec::new();
    layout.each_row(master, &codec, &samples, |row| {
        shrinker.push_row(samples.colours(row, &mut coloured))
    })?;
    shrinker.finish()
}

impl TileLayout {
    fn of(source: &mut BoundedReader, page: &Ifd, samples: usize) -> DecodeResult<Self> {
        let mut side = |tag| {
            page.number(source, tag)
                .and_then(|side| u32::try_from(side).ok())
                .filter(|side| *side > 0)
        };
        let size = side(tag::WIDTH).zip(side(tag::HEIGHT)).ok_or(DAMAGED)?;
        let strip = (
            size.0,
            side(tag::ROWS_PER_STRIP).unwrap_or(size.1).min(size.1),
        );
        let tile = side(tag::TILE_WIDTH)
            .zip(side(tag::TILE_LENGTH))
            .unwrap_or(strip);
        let planes = if side(tag::PLANAR_CONFIGURATION) == Some(2) {
            samples
        } else {
            1
        };
        // Some early writers listed their tiles under the tags for strips.
        let mut either = |tiles, strips| {
            page.numbers(source, tiles)
                .or_else(|| page.numbers(source, strips))
        };
        let starts = either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS).ok_or(DAMAGED)?;
        let lengths = either(tag::TILE_BYTE_COUNTS, tag::STRIP_BYTE_COUNTS).unwrap_or_default();
        if size.0.div_ceil(tile.0) as usize * planes > MOST_OPEN
            || tile.0 > size.0.saturating_add(65_536)
        {
            return Err(DAMAGED.into());
        }
        Ok(Self {
            size,
            tile_size: tile,
            planes,
            offsets: starts,
            byte_counts: lengths,
        })
    }

    /// Hands over each row as 8-bit samples, pixel by pixel.
    fn each_row(
        &self,
        master: &HashingFile,
        codec: &TiffCodec,
        samples: &SampleFormat,
        mut take: impl FnMut(&mut [u8]),
    ) -> DecodeResult<()> {
        let (across, down) = (
            self.size.0.div_ceil(self.tile_size.0) as usize,
            self.size.1.div_ceil(self.tile_size.1) as usize,
        );
        let (tile_width, in_tile) = (self.tile_size.0 as usize, samples.per_pixel / self.planes);
        let mut stored = vec![0; (tile_width * in_tile * samples.bits).div_ceil(8)];
        let mut unpacked = vec![0; tile_width * in_tile];
        let mut row = vec![0; self.size.0 as usize * samples.per_pixel];
        for band in 0..down {
            let rows = self
                .tile_size
                .1
                .min(self.size.1 - band as u32 * self.tile_size.1);
            let open = |at: usize| {
                let index = (at / across * down + band) * across + at % across;
                // A byte count that is absent or wrong does no harm where there is nothing to unpack.
                let length = self
                    .byte_counts
                    .get(index)
                    .copied()
                    .filter(|_| codec.compression != 1)
                    .unwrap_or(u64::MAX);
                codec.open(
                    master.range_reader(*self.offsets.get(index).ok_or(DAMAGED)?, length),
                    self.tile_size.0,
                    rows,
                )
            };
            let mut tiles: Vec<Box<dyn Read>> = (0..across * self.planes)
                .map(open)
                .collect::<DecodeResult<_>>()?;
            for _ in 0..rows {
                for (at, tile) in tiles.iter_mut().enumerate() {
                    tile.read_exact(&mut stored)
                        .map_err(|cause| format!("a strip or tile is damaged: {cause}"))?;
                    let piece = samples.unpack(&mut stored, in_tile, &mut unpacked);
                    let place =
                        &mut row[at % across * tile_width * samples.per_pixel + at / across..];
                    if self.planes > 1 {
                        place
                            .iter_mut()
                            .step_by(self.planes)
                            .zip(piece.iter())
                            .for_each(|(slot, sample)| *slot = *sample);
                    } else {
                        let length = place.len().min(piece.len());
                        place[..length].copy_from_slice(&piece[..length]);
                    }
                }
                take(&mut row);
            }
        }
        Ok(())
    }
}

impl SampleFormat {
    fn of(source: &mut BoundedReader, page: &Ifd) -> DecodeResult<Self> {
        let map = page.numbers(source, tag::COLOR_MAP).unwrap_or_default();
        // The map should have 16 bits, but some writers fill only the lower 8.
        let shift = if map.iter().any(|level| *level > 255) {
            8
        } else {
            0
        };
        let palette = (0..map.len() / 3)
            .map(|at| [0, 1, 2].map(|colour| (map[colour * (map.len() / 3) + at] >> shift) as u8));
        let mut number = |tag, default| page.number(source, tag).unwrap_or(default);
        let (bits, per_pixel, predictor) = (
            number(tag::BITS_PER_SAMPLE, 1),
            number(tag::SAMPLES_PER_PIXEL, 1),
            number(tag::PREDICTOR, 1),
        );
        let (format, photometric) = (
            number(tag::SAMPLE_FORMAT, 1),
            number(
                tag::PHOTOMETRIC,
                if per_pixel < 3 {
                    u64::from(bits > 1)
                } else {
                    2
                },
            ),
        );
        let is_readable = if format == 3 {
            bits == 32 && predictor != 3 && photometric <= 2
        } else {
            (1..=32).contains(&bits)
        };
        if !is_readable || !(1..=16).contains(&per_pixel) || (photometric == 3 && bits > 8) {
            return Err(format!(
                "{per_pixel} samples of {bits} bits, in this form, cannot be decoded"
            )
            .into());
        }
        Ok(Self {
            bits: bits as usize,
            per_pixel: per_pixel as usize,
            big_endian: page.is_big_endian(),
            format,
            is_differenced: predictor == 2,
            photometric,
            palette: palette.collect(),
        })
    }

    /// The model of what [`Samples::colours`] gives, and its samples in each pixel.
    fn model(&self) -> DecodeResult<(ColourModel, usize)> {
        Ok(match self.photometric {
            0 | 1 => (ColourModel::Grey, self.per_pixel),
            2 | 6 => (ColourModel::Rgb, self.per_pixel),
            3 if !self.palette.is_empty() => (ColourModel::Rgb, self.per_pixel + 2),
            5 => (ColourModel::Cmyk, self.per_pixel),
            8 | 9 => (ColourModel::Lab, self.per_pixel),
            other => return Err(format!("TIFF colour space {other} cannot be decoded").into()),
        })
    }

    /// One tile's row as a byte for each sample: its upper 8 bits, or for a palette its index.
    fn unpack<'a>(&self, stored: &'a mut [u8], stride: usize, unpacked: &'a mut [u8]) -> &'a [u8] {
        match self.bits {
            8 => {
                for at in (stride..stored.len()).take_while(|_| self.is_differenced) {
                    stored[at] = stored[at].wrapping_add(stored[at - stride]);
                }
                return stored;
            }
            16 | 24 | 32 => self.unpack_words(stored, stride, unpacked),
            1 => {
                let one = if self.photometric == 3 { 1 } else { 255 };
                for (eight, byte) in unpacked.chunks_mut(8).zip(stored.iter()) {
                    eight
                        .iter_mut()
                        .zip(0..)
                        .for_each(|(sample, bit)| *sample = (byte >> (7 - bit) & 1) * one);
                }
            }
            bits => {
                let largest = (1_u64 << bits) - 1;
                for (at, sample) in unpacked.iter_mut().enumerate() {
                    let window = (0..5).fold(0, |window, byte| {
                        window << 8 | u64::from(*stored.get(at * bits / 8 + byte).unwrap_or(&0))
                    });
                    let value = window >> (40 - at * bits % 8 - bits) & largest;
                    *sample = if self.photometric == 3 {
                        value
                    } else {
                        value * 255 / largest
                    } as u8;
                }
            }
        }
        unpacked
    }

    fn unpack_words(&self, stored: &mut [u8], stride: usize, unpacked: &mut [u8]) {
        let size = self.bits / 8;
        if size == 2 && !self.is_differenced && self.format != 2 {
            let shift = if self.big_endian { 0 } else { 8 };
            let words = stored.as_chunks::<2>().0;
            return unpacked
                .iter_mut()
                .zip(words)
                .for_each(|(sample, word)| *sample = (u16::from_le_bytes(*word) >> shift) as u8);
        }
        let mut left = vec![0_u32; stride];
        for (at, (sample, bytes)) in unpacked
            .iter_mut()
            .zip(stored.chunks_exact(size))
            .enumerate()
        {
            let push = |word: u32, byte: &u8| word << 8 | u32::from(*byte);
            let mut word = if self.big_endian {
                bytes.iter().fold(0, push)
            } else {
                bytes.iter().rfold(0, push)
            };
            if self.is_differenced {
                word = word.wrapping_add(left[at % stride]);
                left[at % stride] = word;
            }
            *sample = match self.format {
                3 => (f32::from_bits(word) * 255.0) as u8,
                2 if self.photometric != 8 => (word >> (self.bits - 8)) as u8 ^ 0x80,
                _ => (word >> (self.bits - 8)) as u8,
            };
        }
    }

    /// A row in the terms of its model.
    fn colours<'a>(&self, row: &'a mut [u8], coloured: &'a mut Vec<u8>) -> &'a [u8] {
        let pixels = row.chunks_exact_mut(self.per_pixel);
        match self.photometric {
            0 if self.per_pixel == 1 => row.iter_mut().for_each(|grey| *grey = !*grey),
            0 => pixels.for_each(|pixel| pixel[0] = !pixel[0]),
            3 => {
                coloured.clear();
                for pixel in pixels {
                    coloured.extend(
                        self.palette
                            .get(usize::from(pixel[0]))
                            .unwrap_or(&[0; 3])
                            .iter()
                            .chain(&pixel[1..]),
                    );
                }
                return coloured;
            }
            6 => {
                for pixel in pixels {
                    let [luma, blue, red] = [
                        f32::from(pixel[0]),
                        f32::from(pixel[1]) - 128.0,
                        f32::from(pixel[2]) - 128.0,
                    ];
                    let rgb = [
                        luma + 1.402 * red,
                        luma - 0.344 * blue - 0.714 * red,
                        luma + 1.772 * blue,
                    ];
                    pixel[..3].copy_from_slice(&rgb.map(|level| level.round() as u8));
                }
            }
            8 => pixels.for_each(|pixel| pixel[1..3].iter_mut().for_each(|signed| *signed ^= 0x80)),
            _ => {}
        }
        row
    }
}
