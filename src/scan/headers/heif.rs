//! HEIC and its kin. The file is a set of items; the facts are the properties of the primary one,
//! which on a phone is a grid of tiles that each have a size of their own.

use super::boxes::{self, Part};
use super::found::Headers;
use crate::scan::fault::Fault;
use crate::scan::source::{Parsed, Source, big};

pub fn read(source: &mut Source, headers: &mut Headers) -> Parsed<()> {
    let top = boxes::within(source, 0..source.length())?;
    let brands = top.first().ok_or(Fault::CutShort)?.bytes(source)?;
    let has_brand = |wanted: &[&[u8]]| brands.chunks_exact(4).any(|brand| wanted.contains(&brand));
    if has_brand(&[b"avif"]) {
        headers.format("AVIF", "image/avif");
        headers.compression("av1");
    } else if has_brand(&[b"heic", b"heix", b"heim", b"heis", b"mif1"]) {
        headers.format("HEIC", "image/heic");
        headers.compression("hevc");
    } else {
        return Err(Fault::NotAnImage("it is a video or a recording"));
    }
    headers.truncated =
        boxes::named(&top, b"mdat").is_some_and(|pixels| pixels.body.end > source.length());
    let meta = required(&top, b"meta")?.body.clone();
    let meta = boxes::within(source, meta.start + 4..meta.end)?;

    let mut primary = Fields::of(source, required(&meta, b"pitm")?)?;
    let primary = primary.take(if primary.version == 0 { 2 } else { 4 })?;
    let store = required(&meta, b"iprp")?.children(source)?;
    let properties = required(&store, b"ipco")?.children(source)?;
    let own: Vec<&Part> =
        property_numbers(Fields::of(source, required(&store, b"ipma")?)?, primary)?
            .into_iter()
            .filter_map(|number| properties.get((number as usize).checked_sub(1)?))
            .collect();

    // A grid states no depth of its own, but its tiles' decoder settings do.
    if let Some(settings) = boxes::named(&properties, b"hvcC").map(|part| part.body.start) {
        let is_grey = source.big(settings + 16, 1)? & 3 == 0;
        headers.samples(
            (source.big(settings + 17, 1)? & 7) + 8,
            if is_grey { 1 } else { 3 },
        );
    }
    let (mut quarter_turns, mut mirror) = (0, None);
    for property in own {
        match (&property.name, property.bytes(source)?) {
            (b"ispe", [_, _, _, _, size @ ..]) if size.len() >= 8 => {
                headers.size(big(&size[..4]), big(&size[4..8]))
            }
            (b"pixi", [_, _, _, _, channels, bits, ..]) => {
                headers.samples((*bits).into(), (*channels).into())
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
    headers.color(if headers.facts.samples_per_pixel == Some(1) {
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
        headers.exif(&block);
    }
    Ok(())
}

fn required<'a>(parts: &'a [Part], name: &[u8; 4]) -> Parsed<&'a Part> {
    boxes::named(parts, name).ok_or(Fault::Damaged("it does not describe its picture"))
}

/// The numbers in a box that opens with a version and flags, taken in turn.
struct Fields {
    version: u64,
    flags: u64,
    bytes: Vec<u8>,
    at: usize,
}

impl Fields {
    fn of(source: &mut Source, part: &Part) -> Parsed<Self> {
        let mut fields = Self {
            version: 0,
            flags: 0,
            bytes: part.bytes(source)?.to_vec(),
            at: 0,
        };
        (fields.version, fields.flags) = (fields.take(1)?, fields.take(3)?);
        Ok(fields)
    }

    fn take(&mut self, size: u64) -> Parsed<u64> {
        let bytes = self
            .bytes
            .get(self.at..self.at + size as usize)
            .ok_or(Fault::Damaged("a table ends too soon"))?;
        self.at += bytes.len();
        Ok(big(bytes))
    }
}

/// Which properties, counted from 1, belong to the item.
fn property_numbers(mut table: Fields, item: u64) -> Parsed<Vec<u64>> {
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

fn exif(source: &mut Source, meta: &[Part]) -> Parsed<Option<Vec<u8>>> {
    let list = required(meta, b"iinf")?.body.clone();
    let first_entry = list.start
        + if source.big(list.start, 1)? == 0 {
            6
        } else {
            8
        };
    for entry in boxes::within(source, first_entry..list.end)? {
        let mut fields = Fields::of(source, &entry)?;
        let item = fields.take(if fields.version < 3 { 2 } else { 4 })?;
        if fields
            .bytes
            .get(fields.at + 2..)
            .is_some_and(|rest| rest.starts_with(b"Exif"))
            && let Some((start, length)) =
                extent(Fields::of(source, required(meta, b"iloc")?)?, item)?
        {
            // The item opens with the distance to its TIFF header.
            let skipped = source.big(start, 4)? + 4;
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
fn extent(mut table: Fields, item: u64) -> Parsed<Option<(u64, u64)>> {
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
