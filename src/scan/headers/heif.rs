//! HEIC and its kin. The file is a set of items; the facts are the properties of the primary one,
//! which on a phone is a grid of tiles that each have a size of their own.

use super::boxes::{self, IsoBox};
use super::image_headers::ImageHeaders;
use crate::scan::bounded_reader::{BoundedReader, ScanResult, be_uint};
use crate::scan::error::ScanError;

pub fn read(source: &mut BoundedReader, headers: &mut ImageHeaders) -> ScanResult<()> {
    let top = boxes::read_boxes(source, 0..source.length())?;
    let brands = top.first().ok_or(ScanError::Truncated)?.bytes(source)?;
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
    headers.truncated =
        boxes::find_box(&top, b"mdat").is_some_and(|pixels| pixels.body.end > source.length());
    let meta = required(&top, b"meta")?.body.clone();
    let meta = boxes::read_boxes(source, meta.start + 4..meta.end)?;

    let mut primary = FullBoxReader::of(source, required(&meta, b"pitm")?)?;
    let primary = primary.take(if primary.version == 0 { 2 } else { 4 })?;
    let store = required(&meta, b"iprp")?.children(source)?;
    let properties = required(&store, b"ipco")?.children(source)?;
    let own: Vec<&IsoBox> = property_numbers(
        FullBoxReader::of(source, required(&store, b"ipma")?)?,
        primary,
    )?
    .into_iter()
    .filter_map(|number| properties.get((number as usize).checked_sub(1)?))
    .collect();

    // A grid states no depth of its own, but its tiles' decoder settings do.
    if let Some(settings) = boxes::find_box(&properties, b"hvcC").map(|part| part.body.start) {
        let is_grey = source.read_be(settings + 16, 1)? & 3 == 0;
        headers.set_samples(
            (source.read_be(settings + 17, 1)? & 7) + 8,
            if is_grey { 1 } else { 3 },
        );
    }
    let (mut quarter_turns, mut mirror) = (0, None);
    for property in own {
        match (&property.name, property.bytes(source)?) {
            (b"ispe", [_, _, _, _, size @ ..]) if size.len() >= 8 => {
                headers.set_size(be_uint(&size[..4]), be_uint(&size[4..8]))
            }
            (b"pixi", [_, _, _, _, channels, bits, ..]) => {
                headers.set_samples((*bits).into(), (*channels).into())
            }
            (
                b"colr",
                [b'p', b'r', b'o', b'f', profile @ ..] | [b'r', b'I', b'C', b'C', profile @ ..],
            ) => {
                headers.icc = profile.to_vec();
            }
            (b"irot", [angle, ..]) => quarter_turns = usize::from(angle & 3),
            (b"imir", [axis, ..]) => mirror = Some(usize::from(axis & 1)),
            _ => {}
        }
    }
    headers.set_color(if headers.facts.samples_per_pixel == Some(1) {
        "grey"
    } else {
        "rgb"
    });
    // Turns are anticlockwise and come before the mirror. They overrule what EXIF says.
    headers.facts.orientation = match mirror {
        None => [None, Some(8), Some(3), Some(6)][quarter_turns],
        Some(axis) => Some([4, 5, 2, 7][(quarter_turns + 2 * axis) % 4]),
    };
    if let Some(block) = exif(source, &meta)? {
        headers.read_exif(&block);
    }
    Ok(())
}

fn required<'a>(parts: &'a [IsoBox], name: &[u8; 4]) -> ScanResult<&'a IsoBox> {
    boxes::find_box(parts, name).ok_or(ScanError::Damaged("it does not describe its picture"))
}

/// The numbers in a box that opens with a version and flags, taken in turn.
struct FullBoxReader {
    version: u64,
    flags: u64,
    bytes: Vec<u8>,
    position: usize,
}

impl FullBoxReader {
    fn of(source: &mut BoundedReader, part: &IsoBox) -> ScanResult<Self> {
        let mut fields = Self {
            version: 0,
            flags: 0,
            bytes: part.bytes(source)?.to_vec(),
            position: 0,
        };
        (fields.version, fields.flags) = (fields.take(1)?, fields.take(3)?);
        Ok(fields)
    }

    fn take(&mut self, size: u64) -> ScanResult<u64> {
        let bytes = self
            .bytes
            .get(self.position..self.position + size as usize)
            .ok_or(ScanError::Damaged("a table ends too soon"))?;
        self.position += bytes.len();
        Ok(be_uint(bytes))
    }
}

/// Which properties, counted from 1, belong to the item.
fn property_numbers(mut table: FullBoxReader, item: u64) -> ScanResult<Vec<u64>> {
    let (size, mask) = if table.flags & 1 == 1 {
        (2, 0x7fff)
    } else {
        (1, 0x7f)
    };
    for _ in 0..table.take(4)? {
        let owner = table.take(if table.version == 0 { 2 } else { 4 })?;
        let numbers = (0..table.take(1)?)
            .map(|_| Ok(table.take(size)? & mask))
            .collect();
        if owner == item {
            return numbers;
        }
    }
    Ok(Vec::new())
}

fn exif(source: &mut BoundedReader, meta: &[IsoBox]) -> ScanResult<Option<Vec<u8>>> {
    let list = required(meta, b"iinf")?.body.clone();
    let first_entry = list.start
        + if source.read_be(list.start, 1)? == 0 {
            6
        } else {
            8
        };
    for entry in boxes::read_boxes(source, first_entry..list.end)? {
        let mut fields = FullBoxReader::of(source, &entry)?;
        let item = fields.take(if fields.version < 3 { 2 } else { 4 })?;
        if fields
            .bytes
            .get(fields.position + 2..)
            .is_some_and(|rest| rest.starts_with(b"Exif"))
            && let Some((start, length)) =
                extent(FullBoxReader::of(source, required(meta, b"iloc")?)?, item)?
        {
            // The item opens with the distance to its TIFF header.
            let skipped = source.read_be(start, 4)? + 4;
            return Ok(Some(
                source
                    .read(start + skipped, length.saturating_sub(skipped))?
                    .to_vec(),
            ));
        }
    }
    Ok(None)
}

/// Where in the file an item's bytes start, and how many there are.
fn extent(mut table: FullBoxReader, item: u64) -> ScanResult<Option<(u64, u64)>> {
    let sizes = table.take(2)?;
    let (offset_size, length_size, base_size) = (sizes >> 12, sizes >> 8 & 15, sizes >> 4 & 15);
    let index_size = if table.version > 0 { sizes & 15 } else { 0 };
    let id_size = if table.version < 2 { 2 } else { 4 };
    for _ in 0..table.take(id_size)? {
        let owner = table.take(id_size)?;
        let is_in_file = table.version == 0 || table.take(2)? & 15 == 0;
        table.take(2)?;
        let (base, extents) = (table.take(base_size)?, table.take(2)?);
        if owner == item && is_in_file && extents > 0 {
            table.take(index_size)?;
            return Ok(Some((
                base.saturating_add(table.take(offset_size)?),
                table.take(length_size)?,
            )));
        }
        table.take(extents * (index_size + offset_size + length_size))?;
    }
    Ok(None)
}
