//! The directories of tags in TIFF and BigTIFF files, which EXIF and DNG use too.

use crate::scan::bounded_reader::{BoundedReader, ScanResult, be_uint, le_uint};
use crate::scan::error::ScanError;

pub mod tag {
    pub const NEW_SUBFILE_TYPE: u16 = 254;
    pub const SUBFILE_TYPE: u16 = 255;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const DESCRIPTION: u16 = 270;
    pub const MAKE: u16 = 271;
    pub const MODEL: u16 = 272;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const T4_OPTIONS: u16 = 292;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const SOFTWARE: u16 = 305;
    pub const DATE_TIME: u16 = 306;
    pub const ARTIST: u16 = 315;
    pub const PREDICTOR: u16 = 317;
    pub const COLOR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_LENGTH: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUB_DIRECTORIES: u16 = 330;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const YCBCR_SUBSAMPLING: u16 = 530;
    pub const XMP: u16 = 700;
    pub const COPYRIGHT: u16 = 33432;
    pub const IPTC: u16 = 33723;
    pub const EXIF_DIRECTORY: u16 = 34665;
    pub const ICC_PROFILE: u16 = 34675;
    pub const DATE_ORIGINAL: u16 = 36867;
    pub const DATE_DIGITIZED: u16 = 36868;
    pub const DNG_VERSION: u16 = 50706;
}

/// How one file writes its numbers.
#[derive(Clone, Copy, Debug)]
pub struct TiffHeader {
    big_endian: bool,
    /// The size of an offset: 4 bytes, or 8 in BigTIFF.
    offset_size: u64,
    pub first_ifd_offset: u64,
}

#[derive(Clone, Copy, Debug)]
struct IfdEntry {
    tag: u16,
    field_type: u16,
    count: u64,
    /// Where its values are.
    value_offset: u64,
}

#[derive(Clone, Debug)]
pub struct Ifd {
    tiff: TiffHeader,
    entries: Vec<IfdEntry>,
    pub next_ifd_offset: u64,
}

impl TiffHeader {
    pub fn read(source: &mut BoundedReader) -> ScanResult<Self> {
        let (big_endian, word) = match source.read(0, 4)? {
            [b'I', b'I', version, 0] => (false, if *version == 43 { 8 } else { 4 }),
            [b'M', b'M', 0, version] => (true, if *version == 43 { 8 } else { 4 }),
            _ => return Err(ScanError::Damaged("it has no TIFF header")),
        };
        let tiff = Self {
            big_endian,
            offset_size: word,
            first_ifd_offset: 0,
        };
        Ok(Self {
            first_ifd_offset: tiff.number(source.read(word, word)?),
            ..tiff
        })
    }

    pub fn read_ifd(self, source: &mut BoundedReader, start: u64) -> ScanResult<Ifd> {
        let (count_size, word) = (
            if self.offset_size == 8 { 8 } else { 2 },
            self.offset_size as usize,
        );
        let count = self.number(source.read(start, count_size)?);
        let entry_size = 4 + 2 * self.offset_size;
        let table_start = start + count_size;
        let table = source.read(table_start, count.saturating_mul(entry_size))?;
        let entries =
            table
                .chunks_exact(entry_size as usize)
                .zip(0..)
                .map(|(bytes, at): (&[u8], u64)| {
                    let (kind, count) = (
                        self.number(&bytes[2..4]) as u16,
                        self.number(&bytes[4..4 + word]),
                    );
                    let fits_in_place =
                        count.saturating_mul(size_of_kind(kind)) <= self.offset_size;
                    let in_place = table_start + at * entry_size + 4 + self.offset_size;
                    let start = if fits_in_place {
                        in_place
                    } else {
                        self.number(&bytes[4 + word..])
                    };
                    IfdEntry {
                        tag: self.number(&bytes[..2]) as u16,
                        field_type: kind,
                        count,
                        value_offset: start,
                    }
                });
        let entries = entries.collect();
        let next = source
            .read(table_start + count * entry_size, self.offset_size)
            .map_or(0, |bytes| self.number(bytes));
        Ok(Ifd {
            tiff: self,
            entries,
            next_ifd_offset: next,
        })
    }

    fn number(self, bytes: &[u8]) -> u64 {
        if self.big_endian {
            be_uint(bytes)
        } else {
            le_uint(bytes)
        }
    }
}

fn size_of_kind(kind: u16) -> u64 {
    match kind {
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 | 16..=18 => 8,
        _ => 1,
    }
}

/// A tag that is absent, or whose values cannot be read, is simply not there.
impl Ifd {
    pub fn is_big_endian(&self) -> bool {
        self.tiff.big_endian
    }

    /// A directory that one of its tags points to.
    pub fn read_sub_ifd(&self, source: &mut BoundedReader, start: u64) -> Option<Self> {
        self.tiff.read_ifd(source, start).ok()
    }

    pub fn has_tag(&self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

    pub fn bytes<'s>(&self, source: &'s mut BoundedReader, tag: u16) -> Option<&'s [u8]> {
        let entry = self.entry(tag)?;
        source
            .read(
                entry.value_offset,
                entry.count.checked_mul(size_of_kind(entry.field_type))?,
            )
            .ok()
    }

    /// Whole numbers, whichever integer type they were stored as.
    pub fn numbers(&self, source: &mut BoundedReader, tag: u16) -> Option<Vec<u64>> {
        let size = size_of_kind(self.entry(tag)?.field_type) as usize;
        Some(
            self.bytes(source, tag)?
                .chunks_exact(size)
                .map(|bytes| self.tiff.number(bytes))
                .collect(),
        )
    }

    pub fn number(&self, source: &mut BoundedReader, tag: u16) -> Option<u64> {
        let entry = self.entry(tag)?;
        source
            .read(entry.value_offset, size_of_kind(entry.field_type))
            .ok()
            .map(|bytes| self.tiff.number(bytes))
    }

    /// A fraction, or a number of any other type.
    pub fn float(&self, source: &mut BoundedReader, tag: u16) -> Option<f64> {
        let entry = self.entry(tag)?;
        let bytes = source
            .read(entry.value_offset, size_of_kind(entry.field_type))
            .ok()?;
        Some(match entry.field_type {
            5 | 10 => self.tiff.number(&bytes[..4]) as f64 / self.tiff.number(&bytes[4..]) as f64,
            11 => f32::from_bits(self.tiff.number(bytes) as u32).into(),
            12 => f64::from_bits(self.tiff.number(bytes)),
            _ => self.tiff.number(bytes) as f64,
        })
    }

    fn entry(&self, tag: u16) -> Option<&IfdEntry> {
        self.entries
            .iter()
            .find(|entry| entry.tag == tag && entry.count > 0)
    }
}
