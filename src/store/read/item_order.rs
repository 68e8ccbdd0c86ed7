//! The order of the records that share a container.

use super::reader::Reader;
use crate::error::Result;
use crate::model::id::Id;
use crate::model::record::{Key, Kind};
use crate::model::text::natural;

/// A sort key. The variants sort in the order in which they are declared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemOrder {
    /// A component of a finding aid: its sequence and key, after those of each collection above it.
    Arranged(Vec<(u32, Key)>),
    /// The natural order of the id that staff gave, or else of a scan's path.
    Named(String, Key),
    /// An id that the program made is a digest, so the order of entry stands in for it.
    Entered(Key),
}

impl Reader<'_> {
    /// Where a record stands among the others in its container.
    pub fn item_order(&self, key: Key) -> Result<ItemOrder> {
        // A list asks this of every record, so the values are not loaded.
        let sql = "SELECT id, kind, parent, sequence, path FROM record LEFT JOIN file ON file.record = key WHERE key = ?";
        type Row = (Id, Kind, Option<Key>, Option<u32>, Option<String>);
        let row: Option<Row> = self.db.row(sql, [key], |row| row.try_into())?;
        let Some((id, kind, parent, sequence, path)) = row else {
            return Ok(ItemOrder::Entered(key));
        };
        // The sequence of an Image or an Intermediate Set counts within its Work.
        if let (Kind::Work | Kind::Collection, Some(sequence)) = (kind, sequence) {
            let mut steps = vec![(sequence, key)];
            for (above, collection) in self.stored_chain(parent, |record| record.parent)? {
                steps.push((collection.sequence.unwrap_or(u32::MAX), above));
            }
            steps.reverse();
            return Ok(ItemOrder::Arranged(steps));
        }
        if !id.is_made() {
            return Ok(ItemOrder::Named(natural(id.as_str()), key));
        }
        match path {
            Some(path) => Ok(ItemOrder::Named(natural(&path), key)),
            None => Ok(ItemOrder::Entered(key)),
        }
    }
}
