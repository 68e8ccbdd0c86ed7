//! Gathers what a format's reader finds, and settles it into facts.

use std::io::Cursor;

use super::embedded::MetadataSources;
use super::icc;
use super::ifd::{Ifd, TiffHeader, tag};
use crate::model::file::{FileFacts, RESOLUTIONS_DISAGREE};
use crate::scan::bounded_reader::{BoundedReader, ScanResult};
use crate::scan::error::ScanError;

/// The places that can state a resolution, most trusted first. XMP is never one: it only copies.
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
        [
            "tiff",
            "phys",
            "jp2-capture",
            "jp2-display",
            "bmp",
            "exif",
            "jfif",
            "photoshop",
        ][self as usize]
    }
}

/// Lengths in which a resolution is stated, in inches.
pub const INCH: f64 = 1.0;
pub const CENTIMETRE: f64 = 1.0 / 2.54;
pub const METRE: f64 = 100.0 / 2.54;

#[derive(Debug, Default)]
pub struct ImageHeaders {
    pub facts: FileFacts,
    pub icc: Vec<u8>,
    /// Whether the file ends before its pixels do.
    pub truncated: bool,
    pub metadata: MetadataSources,
    resolutions: Vec<(PpiSource, f64, f64)>,
}

impl ImageHeaders {
    pub fn new(bytes: u64) -> Self {
        Self {
            facts: FileFacts {
                bytes,
                pages: 1,
                ..FileFacts::default()
            },
            ..Self::default()
        }
    }

    pub fn set_format(&mut self, format: &str, mime: &str) {
        (self.facts.format, self.facts.mime) = (format.to_owned(), mime.to_owned());
    }

    pub fn set_size(&mut self, width: u64, height: u64) {
        (self.facts.width, self.facts.height) = (
            width.try_into().unwrap_or(0),
            height.try_into().unwrap_or(0),
        );
    }

    pub fn set_samples(&mut self, bits: u64, count: u64) {
        let stated = |number: u64| u32::try_from(number).ok().filter(|number| *number > 0);
        (self.facts.bits_per_sample, self.facts.samples_per_pixel) = (stated(bits), stated(count));
    }

    pub fn set_compression(&mut self, name: &str) {
        self.facts.compression = Some(name.to_owned());
    }

    pub fn set_color(&mut self, name: &str) {
        self.facts.color = Some(name.to_owned());
    }

    /// Notes a resolution of `x` and `y` pixels to each `length`. Zero states nothing.
    pub fn add_resolution(&mut self, source: PpiSource, x: f64, y: f64, length: f64) {
        let [x, y] = [x, y].map(|pixels| (pixels / length * 100.0).round() / 100.0);
        if [x, y].iter().all(|ppi| ppi.is_finite() && *ppi > 0.0) {
            self.resolutions.push((source, x, y));
        }
    }

    /// Takes the tags that a TIFF directory and an EXIF block have in common.
    pub fn read_tiff_tags(
        &mut self,
        source: &mut BoundedReader,
        directory: &Ifd,
        stated_in: PpiSource,
    ) {
        self.metadata.read_tiff_tags(source, directory);
        let orientation = directory
            .number(source, tag::ORIENTATION)
            .filter(|turn| (1..=8).contains(turn));
        self.facts.orientation = self
            .facts
            .orientation
            .or(orientation.map(|turn| turn as u32));
        let length = match directory.number(source, tag::RESOLUTION_UNIT) {
            None | Some(2) => INCH,
            Some(3) => CENTIMETRE,
            Some(_) => return,
        };
        if let Some(x) = directory.float(source, tag::X_RESOLUTION) {
            let y = directory.float(source, tag::Y_RESOLUTION).unwrap_or(x);
            self.add_resolution(stated_in, x, y, length);
        }
    }

    /// Takes an EXIF block. A broken one costs only what it would have said.
    pub fn read_exif(&mut self, block: &[u8]) {
        let mut block = Cursor::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block));
        let read = BoundedReader::new(&mut block).and_then(|mut source| {
            let tiff = TiffHeader::read(&mut source)?;
            let directory = tiff.read_ifd(&mut source, tiff.first_ifd_offset)?;
            self.read_tiff_tags(&mut source, &directory, PpiSource::Exif);
            Ok(())
        });
        if read.is_err() {
            self.facts
                .warnings
                .push("its EXIF block is damaged and was not read".to_owned());
        }
    }

    pub fn finish(mut self) -> ScanResult<Self> {
        if self.facts.width == 0 || self.facts.height == 0 {
            return Err(ScanError::Damaged("it states no width or height"));
        }
        // Where one place speaks twice, as a DNG's directories do, the first is about the main image.
        self.resolutions.sort_by_key(|(source, ..)| *source);
        self.resolutions.dedup_by_key(|(source, ..)| *source);
        if let Some(&(source, x, y)) = self.resolutions.first() {
            (self.facts.x_ppi, self.facts.y_ppi) = (Some(x), Some(y));
            self.facts.ppi_source = Some(source.name().to_owned());
            // A display resolution is meant to differ from the capture's, and JFIF holds only whole numbers.
            let disagrees = |(other, other_x, other_y): &&(PpiSource, f64, f64)| {
                *other != PpiSource::Jp2Display
                    && (x - other_x).abs().max((y - other_y).abs()) > 1.5
            };
            for (other, other_x, _) in self.resolutions.iter().filter(disagrees) {
                let (used, unused) = (source.name(), other.name());
                self.facts.warnings.push(format!(
                    "{RESOLUTIONS_DISAGREE}: {used} says {x} ppi, {unused} says {other_x}"
                ));
            }
        }
        if self.truncated {
            self.facts.warnings.push("the file is cut short".to_owned());
        }
        self.facts.embedded = std::mem::take(&mut self.metadata).merge();
        self.facts.icc_profile = icc::profile_name(&self.icc);
        Ok(self)
    }
}
