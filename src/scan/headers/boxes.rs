//! The nested boxes that JPEG 2000 and HEIF files are made of.

use std::ops::Range;

use crate::scan::source::{Parsed, Source};

/// A box's name, and where its content lies.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: [u8; 4],
    pub body: Range<u64>,
}

/// The boxes that stand side by side in a stretch of the file. The last may claim to run past its end.
pub fn within(source: &mut Source, stretch: Range<u64>) -> Parsed<Vec<Part>> {
    let end = stretch.end.min(source.length());
    let mut parts = Vec::new();
    let mut at = stretch.start;
    while at.saturating_add(8) <= end {
        let (header, length) = match source.big(at, 4)? {
            0 => (8, end - at),
            1 => (16, source.big(at + 8, 8)?),
            length => (8, length),
        };
        if length < header {
            break;
        }
        let next = at.saturating_add(length);
        parts.push(Part {
            name: source.name(at + 4)?,
            body: at + header..next,
        });
        at = next;
    }
    Ok(parts)
}

pub fn named<'a>(parts: &'a [Part], name: &[u8; 4]) -> Option<&'a Part> {
    parts.iter().find(|part| part.name == *name)
}

impl Part {
    pub fn bytes<'s>(&self, source: &'s mut Source) -> Parsed<&'s [u8]> {
        source.read(self.body.start, self.body.end - self.body.start)
    }

    pub fn children(&self, source: &mut Source) -> Parsed<Vec<Part>> {
        within(source, self.body.clone())
    }
}
