//! The nested boxes that JPEG 2000 and HEIF files are made of.

use std::ops::Range;

use crate::scan::bounded_reader::{BoundedReader, ScanResult};

/// A box's name, and where its content lies.
#[derive(Clone, Debug)]
pub struct IsoBox {
    pub name: [u8; 4],
    pub body: Range<u64>,
}

/// The boxes that stand side by side in a stretch of the file. The last may claim to run past its end.
pub fn read_boxes(source: &mut BoundedReader, stretch: Range<u64>) -> ScanResult<Vec<IsoBox>> {
    let end = stretch.end.min(source.length());
    let mut parts = Vec::new();
    let mut at = stretch.start;
    while at.saturating_add(8) <= end {
        let (header, length) = match source.read_be(at, 4)? {
            0 => (8, end - at),
            1 => (16, source.read_be(at + 8, 8)?),
            length => (8, length),
        };
        if length < header {
            break;
        }
        let next = at.saturating_add(length);
        parts.push(IsoBox {
            name: source.read_fourcc(at + 4)?,
            body: at + header..next,
        });
        at = next;
    }
    Ok(parts)
}

pub fn find_box<'a>(parts: &'a [IsoBox], name: &[u8; 4]) -> Option<&'a IsoBox> {
    parts.iter().find(|part| part.name == *name)
}

impl IsoBox {
    pub fn bytes<'s>(&self, source: &'s mut BoundedReader) -> ScanResult<&'s [u8]> {
        source.read(self.body.start, self.body.end - self.body.start)
    }

    pub fn children(&self, source: &mut BoundedReader) -> ScanResult<Vec<IsoBox>> {
        read_boxes(source, self.body.clone())
    }
}
