//! Averages rows of pixels down by a whole factor, as they come.

use super::picture::Picture;
use crate::model::text::format_number;

/// A failure to decode is only ever shown, as the reason why a scan has no preview.
pub type DecodeResult<T> = Result<T, Box<dyn std::error::Error>>;

/// In megapixels: for what is decoded row by row, and for what must be held whole.
pub const MAX_STREAMED_MEGAPIXELS: u64 = 5000;
pub const MAX_IN_MEMORY_MEGAPIXELS: u64 = 250;
const LONGEST_SIDE: u32 = 200_000;

pub fn check_size(width: u32, height: u32, megapixels: u64) -> DecodeResult<()> {
    if u64::from(width) * u64::from(height) > megapixels * 1_000_000 {
        return Err(format!(
            "it is over the limit of {} megapixels for a preview",
            format_number(megapixels)
        )
        .into());
    }
    if width.max(height) > LONGEST_SIDE || width.min(height) == 0 {
        return Err(format!(
            "a side must be from 1 to {} pixels for a preview",
            format_number(LONGEST_SIDE.into())
        )
        .into());
    }
    Ok(())
}

/// What the samples mean. In CMYK 0 is no ink; in Lab, a and b are offset by 128.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColourModel {
    Grey,
    Rgb,
    Cmyk,
    Lab,
}

impl ColourModel {
    pub fn white(self) -> &'static [u8] {
        match self {
            Self::Grey => &[255],
            Self::Rgb => &[255; 3],
            Self::Cmyk => &[0; 4],
            Self::Lab => &[255, 128, 128],
        }
    }
}

/// What the first sample after the colours is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    None,
    Straight,
    Premultiplied,
}

pub struct DownsampledPicture {
    pub picture: Picture,
    pub model: ColourModel,
    /// The size of the page itself.
    pub full_size: (u32, u32),
}

pub struct Downsampler {
    output: DownsampledPicture,
    /// The samples in each pixel that comes in, which may be more than the model has.
    stride: usize,
    alpha: Alpha,
    factor: usize,
    /// For each sample of a row, its sum over the rows that are waiting.
    sums: Vec<u16>,
    pending_rows: usize,
    flattened: Vec<u8>,
}

impl Downsampler {
    /// The result is no smaller than `longest`, and less than twice that.
    pub fn new(
        size: (u32, u32),
        model: ColourModel,
        stride: usize,
        alpha: Alpha,
        longest: u32,
    ) -> DecodeResult<Self> {
        let channels = model.white().len();
        check_size(size.0, size.1, MAX_STREAMED_MEGAPIXELS)?;
        if stride < channels {
            return Err("it has fewer samples than its colours need".into());
        }
        // 256 rows are as many as a sum can hold.
        let factor = (size.0.max(size.1) / longest).clamp(1, 256);
        let (width, height) = (size.0.div_ceil(factor), size.1.div_ceil(factor));
        let samples = Vec::with_capacity(width as usize * height as usize * channels);
        Ok(Self {
            output: DownsampledPicture {
                picture: Picture {
                    width,
                    height,
                    channels,
                    samples,
                },
                model,
                full_size: size,
            },
            stride,
            alpha: if stride > channels {
                alpha
            } else {
                Alpha::None
            },
            factor: factor as usize,
            sums: vec![0; size.0 as usize * channels],
            pending_rows: 0,
            flattened: Vec::new(),
        })
    }

    pub fn push_row(&mut self, row: &[u8]) {
        let white = self.output.model.white();
        if self.stride > white.len() {
            self.flattened.clear();
            for pixel in row.chunks_exact(self.stride) {
                let opacity = if self.alpha == Alpha::None {
                    255
                } else {
                    u32::from(pixel[white.len()])
                };
                let weight = if self.alpha == Alpha::Straight {
                    opacity
                } else {
                    255
                };
                let on_white = |(sample, white): (&u8, &u8)| {
                    (u32::from(*sample) * weight + u32::from(*white) * (255 - opacity) + 127) / 255
                };
                self.flattened.extend(
                    pixel
                        .iter()
                        .zip(white)
                        .map(|pair| on_white(pair).min(255) as u8),
                );
            }
        }
        let row = if self.stride > white.len() {
            &self.flattened
        } else {
            row
        };
        if self.factor == 1 {
            return self.output.picture.samples.extend_from_slice(row);
        }
        self.sums
            .iter_mut()
            .zip(row)
            .for_each(|(sum, sample)| *sum = sum.wrapping_add(u16::from(*sample)));
        self.pending_rows += 1;
        if self.pending_rows == self.factor {
            self.emit();
        }
    }

    fn emit(&mut self) {
        match self.output.picture.channels {
            1 => self.emit_pixels::<1>(),
            3 => self.emit_pixels::<3>(),
            _ => self.emit_pixels::<4>(),
        }
        self.sums.fill(0);
        self.pending_rows = 0;
    }

    fn emit_pixels<const CHANNELS: usize>(&mut self) {
        let whole_share = 1.0 / (self.factor * self.pending_rows) as f32;
        for block in self.sums.as_chunks::<CHANNELS>().0.chunks(self.factor) {
            let totals = block.iter().fold([0_u32; CHANNELS], |totals, pixel| {
                std::array::from_fn(|at| totals[at] + u32::from(pixel[at]))
            });
            let share = if block.len() == self.factor {
                whole_share
            } else {
                1.0 / (block.len() * self.pending_rows) as f32
            };
            self.output
                .picture
                .samples
                .extend_from_slice(&totals.map(|total| (total as i32 as f32 * share + 0.5) as u8));
        }
    }

    /// Takes every row of a picture that is held whole.
    pub fn push_all(mut self, samples: &[u8]) -> DecodeResult<DownsampledPicture> {
        samples
            .chunks_exact(self.output.full_size.0 as usize * self.stride)
            .for_each(|row| self.push_row(row));
        self.finish()
    }

    pub fn finish(mut self) -> DecodeResult<DownsampledPicture> {
        if self.pending_rows > 0 {
            self.emit();
        }
        let Picture {
            width,
            height,
            channels,
            samples,
        } = &self.output.picture;
        if samples.len() == *width as usize * *height as usize * channels {
            Ok(self.output)
        } else {
            Err("some of its rows are missing".into())
        }
    }
}
