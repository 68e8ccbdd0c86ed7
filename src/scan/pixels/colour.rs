//! Converts a picture to sRGB, through its embedded profile where it has one that fits.

use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

use super::downsample::ColourModel;
use super::picture::Picture;

pub fn to_srgb(mut picture: Picture, model: ColourModel, icc: &[u8]) -> Picture {
    let samples = &picture.samples;
    let converted = match model {
        ColourModel::Grey => {
            let levels = through_profile(
                &(0..=255).collect::<Vec<u8>>(),
                DataColorSpace::Gray,
                Layout::Gray,
                icc,
            );
            levels.map(|levels| {
                samples
                    .iter()
                    .map(|grey| levels[usize::from(*grey) * 3 + 1])
                    .collect()
            })
        }
        ColourModel::Rgb => through_profile(samples, DataColorSpace::Rgb, Layout::Rgb, icc),
        ColourModel::Cmyk => through_profile(samples, DataColorSpace::Cmyk, Layout::Rgba, icc)
            .or_else(|| Some(samples.as_chunks().0.iter().flat_map(plain_cmyk).collect())),
        ColourModel::Lab => Some(samples.as_chunks().0.iter().flat_map(lab).collect()),
    };
    picture.channels = picture.channels.min(3);
    Picture {
        samples: converted.unwrap_or(picture.samples),
        ..picture
    }
}

fn through_profile(
    samples: &[u8],
    space: DataColorSpace,
    layout: Layout,
    icc: &[u8],
) -> Option<Vec<u8>> {
    let profile = ColorProfile::new_from_slice(icc)
        .ok()
        .filter(|profile| profile.color_space == space)?;
    let transform = profile
        .create_transform_8bit(
            layout,
            &ColorProfile::new_srgb(),
            Layout::Rgb,
            TransformOptions::default(),
        )
        .ok()?;
    let mut converted = vec![0; samples.len() / layout.channels() * 3];
    transform
        .transform(samples, &mut converted)
        .ok()
        .map(|()| converted)
}

fn plain_cmyk([cyan, magenta, yellow, black]: &[u8; 4]) -> [u8; 3] {
    [cyan, magenta, yellow].map(|ink| (u32::from(255 - ink) * u32::from(255 - black) / 255) as u8)
}

/// CIE Lab under D50, by way of XYZ.
fn lab([lightness, a, b]: &[u8; 3]) -> [u8; 3] {
    const WHITE: [f32; 3] = [0.9642, 1.0, 0.8249];
    const TO_LINEAR_SRGB: [[f32; 3]; 3] = [
        [3.1339, -1.6169, -0.4906],
        [-0.9788, 1.9161, 0.0335],
        [0.0719, -0.2290, 1.4052],
    ];
    let middle = (f32::from(*lightness) / 2.55 + 16.0) / 116.0;
    let roots = [
        middle + (f32::from(*a) - 128.0) / 500.0,
        middle,
        middle - (f32::from(*b) - 128.0) / 200.0,
    ];
    let xyz = roots.map(|root| {
        if root > 6.0 / 29.0 {
            root.powi(3)
        } else {
            (root - 4.0 / 29.0) * 108.0 / 841.0
        }
    });
    TO_LINEAR_SRGB.map(|weights| {
        let linear: f32 = (0..3).map(|at| weights[at] * xyz[at] * WHITE[at]).sum();
        let encoded = if linear > 0.003_130_8 {
            1.055 * linear.powf(1.0 / 2.4) - 0.055
        } else {
            12.92 * linear
        };
        (encoded * 255.0 + 0.5) as u8
    })
}
