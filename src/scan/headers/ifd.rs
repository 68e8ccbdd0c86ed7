//! Parses image file directories (IFDs): the tag tables of TIFF, BigTIFF, DNG and EXIF.

use crate::scan::bounded_reader::{BoundedReader, be_uint, le_uint};
use crate::scan::error::{ScanError, ScanResult};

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

/// Values of [`tag::COMPRESSION`].
pub mod compression {
    pub const NONE: u64 = 1;
    pub const CCITT_RLE: u64 = 2;
    pub const CCITT_GROUP_3: u64 = 3;
    pub const CCITT_GROUP_4: u64 = 4;
    pub const LZW: u64 = 5;
    pub const OLD_JPEG: u64 = 6;
    pub const JPEG: u64 = 7;
    pub const DEFLATE: u64 = 8;
    pub const PACKBITS: u64 = 32773;
    pub const OLD_DEFLATE: u64 = 32946;
}

/// Values of [`tag::PHOTOMETRIC`], which gives the colour space.
pub mod photometric {
    pub const WHITE_IS_ZERO: u64 = 0;
    pub const BLACK_IS_ZERO: u64 = 1;
    pub const RGB: u64 = 2;
    pub const PALETTE: u64 = 3;
    pub const CMYK: u64 = 5;
    pub const YCBCR: u64 = 6;
    pub const CIE_LAB: u64 = 8;
    pub const ICC_LAB: u64 = 9;
    pub const ITU_LAB: u64 = 10;
    pub const COLOR_FILTER_ARRAY: u64 = 32803;
    pub const LINEAR_RAW: u64 = 34892;
}

const BIGTIFF_VERSION: u8 = 43;

/// A file's byte order and offset size, and the offset of its first directory.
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
    /// The file offset of the entry's values.
    value_offset: u64,
}

impl IfdEntry {
    fn first_value<'s>(&self, source: &'s mut BoundedReader) -> Option<&'s [u8]> {
        source
            .read(self.value_offset, field_type_size(self.field_type))
            .ok()
    }
}

/// One directory. Its accessors return `None` if a tag is absent or its values cannot be read.
#[derive(Clone, Debug)]
pub struct Ifd {
    header: TiffHeader,
    entries: Vec<IfdEntry>,
    pub next_ifd_offset: u64,
}

impl TiffHeader {
    pub fn read(source: &mut BoundedReader) -> ScanResult<Self> {
        let (big_endian, version) = match *source.read(0, 4)? {
            [b'I', b'I', version, 0] => (false, version),
            [b'M', b'M', 0, version] => (true, version),
            _ => return Err(ScanError::Damaged("it has no TIFF header")),
        };
        let offset_size = if version == BIGTIFF_VERSION { 8 } else { 4 };
        let mut header = Self {
            big_endian,
            offset_size,
            first_ifd_offset: 0,
        };
        // The first offset is at byte 4 in TIFF, and at byte 8 in BigTIFF.
        header.first_ifd_offset = header.decode_uint(source.read(offset_size, offset_size)?);
        Ok(header)
    }

    pub fn read_ifd(self, source: &mut BoundedReader, start: u64) -> ScanResult<Ifd> {
        let count_size = if self.offset_size == 8 { 8 } else { 2 };
        let entry_count = self.decode_uint(source.read(start, count_size)?);
        let entry_size = 4 + 2 * self.offset_size;
        let table_start = start + count_size;
        let table = source.read(table_start, entry_count.saturating_mul(entry_size))?;
        let mut entries = Vec::with_capacity(entry_count as usize);
        let mut position = table_start;
        for bytes in table.chunks_exact(entry_size as usize) {
            entries.push(self.parse_entry(bytes, position));
            position += entry_size;
        }
        let next_ifd_offset = match source.read(position, self.offset_size) {
            Ok(bytes) => self.decode_uint(bytes),
            Err(_) => 0,
        };
        Ok(Ifd {
            header: self,
            entries,
            next_ifd_offset,
        })
    }

    /// Parses the bytes of the entry that is at `position` in the file.
    fn parse_entry(self, bytes: &[u8], position: u64) -> IfdEntry {
        let tag = self.decode_uint(&bytes[..2]) as u16;
        let field_type = self.decode_uint(&bytes[2..4]) as u16;
        let (count_bytes, value_bytes) = bytes[4..].split_at(self.offset_size as usize);
        let count = self.decode_uint(count_bytes);
        // Values that fit are stored in the entry itself, instead of their offset.
        let is_inline = count.saturating_mul(field_type_size(field_type)) <= self.offset_size;
        let value_offset = if is_inline {
            position + 4 + self.offset_size
        } else {
            self.decode_uint(value_bytes)
        };
        IfdEntry {
            tag,
            field_type,
            count,
            value_offset,
        }
    }

    fn decode_uint(self, bytes: &[u8]) -> u64 {
        if self.big_endian {
            be_uint(bytes)
        } else {
            le_uint(bytes)
        }
    }
}

/// Returns the size in bytes of one value of a TIFF field type.
fn field_type_size(field_type: u16) -> u64 {
    match field_type {
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 | 16..=18 => 8,
        _ => 1,
    }
}

impl Ifd {
    pub fn is_big_endian(&self) -> bool {
        self.header.big_endian
    }

    /// Reads a directory that one of the tags in this directory points to.
    pub fn read_sub_ifd(&self, source: &mut BoundedReader, start: u64) -> Option<Self> {
        self.header.read_ifd(source, start).ok()
    }

    pub fn has_tag(&self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

    pub fn bytes<'s>(&self, source: &'s mut BoundedReader, tag: u16) -> Option<&'s [u8]> {
        let entry = self.entry(tag)?;
        let length = entry.count.checked_mul(field_type_size(entry.field_type))?;
        source.read(entry.value_offset, length).ok()
    }

    /// Returns all of a tag's values, whichever integer type they are stored as.
    pub fn numbers(&self, source: &mut BoundedReader, tag: u16) -> Option<Vec<u64>> {
        let size = field_type_size(self.entry(tag)?.field_type) as usize;
        let values = self.bytes(source, tag)?.chunks_exact(size);
        Some(values.map(|bytes| self.header.decode_uint(bytes)).collect())
    }

    /// Returns a tag's first value as an integer.
    pub fn number(&self, source: &mut BoundedReader, tag: u16) -> Option<u64> {
        let entry = self.entry(tag)?;
        Some(self.header.decode_uint(entry.first_value(source)?))
    }

    /// Returns a tag's first value, which may be a rational, a float or an integer.
    pub fn float(&self, source: &mut BoundedReader, tag: u16) -> Option<f64> {
        const RATIONAL: u16 = 5;
        const SIGNED_RATIONAL: u16 = 10;
        const FLOAT: u16 = 11;
        const DOUBLE: u16 = 12;

        let entry = self.entry(tag)?;
        let bytes = entry.first_value(source)?;
        Some(match entry.field_type {
            RATIONAL | SIGNED_RATIONAL => {
                let (numerator, denominator) = bytes.split_at(4);
                self.header.decode_uint(numerator) as f64
                    / self.header.decode_uint(denominator) as f64
            }
            FLOAT => f32::from_bits(self.header.decode_uint(bytes) as u32).into(),
            DOUBLE => f64::from_bits(self.header.decode_uint(bytes)),
            _ => self.header.decode_uint(bytes) as f64,
        })
    }

    fn entry(&self, tag: u16) -> Option<&IfdEntry> {
        self.entries
            .iter()
            .find(|entry| entry.tag == tag && entry.count > 0)
    }
}
