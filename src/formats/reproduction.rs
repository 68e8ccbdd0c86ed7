//! Encodes a picture as a JPEG or a TIFF, with its description embedded as XMP and as IPTC IIM.

use std::io::Cursor;

use jpeg_encoder::{Encoder, PixelDensity};
use tiff::encoder::colortype::{ColorType, Gray8, RGB8};
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::{ResolutionUnit, Tag, Type};

use super::embedded_description::EmbeddedDescription;
use crate::scan::Picture;

const JPEG_QUALITY: u8 = 95;

type EncodingResult = Result<Vec<u8>, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ReproductionFormat {
    Jpeg,
    Tiff,
}

impl ReproductionFormat {
    pub fn from_extension(extension: &str) -> Option<Self> {
        match extension.to_lowercase().as_str() {
            "jpg" | "jpeg" => Some(Self::Jpeg),
            "tif" | "tiff" => Some(Self::Tiff),
            _ => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Jpeg => "jpg",
            Self::Tiff => "tif",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Jpeg => "image/jpeg",
            Self::Tiff => "image/tiff",
        }
    }

    /// `ppi` is the resolution at which the picture prints at the size of the original.
    pub fn encode(
        self,
        picture: &Picture,
        ppi: Option<f64>,
        description: &EmbeddedDescription,
    ) -> EncodingResult {
        match (self, picture.channels) {
            (Self::Jpeg, _) => encode_jpeg(picture, ppi, description),
            (Self::Tiff, 1) => encode_tiff::<Gray8>(picture, ppi, description),
            (Self::Tiff, _) => encode_tiff::<RGB8>(picture, ppi, description),
        }
    }
}

/// A grey picture has no profile.
fn colour_profile(picture: &Picture) -> Result<Option<Vec<u8>>, moxcms::CmsError> {
    (picture.channels > 1)
        .then(|| moxcms::ColorProfile::new_srgb().encode())
        .transpose()
}

fn encode_jpeg(
    picture: &Picture,
    ppi: Option<f64>,
    description: &EmbeddedDescription,
) -> EncodingResult {
    let (Ok(width), Ok(height)) = (picture.width.try_into(), picture.height.try_into()) else {
        return Err("a JPEG cannot be more than 65,535 pixels long".into());
    };
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, JPEG_QUALITY);
    if let Some(ppi) = ppi {
        encoder.set_density(PixelDensity::dpi((ppi.round() as u16).max(1)));
    }
    encoder.add_app_segment(
        1,
        [
            b"http://ns.adobe.com/xap/1.0/\0",
            description.xmp().as_bytes(),
        ]
        .concat(),
    )?;
    encoder.add_app_segment(13, photoshop_segment(&description.iim()))?;
    if let Some(profile) = colour_profile(picture)? {
        encoder.add_icc_profile(&profile)?;
    }
    encoder.encode(&picture.samples, width, height, picture.jpeg_colour_type())?;
    Ok(bytes)
}

/// A JPEG keeps IIM in a Photoshop image resource, number 0x0404, which has an empty name.
fn photoshop_segment(iim: &[u8]) -> Vec<u8> {
    let length = (iim.len() as u32).to_be_bytes();
    let padding = vec![0; iim.len() % 2];
    [
        b"Photoshop 3.0\08BIM\x04\x04\0\0".as_slice(),
        &length,
        iim,
        &padding,
    ]
    .concat()
}

/// The TIFF is uncompressed, which every program reads.
fn encode_tiff<C: ColorType<Inner = u8>>(
    picture: &Picture,
    ppi: Option<f64>,
    description: &EmbeddedDescription,
) -> EncodingResult {
    const XMP_TAG: Tag = Tag::Unknown(700);
    const IIM_TAG: Tag = Tag::Unknown(33723);

    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes)?;
    let mut image = encoder.new_image::<C>(picture.width, picture.height)?;
    if let Some(ppi) = ppi {
        image.resolution(
            ResolutionUnit::Inch,
            Rational {
                n: (ppi * 100.0).round() as u32,
                d: 100,
            },
        );
    }
    let directory = image.encoder();
    directory.write_tag(
        XMP_TAG,
        padded(description.xmp().into_bytes(), b' ').as_slice(),
    )?;
    // The IIM's bytes are declared as 32-bit numbers, in the byte order that the encoder uses.
    let iim = padded(description.iim(), 0);
    let iim_numbers: Vec<u32> = iim
        .as_chunks()
        .0
        .iter()
        .map(|bytes| u32::from_ne_bytes(*bytes))
        .collect();
    directory.write_tag(IIM_TAG, iim_numbers.as_slice())?;
    if let Some(profile) = colour_profile(picture)? {
        let entry = directory.write_entry_bytes(Type::UNDEFINED, &profile)?;
        directory.extend_from(&[(Tag::IccProfile, entry)].into_iter().collect());
    }
    image.write_data(&picture.samples)?;
    Ok(bytes.into_inner())
}

fn padded(mut bytes: Vec<u8>, filler: u8) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(4), filler);
    bytes
}
