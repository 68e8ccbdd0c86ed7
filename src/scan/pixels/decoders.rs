//! Decodes JPEG, PNG, JPEG 2000, GIF, BMP and WebP with third-party crates.

use super::memory;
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

const READ_BUFFER_BYTES: usize = 1 << 16;

/// The reduced scales at which a JPEG can be decoded, smallest first.
const JPEG_SCALES: [JpegScale; 4] = [
    JpegScale::Eighth,
    JpegScale::Quarter,
    JpegScale::ThreeEighths,
    JpegScale::Half,
];

/// Returns a JPEG decoder that has read the headers, and the colour model that it will output.
///
/// Three components are treated as YCbCr unless `is_rgb` is set. A TIFF can declare that its
/// embedded JPEGs are RGB.
pub fn jpeg_decoder(
    bytes: &[u8],
    is_rgb: bool,
) -> DecodeResult<(JpegDecoder<ZCursor<&[u8]>>, ColourModel)> {
    // The default size limits are too small for maps and panoramas.
    let options = DecoderOptions::default()
        .set_max_width(65_535)
        .set_max_height(65_535)
        .set_strict_mode(false);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers()?;
    let (output_space, model) = match decoder.input_colorspace() {
        Some(ColorSpace::Luma) => (ColorSpace::Luma, ColourModel::Grey),
        Some(ColorSpace::CMYK | ColorSpace::YCCK) => (ColorSpace::CMYK, ColourModel::Cmyk),
        Some(input_space) if is_rgb => (input_space, ColourModel::Rgb),
        _ => (ColorSpace::RGB, ColourModel::Rgb),
    };
    decoder.set_options(options.jpeg_set_out_colorspace(output_space));
    Ok((decoder, model))
}

/// Decodes a JPEG at the smallest scale whose longer side is at least `max_side`.
pub fn decode_jpeg(
    file: &HashingFile,
    facts: &FileFacts,
    max_side: u32,
) -> DecodeResult<DownsampledPicture> {
    // A progressive JPEG is held in memory at full size, whatever scale it is decoded at.
    let is_sequential = facts.compression.as_deref() == Some("jpeg");
    let max_megapixels = if is_sequential {
        4 * MAX_IN_MEMORY_MEGAPIXELS
    } else {
        MAX_IN_MEMORY_MEGAPIXELS
    };
    check_size(facts.width, facts.height, max_megapixels)?;
    let coefficient_bytes = if is_sequential {
        0
    } else {
        2 * memory::samples_per_pixel(facts)
    };
    let _reservation = memory::reserve(facts.width, facts.height, coefficient_bytes)?;
    let bytes = file.reader().into_bytes()?;
    let (mut decoder, model) = jpeg_decoder(&bytes, false)?;
    let reduced = JPEG_SCALES
        .into_iter()
        .filter_map(|scale| Some((scale, decoder.scaled_dimensions(scale)?)))
        .find(|(_, (width, height))| *width.max(height) >= max_side as usize);
    let mut samples;
    let (width, height) = match reduced {
        Some((scale, (width, height))) => {
            samples = vec![0; width * height * model.channels()];
            decoder.decode_scaled_into(scale, &mut samples)?;
            (width, height)
        }
        None => {
            samples = decoder.decode()?;
            decoder.dimensions().unwrap_or_default()
        }
    };
    if model == ColourModel::Cmyk {
        // Photoshop stores the inks inverted, and every other program has followed it.
        for ink in &mut samples {
            *ink = !*ink;
        }
    }
    let downsampler = Downsampler::new(
        width as u32,
        height as u32,
        model,
        model.channels(),
        Alpha::None,
        max_side,
    )?;
    Ok(DownsampledPicture {
        full_size: (facts.width, facts.height),
        ..downsampler.downsample_all(&samples)?
    })
}

