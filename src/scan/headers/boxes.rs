//! Parses the nested boxes that JPEG 2000 and HEIF files consist of.

use std::ops::Range;

use crate::scan::bounded_reader::BoundedReader;
use crate::scan::error::ScanResult;

/// A box's type code and the byte range of its content.
#[derive(Clone, Debug)]
pub struct IsoBox {
    pub name: [u8; 4],
    pub body: Range<u64>,
}

/// Reads the sibling boxes in a byte range. The last box may extend past the end of the range.
pub fn read_boxes(source: &mut BoundedReader, range: Range<u64>) -> ScanResult<Vec<IsoBox>> {
    let end = range.end.min(source.length());
    let mut boxes = Vec::new();
    let mut position = range.start;
    while position.saturating_add(8) <= end {
        // A length of 0 means "to the end", and 1 means that a 64-bit length follows the name.
        let (header_length, length) = match source.read_be(position, 4)? {
            0 => (8, end - position),
            1 => (16, source.read_be(position + 8, 8)?),
            length => (8, length),
        };
        if length < header_length {
            break;
        }
        let next = position.saturating_add(length);
        boxes.push(IsoBox {
            name: source.read_fourcc(position + 4)?,
            body: position + header_length..next,
        });
        position = next;
    }
    Ok(boxes)
}

pub fn find_box<'a>(boxes: &'a [IsoBox], name: &[u8; 4]) -> Option<&'a IsoBox> {
    boxes.iter().find(|candidate| candidate.name == *name)
}

impl IsoBox {
    pub fn bytes<'s>(&self, source: &'s mut BoundedReader) -> ScanResult<&'s [u8]> {
        source.read(self.body.start, self.body.end - self.body.start)
    }

    pub fn children(&self, source: &mut BoundedReader) -> ScanResult<Vec<IsoBox>> {
        read_boxes(source, self.body.clone())
    }
}
