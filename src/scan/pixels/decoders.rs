//! The formats that a crate decodes for us.

use std::io::BufReader;

use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, JpegScale};

use super::downsample::{
    Alpha, ColourModel, DecodeResult, DownsampledPicture, Downsampler, MAX_IN_MEMORY_MEGAPIXELS,
    MAX_STREAMED_MEGAPIXELS, check_size,
};
use super::picture::fit_size;
use crate::model::file::FileFacts;
use crate::scan::hashing_file::HashingFile;

/// A decoder that has read its headers, with the model of the samples that it will give.
/// Three components are taken for YCbCr unless `is_rgb`, which a TIFF can say of its own JPEGs.
pub fn jpeg_decoder(
    bytes: &[u8],
    is_rgb: bool,
) -> DecodeResult<(JpegDecoder<ZCursor<&[u8]>>, ColourModel)> {
    // The default refuses maps and panoramas.
    let options = DecoderOptions::default()
        .set_max_width(65_535)
        .set_max_height(65_535)
        .set_strict_mode(false);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers()?;
    let (space, model) = match decoder.input_colorspace() {
        Some(ColorSpace::Luma) => (ColorSpace::Luma, ColourModel::Grey),
        Some(ColorSpace::CMYK | ColorSpace::YCCK) => (ColorSpace::CMYK, ColourModel::Cmyk),
        Some(stored) if is_rgb => (stored, ColourModel::Rgb),
        _ => (ColorSpace::RGB, ColourModel::Rgb),
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    Ok((decoder, model))
}

pub fn decode_jpeg(
    master: &HashingFile,
    facts: &FileFacts,
    longest: u32,
) -> DecodeResult<DownsampledPicture> {
    // A progressive JPEG is held whole, whatever the scale at which it is decoded.
    let is_plain = facts.compression.as_deref() == Some("jpeg");
    check_size(
        facts.width,
        facts.height,
        if is_plain {
            4 * MAX_IN_MEMORY_MEGAPIXELS
        } else {
            MAX_IN_MEMORY_MEGAPIXELS
        },
    )?;
    let bytes = master.reader().into_bytes()?;
    let (mut decoder, model) = jpeg_decoder(&bytes, false)?;
    let scales = [
        JpegScale::Eighth,
        JpegScale::Quarter,
        JpegScale::ThreeEighths,
        JpegScale::Half,
    ];
    let scaled = scales
        .into_iter()
        .filter_map(|scale| Some((scale, decoder.scaled_dimensions(scale)?)));
    let (mut samples, (width, height)) = match scaled
        .into_iter()
        .find(|(_, (width, height))| *width.max(height) >= longest as usize)
    {
        Some((scale, size)) => {
            let mut samples = vec![0; size.0 * size.1 * model.white().len()];
            decoder.decode_scaled_into(scale, &mut samples)?;
            (samples, size)
        }
        None => (decoder.decode()?, decoder.dimensions().unwrap_or_default()),
    };
    if model == ColourModel::Cmyk {
        // Photoshop stores the inks inverted, and every other program has followed it.
        samples.iter_mut().for_each(|ink| *ink = !*ink);
    }
    let shrinker = Downsampler::new(
        (width as u32, height as u32),
        model,
        model.white().len(),
        Alpha::None,
        longest,
    )?;
    Ok(DownsampledPicture {
        full_size: (facts.width, facts.height),
        ..shrinker.push_all(&samples)?
    })
}

pub fn decode_png(
    master: &HashingFile,
    facts: &FileFacts,
    longest: u32,
) -> DecodeResult<DownsampledPicture> {
    check_size(facts.width, facts.height, MAX_STREAMED_MEGAPIXELS)?;
    let mut decoder = png::Decoder::new(BufReader::with_capacity(1 << 16, master.reader()));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    if reader.info().interlaced {
        return decode_in_memory(master, facts, longest);
    }
    let stride = reader.output_color_type().0.samples();
    let model = if stride < 3 {
        ColourModel::Grey
    } else {
        ColourModel::Rgb
    };
    let mut shrinker = Downsampler::new(
        reader.info().size(),
        model,
        stride,
        Alpha::Straight,
        longest,
    )?;
    while let Some(row) = reader.next_row()? {
        shrinker.push_row(row.data());
    }
    shrinker.finish()
}

/// Only the resolution levels that are needed are decoded.
pub fn decode_jpeg2000(
    master: &HashingFile,
    facts: &FileFacts,
    longest: u32,
) -> DecodeResult<DownsampledPicture> {
    check_size(facts.width, facts.height, 4 * MAX_IN_MEMORY_MEGAPIXELS)?;
    let bytes = master.reader().into_bytes()?;
    let target_resolution = Some(fit_size((facts.width, facts.height), None, longest));
    let image = hayro_jpeg2000::Image::new(
        &bytes,
        &hayro_jpeg2000::DecodeSettings {
            target_resolution,
            ..Default::default()
        },
    )?;
    check_size(image.width(), image.height(), MAX_IN_MEMORY_MEGAPIXELS)?;
    let samples = image
        .decode(&mut hayro_jpeg2000::DecoderContext::default())?
        .data_u8()
        .map_err(|_| "decoding was stopped")?;
    let channels = usize::from(image.color_space().num_channels());
    let model = match channels {
        1 | 2 => ColourModel::Grey,
        4 if facts.color.as_deref() == Some("cmyk")
            || !matches!(
                image.color_space(),
                hayro_jpeg2000::ColorSpace::Unknown { .. }
            ) =>
        {
            ColourModel::Cmyk
        }
        _ => ColourModel::Rgb,
    };
    let stride = channels + usize::from(image.has_alpha());
    let shrinker = Downsampler::new(
        (image.width(), image.height()),
        model,
        stride,
        Alpha::Straight,
        longest,
    )?;
    Ok(DownsampledPicture {
        full_size: (facts.width, facts.height),
        ..shrinker.push_all(&samples)?
    })
}

/// For the formats that masters are not kept in.
pub fn decode_in_memory(
    master: &HashingFile,
    facts: &FileFacts,
    longest: u32,
) -> DecodeResult<DownsampledPicture> {
    check_size(facts.width, facts.height, MAX_IN_MEMORY_MEGAPIXELS)?;
    let mut reader = image::ImageReader::new(BufReader::with_capacity(1 << 16, master.reader()))
        .with_guessed_format()?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MAX_IN_MEMORY_MEGAPIXELS * 8_000_000);
    reader.limits(limits);
    let image = reader.decode()?;
    let size = (image.width(), image.height());
    let (model, stride, samples) = match (image.color().has_color(), image.color().has_alpha()) {
        (true, true) => (ColourModel::Rgb, 4, image.into_rgba8().into_raw()),
        (true, false) => (ColourModel::Rgb, 3, image.into_rgb8().into_raw()),
        (false, _) => (ColourModel::Grey, 2, image.into_luma_alpha8().into_raw()),
    };
    Downsampler::new(size, model, stride, Alpha::Straight, longest)?.push_all(&samples)
}