/// Decodes a PNG row by row, unless it is interlaced.
pub fn decode_png(
    file: &HashingFile,
    facts: &FileFacts,
    max_side: u32,
) -> DecodeResult<DownsampledPicture> {
    check_size(facts.width, facts.height, MAX_STREAMED_MEGAPIXELS)?;
    let mut decoder = png::Decoder::new(BufReader::with_capacity(READ_BUFFER_BYTES, file.reader()));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    if reader.info().interlaced {
        return decode_in_memory(file, facts, max_side);
    }
    let (color_type, _) = reader.output_color_type();
    let stride = color_type.samples();
    let model = if stride < 3 {
        ColourModel::Grey
    } else {
        ColourModel::Rgb
    };
    let (width, height) = reader.info().size();
    let mut downsampler =
        Downsampler::new(width, height, model, stride, Alpha::Straight, max_side)?;
    while let Some(row) = reader.next_row()? {
        downsampler.push_row(row.data());
    }
    downsampler.finish()
}

/// Decodes only the resolution levels of a JPEG 2000 file that `max_side` needs.
pub fn decode_jpeg2000(
    file: &HashingFile,
    facts: &FileFacts,
    max_side: u32,
) -> DecodeResult<DownsampledPicture> {
    check_size(facts.width, facts.height, 4 * MAX_IN_MEMORY_MEGAPIXELS)?;
    let bytes = file.reader().into_bytes()?;
    let settings = hayro_jpeg2000::DecodeSettings {
        target_resolution: Some(fit_size(facts.width, facts.height, None, max_side)),
        ..Default::default()
    };
    let image = hayro_jpeg2000::Image::new(&bytes, &settings)?;
    check_size(image.width(), image.height(), MAX_IN_MEMORY_MEGAPIXELS)?;
    // The decoder holds each sample as a float, and then as a byte.
    let _reservation = memory::reserve(
        image.width(),
        image.height(),
        5 * memory::samples_per_pixel(facts),
    )?;
    let samples = image
        .decode(&mut hayro_jpeg2000::DecoderContext::default())?
        .data_u8()
        .map_err(|_| "decoding was stopped")?;
    let space = image.color_space();
    let channels = usize::from(space.num_channels());
    let is_known_space = !matches!(space, hayro_jpeg2000::ColorSpace::Unknown { .. });
    let model = match channels {
        1 | 2 => ColourModel::Grey,
        4 if is_known_space || facts.color.as_deref() == Some("cmyk") => ColourModel::Cmyk,
        _ => ColourModel::Rgb,
    };
    let stride = channels + usize::from(image.has_alpha());
    let downsampler = Downsampler::new(
        image.width(),
        image.height(),
        model,
        stride,
        Alpha::Straight,
        max_side,
    )?;
    Ok(DownsampledPicture {
        full_size: (facts.width, facts.height),
        ..downsampler.downsample_all(&samples)?
    })
}

/// Decodes the entire picture at once. This is for formats that large masters do not use.
pub fn decode_in_memory(
    file: &HashingFile,
    facts: &FileFacts,
    max_side: u32,
) -> DecodeResult<DownsampledPicture> {
    check_size(facts.width, facts.height, MAX_IN_MEMORY_MEGAPIXELS)?;
    // The picture is held as decoded, and again as up to four bytes for each pixel.
    let decoded_bytes = u64::from(facts.bits_per_pixel().unwrap_or(32)).div_ceil(8);
    let _reservation = memory::reserve(facts.width, facts.height, decoded_bytes + 4)?;
    let input = BufReader::with_capacity(READ_BUFFER_BYTES, file.reader());
    let mut reader = image::ImageReader::new(input).with_guessed_format()?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MAX_IN_MEMORY_MEGAPIXELS * 8_000_000);
    reader.limits(limits);
    let image = reader.decode()?;
    let width = image.width();
    let height = image.height();
    let (model, stride, samples) = if !image.color().has_color() {
        (ColourModel::Grey, 2, image.into_luma_alpha8().into_raw())
    } else if image.color().has_alpha() {
        (ColourModel::Rgb, 4, image.into_rgba8().into_raw())
    } else {
        (ColourModel::Rgb, 3, image.into_rgb8().into_raw())
    };
    Downsampler::new(width, height, model, stride, Alpha::Straight, max_side)?
        .downsample_all(&samples)
}
