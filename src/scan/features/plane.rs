//! A grey picture in floating point, with blurring and sampling between pixels.

use crate::scan::pixels::Picture;

#[derive(Clone)]
pub struct Plane {
    pub width: usize,
    pub height: usize,
    /// Rows of grey levels from 0 to 255.
    pub levels: Vec<f32>,
}

impl Plane {
    pub fn from_picture(picture: &Picture) -> Self {
        let grey = |pixel: &[u8]| match *pixel {
            [red, green, blue] => {
                0.299 * f32::from(red) + 0.587 * f32::from(green) + 0.114 * f32::from(blue)
            }
            _ => f32::from(pixel[0]),
        };
        Self {
            width: picture.width as usize,
            height: picture.height as usize,
            levels: picture
                .samples
                .chunks_exact(picture.channels)
                .map(grey)
                .collect(),
        }
    }

    pub fn from_fn(width: usize, height: usize, level: impl Fn(usize, usize) -> f32) -> Self {
        let mut levels = Vec::with_capacity(width * height);
        for y in 0..height {
            levels.extend((0..width).map(|x| level(x, y)));
        }
        Self {
            width,
            height,
            levels,
        }
    }

    pub fn at(&self, x: usize, y: usize) -> f32 {
        self.levels[y * self.width + x]
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.levels[y * self.width..][..self.width]
    }

    pub fn contains(&self, x: f32, y: f32) -> bool {
        x >= 0.0 && y >= 0.0 && x <= (self.width - 1) as f32 && y <= (self.height - 1) as f32
    }

    /// Interpolates bilinearly. A point outside takes the level of the nearest edge.
    pub fn sample(&self, x: f32, y: f32) -> f32 {
        let x = x.clamp(0.0, (self.width - 1) as f32);
        let y = y.clamp(0.0, (self.height - 1) as f32);
        let (left, top) = (x as u32 as usize, y as u32 as usize);
        let (right, bottom) = (
            (left + 1).min(self.width - 1),
            (top + 1).min(self.height - 1),
        );
        let in_row = |row| {
            self.at(left, row) + (self.at(right, row) - self.at(left, row)) * (x - left as f32)
        };
        let upper = in_row(top);
        upper + (in_row(bottom) - upper) * (y - top as f32)
    }

    /// Applies a Gaussian blur. Each pass adds whole rows, which compiles to vector instructions.
    pub fn blurred(&self, sigma: f32) -> Self {
        let radius = (sigma * 3.0).ceil() as usize;
        let mut weights: Vec<f32> = (0..=radius)
            .map(|offset| (-0.5 * (offset as f32 / sigma).powi(2)).exp())
            .collect();
        // The centre is added as a pair too, so it has half its weight.
        weights[0] /= 2.0;
        let total = 2.0 * weights.iter().sum::<f32>();

        let mut levels = vec![0.0; self.levels.len()];
        let mut padded = vec![0.0; self.width + 2 * radius];
        for (y, out) in levels.chunks_exact_mut(self.width).enumerate() {
            let middle = &mut padded[radius..][..self.width];
            middle.fill(0.0);
            for (offset, weight) in weights.iter().enumerate() {
                let (above, below) = (y.saturating_sub(offset), (y + offset).min(self.height - 1));
                add_weighted_pair(middle, self.row(above), self.row(below), weight / total);
            }
            let (first, last) = (middle[0], middle[self.width - 1]);
            padded[..radius].fill(first);
            padded[radius + self.width..].fill(last);
            for (offset, weight) in weights.iter().enumerate() {
                add_weighted_pair(
                    out,
                    &padded[radius - offset..],
                    &padded[radius + offset..],
                    weight / total,
                );
            }
        }
        Self { levels, ..*self }
    }

    /// Keeps every second pixel of every second row.
    pub fn halved(&self) -> Self {
        Self::from_fn(self.width.div_ceil(2), self.height.div_ceil(2), |x, y| {
            self.at(2 * x, 2 * y)
        })
    }

    pub fn minus(&self, other: &Self) -> Self {
        let levels = self
            .levels
            .iter()
            .zip(&other.levels)
            .map(|(a, b)| a - b)
            .collect();
        Self { levels, ..*self }
    }
}

fn add_weighted_pair(sums: &mut [f32], a: &[f32], b: &[f32], weight: f32) {
    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum += weight * (a + b);
    }
}
