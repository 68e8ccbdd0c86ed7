//! Reduces a picture by an integer factor, averaging its rows as they are decoded.

use super::picture::Picture;
use crate::model::text::format_number;

/// Decoding errors are untyped because they are only displayed, to explain a missing preview.
pub type DecodeResult<T> = Result<T, Box<dyn std::error::Error>>;

/// The size limit for a picture that is decoded row by row.
pub const MAX_STREAMED_MEGAPIXELS: u64 = 5000;
/// The size limit for a picture that must be held in memory.
pub const MAX_IN_MEMORY_MEGAPIXELS: u64 = 250;
const MAX_SIDE_PIXELS: u32 = 200_000;
/// The `u16` sums can hold no more rows than this.
const MAX_FACTOR: u32 = 256;

/// Returns an error if a picture is empty or too large to decode.
pub fn check_size(width: u32, height: u32, max_megapixels: u64) -> DecodeResult<()> {
    if u64::from(width) * u64::from(height) > max_megapixels * 1_000_000 {
        let limit = format_number(max_megapixels);
        return Err(format!("it is over the limit of {limit} megapixels for a preview").into());
    }
    if width.max(height) > MAX_SIDE_PIXELS || width.min(height) == 0 {
        let limit = format_number(MAX_SIDE_PIXELS.into());
        return Err(format!("a side must be from 1 to {limit} pixels for a preview").into());
    }
    Ok(())
}

/// What a pixel's samples mean. In CMYK, 0 is no ink. In Lab, a and b are offset by 128.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColourModel {
    Grey,
    Rgb,
    Cmyk,
    Lab,
}

impl ColourModel {
    pub fn channels(self) -> usize {
        self.white().len()
    }

    fn white(self) -> &'static [u8] {
        match self {
            Self::Grey => &[255],
            Self::Rgb => &[255; 3],
            Self::Cmyk => &[0; 4],
            Self::Lab => &[255, 128, 128],
        }
    }
}

/// How to interpret the first sample that follows a pixel's colour samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    None,
    Straight,
    Premultiplied,
}

pub struct DownsampledPicture {
    pub picture: Picture,
    pub model: ColourModel,
    /// The width and height of the page before downsampling.
    pub full_size: (u32, u32),
}

/// Accepts rows from top to bottom, and averages each square of `factor` x `factor` pixels.
pub struct Downsampler {
    output: DownsampledPicture,
    /// The number of samples in each input pixel, which may exceed the model's channels.
    stride: usize,
    alpha: Alpha,
    factor: usize,
    /// For each sample in a row, its sum over the pending rows.
    sums: Vec<u16>,
    /// The number of input rows since the last output row.
    pending_rows: usize,
    /// A reusable buffer for a row without its alpha and other extra samples.
    opaque_row: Vec<u8>,
}

impl Downsampler {
    /// Chooses the factor so that the result's longer side is at least `max_side` and less than
    /// twice that. A picture that is already smaller is not reduced.
    pub fn new(
        width: u32,
        height: u32,
        model: ColourModel,
        stride: usize,
        alpha: Alpha,
        max_side: u32,
    ) -> DecodeResult<Self> {
        let channels = model.channels();
        check_size(width, height, MAX_STREAMED_MEGAPIXELS)?;
        if stride < channels {
            return Err("it has fewer samples than its colours need".into());
        }
        let factor = (width.max(height) / max_side).clamp(1, MAX_FACTOR);
        let output_width = width.div_ceil(factor);
        let output_height = height.div_ceil(factor);
        let picture = Picture {
            width: output_width,
            height: output_height,
            channels,
            samples: Vec::with_capacity(output_width as usize * output_height as usize * channels),
        };
        Ok(Self {
            output: DownsampledPicture {
                picture,
                model,
                full_size: (width, height),
            },
            stride,
            alpha: if stride > channels {
                alpha
            } else {
                Alpha::None
            },
            factor: factor as usize,
            sums: vec![0; width as usize * channels],
            pending_rows: 0,
            opaque_row: Vec::new(),
        })
    }

    pub fn push_row(&mut self, row: &[u8]) {
        let row = if self.stride > self.output.model.channels() {
            self.composite_on_white(row);
            &self.opaque_row
        } else {
            row
        };
        if self.factor == 1 {
            self.output.picture.samples.extend_from_slice(row);
            return;
        }
        for (sum, sample) in self.sums.iter_mut().zip(row) {
            *sum = sum.wrapping_add(u16::from(*sample));
        }
        self.pending_rows += 1;
        if self.pending_rows == self.factor {
            self.flush_pending_rows();
        }
    }

    /// Fills `opaque_row` with the colour samples of `row`, blended onto a white background.
    fn composite_on_white(&mut self, row: &[u8]) {
        let white = self.output.model.white();
        self.opaque_row.clear();
        for pixel in row.chunks_exact(self.stride) {
            let opacity = match self.alpha {
                Alpha::None => 255,
                Alpha::Straight | Alpha::Premultiplied => u32::from(pixel[white.len()]),
            };
            let weight = match self.alpha {
                Alpha::Straight => opacity,
                Alpha::None | Alpha::Premultiplied => 255,
            };
            let blended = pixel.iter().zip(white).map(|(&sample, &white)| {
                let sum = u32::from(sample) * weight + u32::from(white) * (255 - opacity);
                ((sum + 127) / 255).min(255) as u8
            });
            self.opaque_row.extend(blended);
        }
    }

    /// Averages the pending rows into one output row.
    fn flush_pending_rows(&mut self) {
        match self.output.picture.channels {
            1 => self.push_averages::<1>(),
            3 => self.push_averages::<3>(),
            _ => self.push_averages::<4>(),
        }
        self.sums.fill(0);
        self.pending_rows = 0;
    }

    fn push_averages<const CHANNELS: usize>(&mut self) {
        let full_block_scale = 1.0 / (self.factor * self.pending_rows) as f32;
        let (columns, _) = self.sums.as_chunks::<CHANNELS>();
        for block in columns.chunks(self.factor) {
            let mut totals = [0_u32; CHANNELS];
            for column in block {
                totals =
                    std::array::from_fn(|channel| totals[channel] + u32::from(column[channel]));
            }
            // The last block of a row may be narrower.
            let scale = if block.len() == self.factor {
                full_block_scale
            } else {
                1.0 / (block.len() * self.pending_rows) as f32
            };
            let averages = totals.map(|total| (total as i32 as f32 * scale + 0.5) as u8);
            self.output.picture.samples.extend_from_slice(&averages);
        }
    }

    /// Downsamples a picture that is already entirely in memory.
    pub fn downsample_all(mut self, samples: &[u8]) -> DecodeResult<DownsampledPicture> {
        let (width, _) = self.output.full_size;
        for row in samples.chunks_exact(width as usize * self.stride) {
            self.push_row(row);
        }
        self.finish()
    }

    pub fn finish(mut self) -> DecodeResult<DownsampledPicture> {
        if self.pending_rows > 0 {
            self.flush_pending_rows();
        }
        let picture = &self.output.picture;
        let expected_samples = picture.width as usize * picture.height as usize * picture.channels;
        if picture.samples.len() != expected_samples {
            return Err("some of its rows are missing".into());
        }
        Ok(self.output)
    }
}
