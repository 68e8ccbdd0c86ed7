//! Converts TIFF samples of any bit depth and colour space to 8-bit samples in a [`ColourModel`].

use super::downsample::{ColourModel, DecodeResult};
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::headers::ifd::{Ifd, photometric, tag};

// Values of the SampleFormat tag.
const UNSIGNED: u64 = 1;
const SIGNED: u64 = 2;
const FLOAT: u64 = 3;

// Values of the Predictor tag.
const NO_PREDICTOR: u64 = 1;
const HORIZONTAL_PREDICTOR: u64 = 2;
const FLOAT_PREDICTOR: u64 = 3;

/// How the samples of a row are stored, and what they mean.
pub struct SampleFormat {
    pub bits: usize,
    pub samples_per_pixel: usize,
    /// Whether each sample is stored as its difference from the pixel to its left.
    pub is_differenced: bool,
    pub photometric: u64,
    big_endian: bool,
    /// [`UNSIGNED`], [`SIGNED`] or [`FLOAT`].
    number_type: u64,
    palette: Vec<[u8; 3]>,
}

impl SampleFormat {
    pub fn read(source: &mut BoundedReader, ifd: &Ifd) -> DecodeResult<Self> {
        let colour_map = ifd.numbers(source, tag::COLOR_MAP).unwrap_or_default();
        let mut number_or = |tag, default| ifd.number(source, tag).unwrap_or(default);
        let bits = number_or(tag::BITS_PER_SAMPLE, 1);
        let samples_per_pixel = number_or(tag::SAMPLES_PER_PIXEL, 1);
        let predictor = number_or(tag::PREDICTOR, NO_PREDICTOR);
        let number_type = number_or(tag::SAMPLE_FORMAT, UNSIGNED);
        let default_photometric = if samples_per_pixel >= 3 {
            photometric::RGB
        } else if bits > 1 {
            photometric::BLACK_IS_ZERO
        } else {
            photometric::WHITE_IS_ZERO
        };
        let photometric = number_or(tag::PHOTOMETRIC, default_photometric);

        let is_supported_depth = if number_type == FLOAT {
            let is_grey_or_rgb = photometric <= photometric::RGB;
            bits == 32 && predictor != FLOAT_PREDICTOR && is_grey_or_rgb
        } else if photometric == photometric::PALETTE {
            (1..=8).contains(&bits)
        } else {
            (1..=32).contains(&bits)
        };
        if !is_supported_depth || !(1..=16).contains(&samples_per_pixel) {
            let message = format!(
                "{samples_per_pixel} samples of {bits} bits, in this form, cannot be decoded"
            );
            return Err(message.into());
        }
        Ok(Self {
            bits: bits as usize,
            samples_per_pixel: samples_per_pixel as usize,
            is_differenced: predictor == HORIZONTAL_PREDICTOR,
            photometric,
            big_endian: ifd.is_big_endian(),
            number_type,
            palette: palette_from(&colour_map),
        })
    }

    /// Returns the colour model and the samples per pixel of the output of [`Self::convert_row`].
    pub fn output_model(&self) -> DecodeResult<(ColourModel, usize)> {
        let stride = self.samples_per_pixel;
        Ok(match self.photometric {
            photometric::WHITE_IS_ZERO | photometric::BLACK_IS_ZERO => (ColourModel::Grey, stride),
            photometric::RGB | photometric::YCBCR => (ColourModel::Rgb, stride),
            // One index expands to three samples.
            photometric::PALETTE if !self.palette.is_empty() => (ColourModel::Rgb, stride + 2),
            photometric::CMYK => (ColourModel::Cmyk, stride),
            photometric::CIE_LAB | photometric::ICC_LAB => (ColourModel::Lab, stride),
            other => return Err(format!("TIFF colour space {other} cannot be decoded").into()),
        })
    }

