//! Converts a picture to sRGB, using its embedded ICC profile if that matches its colour model.

use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

use super::downsample::ColourModel;
use super::picture::Picture;

/// A greyscale picture keeps its one channel; any other ends up with three.
pub fn to_srgb(mut picture: Picture, model: ColourModel, icc: &[u8]) -> Picture {
    let samples = &picture.samples;
    let converted = match model {
        ColourModel::Grey => apply_grey_profile(samples, icc),
        ColourModel::Rgb => apply_profile(samples, DataColorSpace::Rgb, Layout::Rgb, icc),
        ColourModel::Cmyk => apply_profile(samples, DataColorSpace::Cmyk, Layout::Rgba, icc)
            .or_else(|| Some(convert_pixels(samples, cmyk_to_rgb))),
        ColourModel::Lab => Some(convert_pixels(samples, lab_to_srgb)),
    };
    if let Some(converted) = converted {
        picture.samples = converted;
    }
    picture.channels = picture.channels.min(3);
    picture
}

fn convert_pixels<const CHANNELS: usize>(
    samples: &[u8],
    convert: impl Fn(&[u8; CHANNELS]) -> [u8; 3],
) -> Vec<u8> {
    let (pixels, _) = samples.as_chunks();
    pixels.iter().flat_map(convert).collect()
}

/// Converts the 256 grey levels once, and uses the green channel of the result as a lookup table.
fn apply_grey_profile(samples: &[u8], icc: &[u8]) -> Option<Vec<u8>> {
    let levels: Vec<u8> = (0..=255).collect();
    let rgb_levels = apply_profile(&levels, DataColorSpace::Gray, Layout::Gray, icc)?;
    let convert = |grey: &u8| rgb_levels[usize::from(*grey) * 3 + 1];
    Some(samples.iter().map(convert).collect())
}

/// Returns sRGB samples, or `None` if the profile is missing, invalid or not for `space`.
fn apply_profile(
    samples: &[u8],
    space: DataColorSpace,
    layout: Layout,
    icc: &[u8],
) -> Option<Vec<u8>> {
    let profile = ColorProfile::new_from_slice(icc).ok()?;
    if profile.color_space != space {
        return None;
    }
    let srgb = ColorProfile::new_srgb();
    let transform = profile
        .create_transform_8bit(layout, &srgb, Layout::Rgb, TransformOptions::default())
        .ok()?;
    let mut converted = vec![0; samples.len() / layout.channels() * 3];
    transform.transform(samples, &mut converted).ok()?;
    Some(converted)
}

/// The approximate conversion that is used when there is no profile.
fn cmyk_to_rgb([cyan, magenta, yellow, black]: &[u8; 4]) -> [u8; 3] {
    [cyan, magenta, yellow].map(|ink| (u32::from(255 - ink) * u32::from(255 - black) / 255) as u8)
}

/// Converts CIE Lab with a D50 white point, via XYZ.
fn lab_to_srgb([lightness, a, b]: &[u8; 3]) -> [u8; 3] {
    const D50_WHITE: [f32; 3] = [0.9642, 1.0, 0.8249];
    const XYZ_TO_LINEAR_SRGB: [[f32; 3]; 3] = [
        [3.1339, -1.6169, -0.4906],
        [-0.9788, 1.9161, 0.0335],
        [0.0719, -0.2290, 1.4052],
    ];

    let y_root = (f32::from(*lightness) / 2.55 + 16.0) / 116.0;
    let x_root = y_root + (f32::from(*a) - 128.0) / 500.0;
    let z_root = y_root - (f32::from(*b) - 128.0) / 200.0;
    let xyz = [x_root, y_root, z_root].map(|root| {
        if root > 6.0 / 29.0 {
            root.powi(3)
        } else {
            (root - 4.0 / 29.0) * 108.0 / 841.0
        }
    });
    XYZ_TO_LINEAR_SRGB.map(|weights| {
        let linear = (0..3)
            .map(|axis| weights[axis] * xyz[axis] * D50_WHITE[axis])
            .sum();
        apply_srgb_gamma(linear)
    })
}

fn apply_srgb_gamma(linear: f32) -> u8 {
    let encoded = if linear > 0.003_130_8 {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    } else {
        12.92 * linear
    };
    (encoded * 255.0 + 0.5) as u8
}
