//! A small picture in memory.

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{PixelType, ResizeOptions, Resizer};
use jpeg_encoder::{ColorType, Encoder};

const JPEG_QUALITY: u8 = 85;

/// Rows of 8-bit samples. Once its colour is converted, it has one channel or three.
#[derive(Clone, Debug)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub channels: usize,
    pub samples: Vec<u8>,
}

/// The size at which a picture fits within `longest`, never enlarged. A fax's pixels are taller
/// than they are wide, so a resolution that differs between the axes is evened out.
pub fn fit_size((width, height): (u32, u32), ppi: Option<(f64, f64)>, longest: u32) -> (u32, u32) {
    let shape = ppi
        .map(|(x, y)| x / y)
        .filter(|shape| (0.2..0.95).contains(shape) || (1.05..5.0).contains(shape));
    let (width, height) = shape.map_or((width.into(), height.into()), |shape| {
        (
            f64::from(width) / shape.max(1.0),
            f64::from(height) * shape.min(1.0),
        )
    });
    let scale = (f64::from(longest) / width.max(height)).min(1.0);
    (
        ((width * scale).round() as u32).max(1),
        ((height * scale).round() as u32).max(1),
    )
}

impl Picture {
    /// A copy with no side longer than `longest`.
    pub fn resized_to_fit(&self, longest: u32) -> Result<Self, String> {
        let (width, height) = fit_size((self.width, self.height), None, longest);
        self.resized(width, height)
    }

    pub(super) fn resized(&self, width: u32, height: u32) -> Result<Self, String> {
        if (width, height) == (self.width, self.height) {
            return Ok(self.clone());
        }
        let kind = [
            PixelType::U8,
            PixelType::U8x2,
            PixelType::U8x3,
            PixelType::U8x4,
        ][self.channels - 1];
        let source = ImageRef::new(self.width, self.height, &self.samples, kind)
            .map_err(|cause| cause.to_string())?;
        let mut target = Image::new(width, height, kind);
        // Lanczos3. A fourth channel here is black ink, not alpha.
        Resizer::new()
            .resize(&source, &mut target, &ResizeOptions::new().use_alpha(false))
            .map_err(|cause| cause.to_string())?;
        Ok(Self {
            width,
            height,
            channels: self.channels,
            samples: target.into_vec(),
        })
    }

    /// Turned and flipped as an EXIF orientation, from 1 to 8, says.
    pub(super) fn apply_orientation(self, orientation: u32) -> Self {
        if !(2..=8).contains(&orientation) {
            return self;
        }
        let is_sideways = orientation > 4;
        let (width, height) = if is_sideways {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        };
        let mut samples = Vec::with_capacity(self.samples.len());
        for (x, y) in (0..height)
            .flat_map(|y| (0..width).map(move |x| if is_sideways { (y, x) } else { (x, y) }))
        {
            let x = if matches!(orientation, 2 | 3 | 7 | 8) {
                self.width - 1 - x
            } else {
                x
            };
            let y = if matches!(orientation, 3 | 4 | 6 | 7) {
                self.height - 1 - y
            } else {
                y
            };
            samples.extend_from_slice(
                &self.samples[(y * self.width + x) as usize * self.channels..][..self.channels],
            );
        }
        Self {
            width,
            height,
            samples,
            ..self
        }
    }

    /// As a JPEG with nothing in it but the pixels.
    pub fn encode_jpeg(&self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let color = if self.channels == 1 {
            ColorType::Luma
        } else {
            ColorType::Rgb
        };
        let encoded = Encoder::new(&mut bytes, JPEG_QUALITY).encode(
            &self.samples,
            self.width as u16,
            self.height as u16,
            color,
        );
        encoded.map(|()| bytes).map_err(|cause| cause.to_string())
    }
}
