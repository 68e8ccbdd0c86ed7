//! [`Feature`]: one blob of a picture with its code, as it is stored.

use std::f32::consts::TAU;

use super::describe::{CODE_BITS, MIRROR_MASK, coefficients, orientations};
use super::detect::ScaleSpace;
use super::plane::Plane;

/// The longer side of the picture from which a scan's features are taken.
pub const SCAN_SIDE: u32 = 640;

const MAX_SCAN_FEATURES: usize = 900;

/// The low bits of a code are its word, under which the index lists it.
pub const WORD_BITS: usize = 16;

/// A query looks under each word that differs from its own only in this many least certain bits.
const UNCERTAIN_BITS: usize = 3;

const STORED_BYTES: usize = 14;
const STEPS_PER_PIXEL: f32 = 16.0;
pub const SIZE_STEPS_PER_OCTAVE: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Feature {
    pub code: u64,
    pub x: f32,
    pub y: f32,
    /// The logarithm of the blob's size, in [`SIZE_STEPS_PER_OCTAVE`]. It is below 128.
    pub size: u8,
    /// In 256ths of a turn.
    pub angle: u8,
    pub is_light: bool,
}

/// A feature of a picture that is being looked for.
#[derive(Clone, Copy)]
pub struct QueryFeature {
    pub feature: Feature,
    /// The bits of its word that the scan's feature may well have the other way.
    pub uncertain_bits: u16,
}

impl Feature {
    pub fn word(&self) -> u16 {
        self.code as u16
    }

    /// Returns the feature as it is in the mirrored picture, with `x` negated.
    pub fn mirrored(self) -> Self {
        Self {
            code: self.code ^ MIRROR_MASK,
            x: -self.x,
            angle: 128_u8.wrapping_sub(self.angle),
            ..self
        }
    }
}

/// Returns a scan's features in the form in which they are stored.
pub fn encode_scan(plane: &Plane) -> Vec<u8> {
    let mut bytes = Vec::new();
    for QueryFeature { feature, .. } in extract(plane, MAX_SCAN_FEATURES) {
        bytes.extend(feature.code.to_le_bytes());
        for coordinate in [feature.x, feature.y] {
            bytes.extend(((coordinate * STEPS_PER_PIXEL).round() as u16).to_le_bytes());
        }
        bytes.extend([
            feature.size << 1 | u8::from(feature.is_light),
            feature.angle,
        ]);
    }
    bytes
}

pub fn decode_scan(bytes: &[u8]) -> impl Iterator<Item = Feature> {
    bytes
        .as_chunks::<STORED_BYTES>()
        .0
        .iter()
        .map(|&[code @ .., x0, x1, y0, y1, size, angle]| Feature {
            code: u64::from_le_bytes(code),
            x: f32::from(u16::from_le_bytes([x0, x1])) / STEPS_PER_PIXEL,
            y: f32::from(u16::from_le_bytes([y0, y1])) / STEPS_PER_PIXEL,
            size: size >> 1,
            angle,
            is_light: size & 1 == 1,
        })
}

pub fn extract(plane: &Plane, limit: usize) -> Vec<QueryFeature> {
    let scale_space = ScaleSpace::new(plane);
    let mut features = Vec::new();
    for blob in scale_space.blobs() {
        if features.len() >= limit {
            break;
        }
        let layer = &scale_space.0[blob.octave][blob.layer];
        let scale = (1 << blob.octave) as f32;
        for angle in orientations(layer, &blob) {
            let coefficients = coefficients(layer, &blob, angle);

            let feature = Feature {
                code: (0..CODE_BITS)
                    .map(|bit| u64::from(coefficients[bit] > 0.0) << bit)
                    .sum(),
                x: blob.x * scale,
                y: blob.y * scale,
                size: ((blob.sigma * scale).log2() * SIZE_STEPS_PER_OCTAVE).round() as u8,
                angle: (angle / TAU * 256.0).round() as i32 as u8,
                is_light: blob.contrast < 0.0,
            };
            let mut word_bits: [usize; WORD_BITS] = std::array::from_fn(|bit| bit);
            word_bits.sort_by(|a, b| coefficients[*a].abs().total_cmp(&coefficients[*b].abs()));
            let uncertain_bits = word_bits[..UNCERTAIN_BITS].iter().map(|bit| 1 << bit).sum();
            features.push(QueryFeature {
                feature,
                uncertain_bits,
            });
        }
    }
    features
}
