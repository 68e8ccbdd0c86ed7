//! Collects what a format's parser finds, and resolves it into [`FileFacts`].

use std::io::Cursor;

use super::embedded::MetadataSources;
use super::icc;
use super::ifd::{Ifd, TiffHeader, tag};
use crate::model::file::{FileFacts, RESOLUTIONS_DISAGREE};
use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::{ScanError, ScanResult};

// The units that a resolution can be given in, as lengths in inches.
pub const INCH: f64 = 1.0;
pub const CENTIMETRE: f64 = 1.0 / 2.54;
pub const METRE: f64 = 100.0 / 2.54;

/// Resolutions that differ by no more than this agree, since JFIF stores only integers.
const PPI_TOLERANCE: f64 = 1.5;

/// The headers that can hold a resolution, most trusted first. XMP is left out because it only
/// copies the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PpiSource {
    Tiff,
    Phys,
    Jp2Capture,
    Jp2Display,
    Bmp,
    Exif,
    Jfif,
    Photoshop,
}

impl PpiSource {
    fn name(self) -> &'static str {
        match self {
            Self::Tiff => "tiff",
            Self::Phys => "phys",
            Self::Jp2Capture => "jp2-capture",
            Self::Jp2Display => "jp2-display",
            Self::Bmp => "bmp",
            Self::Exif => "exif",
            Self::Jfif => "jfif",
            Self::Photoshop => "photoshop",
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct HeaderResolution {
    source: PpiSource,
    x_ppi: f64,
    y_ppi: f64,
}

#[derive(Debug, Default)]
pub struct ImageHeaders {
    pub facts: FileFacts,
    /// The embedded ICC colour profile, or empty if there is none.
    pub icc: Vec<u8>,
    /// Whether the file ends before its pixel data does.
    pub truncated: bool,
    pub metadata: MetadataSources,
    resolutions: Vec<HeaderResolution>,
}

impl ImageHeaders {
    pub fn new(file_length: u64) -> Self {
        Self {
            facts: FileFacts {
                bytes: file_length,
                pages: 1,
                ..FileFacts::default()
            },
            ..Self::default()
        }
    }

    /// For a file that has no image headers.
    pub fn from_facts(facts: FileFacts) -> Self {
        Self {
            facts,
            ..Self::default()
        }
    }

    pub fn set_format(&mut self, format: &str, mime: &str) {
        self.facts.format = format.to_owned();
        self.facts.mime = mime.to_owned();
    }

    /// A side that does not fit in a `u32` becomes 0, which [`Self::finish`] rejects.
    pub fn set_size(&mut self, width: u64, height: u64) {
        self.facts.width = width.try_into().unwrap_or(0);
        self.facts.height = height.try_into().unwrap_or(0);
    }

    pub fn set_samples(&mut self, bits_per_sample: u64, samples_per_pixel: u64) {
        let positive = |number: u64| u32::try_from(number).ok().filter(|number| *number > 0);
        self.facts.bits_per_sample = positive(bits_per_sample);
        self.facts.samples_per_pixel = positive(samples_per_pixel);
    }

    pub fn set_compression(&mut self, name: &str) {
        self.facts.compression = Some(name.to_owned());
    }

    pub fn set_color(&mut self, name: &str) {
        self.facts.color = Some(name.to_owned());
    }

    /// Records a resolution of `x` and `y` pixels per `unit`. A resolution of zero is ignored.
    pub fn add_resolution(&mut self, source: PpiSource, x: f64, y: f64, unit: f64) {
        let to_ppi = |pixels: f64| (pixels / unit * 100.0).round() / 100.0;
        let x_ppi = to_ppi(x);
        let y_ppi = to_ppi(y);
        if [x_ppi, y_ppi]
            .iter()
            .all(|ppi| ppi.is_finite() && *ppi > 0.0)
        {
            self.resolutions.push(HeaderResolution {
                source,
                x_ppi,
                y_ppi,
            });
        }
    }

    /// Reads the tags that a TIFF directory and an EXIF block have in common.
    pub fn read_tiff_tags(&mut self, source: &mut BoundedReader, ifd: &Ifd, ppi_source: PpiSource) {
        self.metadata.read_tiff_tags(source, ifd);
        self.read_geometry_tags(source, ifd, ppi_source);
    }

    /// Reads the orientation and the resolution.
    pub fn read_geometry_tags(
        &mut self,
        source: &mut BoundedReader,
        ifd: &Ifd,
        ppi_source: PpiSource,
    ) {
        if let Some(orientation @ 1..=8) = ifd.number(source, tag::ORIENTATION) {
            self.facts.orientation.get_or_insert(orientation as u32);
        }
        let unit = match ifd.number(source, tag::RESOLUTION_UNIT) {
            None | Some(2) => INCH,
            Some(3) => CENTIMETRE,
            Some(_) => return,
        };
        if let Some(x) = ifd.float(source, tag::X_RESOLUTION) {
            let y = ifd.float(source, tag::Y_RESOLUTION).unwrap_or(x);
            self.add_resolution(ppi_source, x, y, unit);
        }
    }

    /// Reads an EXIF block. A damaged block causes only a warning.
    pub fn read_exif(&mut self, block: &[u8]) {
        if self.try_read_exif(block).is_err() {
            let warning = "its EXIF block is damaged and was not read";
            self.facts.warnings.push(warning.to_owned());
        }
    }

    fn try_read_exif(&mut self, block: &[u8]) -> ScanResult<()> {
        let mut cursor = Cursor::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block));
        let mut source = BoundedReader::new(&mut cursor)?;
        let header = TiffHeader::read(&mut source)?;
        let ifd = header.read_ifd(&mut source, header.first_ifd_offset)?;
        self.read_tiff_tags(&mut source, &ifd, PpiSource::Exif);
        Ok(())
    }

    /// Validates the size, and fills in the facts that depend on several headers.
    pub fn finish(mut self) -> ScanResult<Self> {
        if self.facts.width == 0 || self.facts.height == 0 {
            return Err(ScanError::Damaged("it states no width or height"));
        }
        self.choose_resolution();
        if self.truncated {
            self.facts.warnings.push("the file is cut short".to_owned());
        }
        self.facts.embedded = std::mem::take(&mut self.metadata).merge();
        self.facts.icc_profile = icc::profile_name(&self.icc);
        Ok(self)
    }

    /// Uses the most trusted resolution, and adds a warning for each other one that disagrees.
    pub fn choose_resolution(&mut self) {
        // If a source occurs twice, as in a DNG's directories, the first describes the main image.
        self.resolutions.sort_by_key(|resolution| resolution.source);
        self.resolutions
            .dedup_by_key(|resolution| resolution.source);
        let Some((chosen, others)) = self.resolutions.split_first() else {
            return;
        };
        self.facts.x_ppi = Some(chosen.x_ppi);
        self.facts.y_ppi = Some(chosen.y_ppi);
        self.facts.ppi_source = Some(chosen.source.name().to_owned());
        for other in others {
            let x_difference = (chosen.x_ppi - other.x_ppi).abs();
            let y_difference = (chosen.y_ppi - other.y_ppi).abs();
            // A display resolution is meant to differ from the capture resolution.
            if other.source != PpiSource::Jp2Display
                && x_difference.max(y_difference) > PPI_TOLERANCE
            {
                self.facts.warnings.push(format!(
                    "{RESOLUTIONS_DISAGREE}: {} says {} ppi, {} says {}",
                    chosen.source.name(),
                    chosen.x_ppi,
                    other.source.name(),
                    other.x_ppi
                ));
            }
        }
    }
}
