//! The order of the records that share a container.

use super::reader::Reader;
use crate::error::Result;
use crate::model::id::Id;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::natural_sort_key;

/// A sort key. The variants sort in the order in which they are declared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemOrder {
    /// A component of a finding aid: the sequence and key of each collection above it, from the
    /// top down, and then its own.
    Arrangement(Vec<(u32, RecordKey)>),
    /// The natural order of the id that staff gave, or else of a scan's path.
    Name(String, RecordKey),
    /// A generated id is a digest, so the order of creation is used instead.
    Creation(RecordKey),
}

impl Reader<'_> {
    /// Returns the key that sorts a record among the others in its container.
    pub fn item_order(&self, key: RecordKey) -> Result<ItemOrder> {
        // A list calls this for every record, so the record's values are not loaded.
        let sql = "SELECT id, kind, parent, sequence, path
                   FROM record LEFT JOIN file ON file.record = key
                   WHERE key = ?";
        type ItemOrderRow = (Id, Kind, Option<RecordKey>, Option<u32>, Option<String>);
        let row: Option<ItemOrderRow> = self.db.query_row(sql, [key], |row| row.try_into())?;
        let Some((id, kind, parent, sequence, path)) = row else {
            return Ok(ItemOrder::Creation(key));
        };
        // The sequence of an Image or an Intermediate Set counts within its Work.
        if let (Kind::Work | Kind::Collection, Some(sequence)) = (kind, sequence) {
            let mut steps = vec![(sequence, key)];
            for (ancestor_key, ancestor) in self.stored_chain(parent, |record| record.parent)? {
                steps.push((ancestor.sequence.unwrap_or(u32::MAX), ancestor_key));
            }
            steps.reverse();
            return Ok(ItemOrder::Arrangement(steps));
        }
        if !id.is_generated() {
            return Ok(ItemOrder::Name(natural_sort_key(id.as_str()), key));
        }
        match path {
            Some(path) => Ok(ItemOrder::Name(natural_sort_key(&path), key)),
            None => Ok(ItemOrder::Creation(key)),
        }
    }
}
