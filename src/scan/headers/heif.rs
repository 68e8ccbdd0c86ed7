//! Parses HEIF files: HEIC and AVIF.
//!
//! A file is a set of items, and its facts are the properties of the primary item. In a phone
//! photograph that item is a grid of tiles, each of which is an item with a size of its own.

use super::boxes::{IsoBox, find_box, read_boxes};
use super::image_headers::ImageHeaders;
use crate::scan::bounded_reader::{BoundedReader, be_uint};
use crate::scan::error::{ScanError, ScanResult};

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    let top_level = read_boxes(source, 0..source.length())?;
    let file_type = top_level.first().ok_or(ScanError::Truncated)?;
    set_format(file_type.bytes(source)?, headers)?;
    headers.truncated =
        find_box(&top_level, b"mdat").is_some_and(|data| data.body.end > source.length());

    // The children of `meta` follow its version and flags.
    let meta_body = &require_box(&top_level, b"meta")?.body;
    let meta = read_boxes(source, meta_body.start + 4..meta_body.end)?;
    let mut primary_box = FullBoxReader::new(source, require_box(&meta, b"pitm")?)?;
    let id_size = if primary_box.version == 0 { 2 } else { 4 };
    let primary_id = primary_box.read_uint(id_size)?;

    let property_boxes = require_box(&meta, b"iprp")?.children(source)?;
    let all_properties = require_box(&property_boxes, b"ipco")?.children(source)?;
    let associations = FullBoxReader::new(source, require_box(&property_boxes, b"ipma")?)?;
    let primary_properties: Vec<&IsoBox> = property_numbers(associations, primary_id)?
        .into_iter()
        .filter_map(|number| all_properties.get((number as usize).checked_sub(1)?))
        .collect();

    // A grid has no bit depth of its own, but its tiles' decoder configuration does.
    if let Some(config) = find_box(&all_properties, b"hvcC") {
        let is_grey = source.read_be(config.body.start + 16, 1)? & 3 == 0;
        let bits = (source.read_be(config.body.start + 17, 1)? & 7) + 8;
        headers.set_samples(bits, if is_grey { 1 } else { 3 });
    }
    read_properties(source, &primary_properties, headers)?;
    if let Some(block) = read_exif_item(source, &meta)? {
        headers.read_exif(&block);
    }
    Ok(())
}

/// Sets the format from the brands in the `ftyp` box.
fn set_format(brands: &[u8], headers: &mut ImageHeaders) -> ScanResult<()> {
    let has_brand = |wanted: &[&[u8]]| brands.chunks_exact(4).any(|brand| wanted.contains(&brand));
    if has_brand(&[b"avif"]) {
        headers.set_format("AVIF", "image/avif");
        headers.set_compression("av1");
    } else if has_brand(&[b"heic", b"heix", b"heim", b"heis", b"mif1"]) {
        headers.set_format("HEIC", "image/heic");
        headers.set_compression("hevc");
    } else {
        return Err(ScanError::NotAnImage("it is a video or a recording"));
    }
    Ok(())
}

fn read_properties(
    source: &mut BoundedReader,
    properties: &[&IsoBox],
    headers: &mut ImageHeaders,
) -> ScanResult<()> {
    let mut quarter_turns = 0;
    let mut mirror_axis = None;
    for property in properties {
        match (&property.name, property.bytes(source)?) {
            (b"ispe", [_, _, _, _, size @ ..]) if size.len() >= 8 => {
                headers.set_size(be_uint(&size[..4]), be_uint(&size[4..8]));
            }
            (b"pixi", [_, _, _, _, channels, bits, ..]) => {
                headers.set_samples((*bits).into(), (*channels).into());
            }
            (b"colr", body) if body.starts_with(b"prof") || body.starts_with(b"rICC") => {
                headers.icc = body[4..].to_vec();
            }
            (b"irot", [angle, ..]) => quarter_turns = usize::from(angle & 3),
            (b"imir", [axis, ..]) => mirror_axis = Some(usize::from(axis & 1)),
            _ => {}
        }
    }
    let is_grey = headers.facts.samples_per_pixel == Some(1);
    headers.set_color(if is_grey { "grey" } else { "rgb" });
    // The rotation is anticlockwise and precedes the mirroring. Both override the EXIF orientation.
    headers.facts.orientation = match mirror_axis {
        None => [None, Some(8), Some(3), Some(6)][quarter_turns],
        Some(axis) => Some([4, 5, 2, 7][(quarter_turns + 2 * axis) % 4]),
    };
    Ok(())
}

