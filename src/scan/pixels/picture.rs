//! A small picture in memory, with resizing, rotation and JPEG encoding.

use crate::model::display::ScanDisplay;
use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{PixelType, ResizeOptions, Resizer};
use jpeg_encoder::{ColorType, Encoder};

const JPEG_QUALITY: u8 = 85;

/// Rows of 8-bit samples. After conversion to sRGB, there are either one or three channels.
#[derive(Clone, Debug)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub channels: usize,
    pub samples: Vec<u8>,
}

/// Returns the size at which a picture fits within `max_side`, without enlarging it.
///
/// If the horizontal and vertical resolutions in `ppi` differ, as they do in a fax, one side is
/// reduced to make the pixels square.
pub fn fit_size(width: u32, height: u32, ppi: Option<(f64, f64)>, max_side: u32) -> (u32, u32) {
    let mut width = f64::from(width);
    let mut height = f64::from(height);
    if let Some((x_ppi, y_ppi)) = ppi {
        let ratio = x_ppi / y_ppi;
        if (0.2..0.95).contains(&ratio) {
            height *= ratio;
        } else if (1.05..5.0).contains(&ratio) {
            width /= ratio;
        }
    }
    let scale = (f64::from(max_side) / width.max(height)).min(1.0);
    let to_pixels = |side: f64| ((side * scale).round() as u32).max(1);
    (to_pixels(width), to_pixels(height))
}

impl Picture {
    /// Returns a substitute for a picture that cannot be made.
    pub fn grey_jpeg() -> Vec<u8> {
        let picture = Self {
            width: 400,
            height: 300,
            channels: 1,
            samples: vec![200; 400 * 300],
        };
        picture.encode_jpeg().unwrap_or_default()
    }

    /// Returns a copy with no side longer than `max_side`.
    pub fn resized_to_fit(&self, max_side: u32) -> Result<Self, String> {
        let (width, height) = fit_size(self.width, self.height, None, max_side);
        self.resized(width, height)
    }

    pub fn resized(&self, width: u32, height: u32) -> Result<Self, String> {
        const PIXEL_TYPES: [PixelType; 4] = [
            PixelType::U8,
            PixelType::U8x2,
            PixelType::U8x3,
            PixelType::U8x4,
        ];

        if width == self.width && height == self.height {
            return Ok(self.clone());
        }
        let pixel_type = PIXEL_TYPES[self.channels - 1];
        let source = ImageRef::new(self.width, self.height, &self.samples, pixel_type)
            .map_err(|cause| cause.to_string())?;
        let mut target = Image::new(width, height, pixel_type);
        // The default filter is Lanczos3. A fourth channel here is black ink, not alpha.
        let options = ResizeOptions::new().use_alpha(false);
        Resizer::new()
            .resize(&source, &mut target, &options)
            .map_err(|cause| cause.to_string())?;
        Ok(Self {
            width,
            height,
            channels: self.channels,
            samples: target.into_vec(),
        })
    }

    /// Mirrors, rotates and inverts the picture as staff have chosen to show it.
    pub fn displayed(mut self, display: ScanDisplay) -> Self {
        if display.negative {
            for sample in &mut self.samples {
                *sample = u8::MAX - *sample;
            }
        }
        self.apply_orientation(display.exif_orientation())
    }

    /// Rotates and flips the picture according to an EXIF orientation, from 1 to 8.
    pub(super) fn apply_orientation(self, orientation: u32) -> Self {
        if !(2..=8).contains(&orientation) {
            return self;
        }
        let swaps_axes = orientation > 4;
        let flips_x = matches!(orientation, 2 | 3 | 7 | 8);
        let flips_y = matches!(orientation, 3 | 4 | 6 | 7);
        let (width, height) = if swaps_axes {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        };
        let mut samples = Vec::with_capacity(self.samples.len());
        for y in 0..height {
            for x in 0..width {
                let (mut source_x, mut source_y) = if swaps_axes { (y, x) } else { (x, y) };
                if flips_x {
                    source_x = self.width - 1 - source_x;
                }
                if flips_y {
                    source_y = self.height - 1 - source_y;
                }
                let start = (source_y * self.width + source_x) as usize * self.channels;
                samples.extend_from_slice(&self.samples[start..][..self.channels]);
            }
        }
        Self {
            width,
            height,
            samples,
            ..self
        }
    }

    pub fn jpeg_colour_type(&self) -> ColorType {
        if self.channels == 1 {
            ColorType::Luma
        } else {
            ColorType::Rgb
        }
    }

    /// Encodes the picture as a JPEG with no metadata.
    pub fn encode_jpeg(&self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        Encoder::new(&mut bytes, JPEG_QUALITY)
            .encode(
                &self.samples,
                self.width as u16,
                self.height as u16,
                self.jpeg_colour_type(),
            )
            .map_err(|cause| cause.to_string())?;
        Ok(bytes)
    }
}