    /// Returns one row of a tile at one byte per sample: the sample scaled to 8 bits, or its
    /// palette index. `stride` is the tile's samples per pixel, and `unpacked` is a buffer for
    /// depths other than 8 bits.
    pub fn unpack<'a>(
        &self,
        packed: &'a mut [u8],
        stride: usize,
        unpacked: &'a mut [u8],
    ) -> &'a [u8] {
        match self.bits {
            8 => {
                if self.is_differenced {
                    for index in stride..packed.len() {
                        packed[index] = packed[index].wrapping_add(packed[index - stride]);
                    }
                }
                return packed;
            }
            16 if !self.is_differenced && self.number_type != SIGNED => {
                self.unpack_plain_16_bits(packed, unpacked)
            }
            16 | 24 | 32 => self.unpack_words(packed, stride, unpacked),
            1 => self.unpack_single_bits(packed, unpacked),
            _ => self.unpack_bit_fields(packed, unpacked),
        }
        unpacked
    }

    fn unpack_single_bits(&self, packed: &[u8], unpacked: &mut [u8]) {
        let set_value = if self.is_palette() { 1 } else { 255 };
        for (samples, byte) in unpacked.chunks_mut(8).zip(packed) {
            for (bit, sample) in samples.iter_mut().enumerate() {
                *sample = (byte >> (7 - bit) & 1) * set_value;
            }
        }
    }

    /// Unpacks samples whose depth is not a multiple of 8 bits.
    fn unpack_bit_fields(&self, packed: &[u8], unpacked: &mut [u8]) {
        let max_value = (1_u64 << self.bits) - 1;
        for (index, sample) in unpacked.iter_mut().enumerate() {
            let first_bit = index * self.bits;
            let first_byte = first_bit / 8;
            // A sample of up to 31 bits lies within five bytes.
            let mut window = 0;
            for position in first_byte..first_byte + 5 {
                window = window << 8 | u64::from(packed.get(position).copied().unwrap_or(0));
            }
            let value = window >> (40 - first_bit % 8 - self.bits) & max_value;
            *sample = if self.is_palette() {
                value as u8
            } else {
                (value * 255 / max_value) as u8
            };
        }
    }

    /// A fast path of [`Self::unpack_words`] for unsigned 16-bit samples without a predictor.
    fn unpack_plain_16_bits(&self, packed: &[u8], unpacked: &mut [u8]) {
        let shift = if self.big_endian { 0 } else { 8 };
        let (words, _) = packed.as_chunks::<2>();
        for (sample, word) in unpacked.iter_mut().zip(words) {
            *sample = (u16::from_le_bytes(*word) >> shift) as u8;
        }
    }

    /// Unpacks samples of 16, 24 or 32 bits.
    fn unpack_words(&self, packed: &[u8], stride: usize, unpacked: &mut [u8]) {
        let append_byte = |word: u32, byte: &u8| word << 8 | u32::from(*byte);
        let mut previous_pixel = vec![0_u32; stride];
        let words = packed.chunks_exact(self.bits / 8);
        for (index, (sample, bytes)) in unpacked.iter_mut().zip(words).enumerate() {
            let mut word = if self.big_endian {
                bytes.iter().fold(0, append_byte)
            } else {
                bytes.iter().rfold(0, append_byte)
            };
            if self.is_differenced {
                word = word.wrapping_add(previous_pixel[index % stride]);
                previous_pixel[index % stride] = word;
            }
            let high_byte = (word >> (self.bits - 8)) as u8;
            *sample = match self.number_type {
                FLOAT => (f32::from_bits(word) * 255.0) as u8,
                // CIE Lab's signed samples are offset later, in `convert_row`.
                SIGNED if self.photometric != photometric::CIE_LAB => high_byte ^ 0x80,
                _ => high_byte,
            };
        }
    }

    /// Converts a row of unpacked samples to the model that [`Self::output_model`] returns.
    /// Palette indices are expanded into `palette_row`; anything else is converted in place.
    pub fn convert_row<'a>(&self, row: &'a mut [u8], palette_row: &'a mut Vec<u8>) -> &'a [u8] {
        let pixels = row.chunks_exact_mut(self.samples_per_pixel);
        match self.photometric {
            photometric::WHITE_IS_ZERO if self.samples_per_pixel == 1 => {
                for grey in row.iter_mut() {
                    *grey = !*grey;
                }
            }
            photometric::WHITE_IS_ZERO => {
                for pixel in pixels {
                    pixel[0] = !pixel[0];
                }
            }
            photometric::PALETTE => {
                palette_row.clear();
                for pixel in pixels {
                    let rgb = self.palette.get(usize::from(pixel[0])).unwrap_or(&[0; 3]);
                    palette_row.extend(rgb.iter().chain(&pixel[1..]));
                }
                return palette_row;
            }
            photometric::YCBCR => {
                for pixel in pixels {
                    ycbcr_to_rgb(&mut pixel[..3]);
                }
            }
            // Change a and b from signed to offset by 128.
            photometric::CIE_LAB => {
                for pixel in pixels {
                    pixel[1] ^= 0x80;
                    pixel[2] ^= 0x80;
                }
            }
            _ => {}
        }
        row
    }

    fn is_palette(&self) -> bool {
        self.photometric == photometric::PALETTE
    }
}

/// Converts a TIFF colour map, which lists all the reds, then the greens, then the blues.
fn palette_from(colour_map: &[u64]) -> Vec<[u8; 3]> {
    // The levels should have 16 bits, but some writers fill only the lower 8.
    let has_16_bits = colour_map.iter().any(|level| *level > 255);
    let shift = if has_16_bits { 8 } else { 0 };
    let count = colour_map.len() / 3;
    (0..count)
        .map(|index| [0, 1, 2].map(|channel| (colour_map[channel * count + index] >> shift) as u8))
        .collect()
}

fn ycbcr_to_rgb(pixel: &mut [u8]) {
    let luma = f32::from(pixel[0]);
    let blue = f32::from(pixel[1]) - 128.0;
    let red = f32::from(pixel[2]) - 128.0;
    let rgb = [
        luma + 1.402 * red,
        luma - 0.344 * blue - 0.714 * red,
        luma + 1.772 * blue,
    ];
    pixel.copy_from_slice(&rgb.map(|level| level.round() as u8));
}