fn require_box<'a>(boxes: &'a [IsoBox], name: &[u8; 4]) -> ScanResult<&'a IsoBox> {
    find_box(boxes, name).ok_or(ScanError::Damaged("it does not describe its picture"))
}

/// Reads consecutive integers from a "full box", which is one that starts with a version and flags.
struct FullBoxReader {
    version: u64,
    flags: u64,
    bytes: Vec<u8>,
    position: usize,
}

impl FullBoxReader {
    fn new(source: &mut BoundedReader, full_box: &IsoBox) -> ScanResult<Self> {
        let mut reader = Self {
            version: 0,
            flags: 0,
            bytes: full_box.bytes(source)?.to_vec(),
            position: 0,
        };
        reader.version = reader.read_uint(1)?;
        reader.flags = reader.read_uint(3)?;
        Ok(reader)
    }

    fn read_uint(&mut self, size: u64) -> ScanResult<u64> {
        let start = self.position;
        self.skip(size)?;
        Ok(be_uint(&self.bytes[start..self.position]))
    }

    fn skip(&mut self, size: u64) -> ScanResult<()> {
        let end = self.position + size as usize;
        if end > self.bytes.len() {
            return Err(ScanError::Damaged("a table ends too soon"));
        }
        self.position = end;
        Ok(())
    }
}

/// Returns the numbers of an item's properties, counted from 1, from the `ipma` box.
fn property_numbers(mut table: FullBoxReader, item_id: u64) -> ScanResult<Vec<u64>> {
    let id_size = if table.version == 0 { 2 } else { 4 };
    let (number_size, mask) = if table.flags & 1 == 1 {
        (2, 0x7fff)
    } else {
        (1, 0x7f)
    };
    let entry_count = table.read_uint(4)?;
    for _ in 0..entry_count {
        let entry_id = table.read_uint(id_size)?;
        let property_count = table.read_uint(1)?;
        let numbers = (0..property_count)
            .map(|_| Ok(table.read_uint(number_size)? & mask))
            .collect();
        if entry_id == item_id {
            return numbers;
        }
    }
    Ok(Vec::new())
}

/// Returns the content of the EXIF item, if the file has one.
fn read_exif_item(source: &mut BoundedReader, meta: &[IsoBox]) -> ScanResult<Option<Vec<u8>>> {
    let item_list = &require_box(meta, b"iinf")?.body;
    let version = source.read_be(item_list.start, 1)?;
    let header_size = if version == 0 { 6 } else { 8 };
    for entry in read_boxes(source, item_list.start + header_size..item_list.end)? {
        let mut entry = FullBoxReader::new(source, &entry)?;
        let item_id = entry.read_uint(if entry.version < 3 { 2 } else { 4 })?;
        // The item's type follows a two-byte protection index.
        let item_type = entry.bytes.get(entry.position + 2..).unwrap_or_default();
        if !item_type.starts_with(b"Exif") {
            continue;
        }
        let locations = FullBoxReader::new(source, require_box(meta, b"iloc")?)?;
        if let Some((start, length)) = item_location(locations, item_id)? {
            // The item starts with the offset of its TIFF header.
            let prefix_length = source.read_be(start, 4)? + 4;
            let block = source.read(start + prefix_length, length.saturating_sub(prefix_length))?;
            return Ok(Some(block.to_vec()));
        }
    }
    Ok(None)
}

/// Returns the file offset and the length of an item's first extent, from the `iloc` box.
fn item_location(mut table: FullBoxReader, item_id: u64) -> ScanResult<Option<(u64, u64)>> {
    let sizes = table.read_uint(2)?;
    let offset_size = sizes >> 12;
    let length_size = sizes >> 8 & 15;
    let base_offset_size = sizes >> 4 & 15;
    let index_size = if table.version > 0 { sizes & 15 } else { 0 };
    let id_size = if table.version < 2 { 2 } else { 4 };
    let entry_count = table.read_uint(id_size)?;
    for _ in 0..entry_count {
        let entry_id = table.read_uint(id_size)?;
        let uses_file_offsets = table.version == 0 || table.read_uint(2)? & 15 == 0;
        let _data_reference = table.read_uint(2)?;
        let base_offset = table.read_uint(base_offset_size)?;
        let extent_count = table.read_uint(2)?;
        if entry_id == item_id && uses_file_offsets && extent_count > 0 {
            table.skip(index_size)?;
            let offset = table.read_uint(offset_size)?;
            let length = table.read_uint(length_size)?;
            return Ok(Some((base_offset.saturating_add(offset), length)));
        }
        table.skip(extent_count * (index_size + offset_size + length_size))?;
    }
    Ok(None)
}
