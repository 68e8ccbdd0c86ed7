//! Lists the spellings that records use in a field, and the authority records.

use foldhash::{HashMap, HashSet};

use super::reader::Reader;
use crate::error::Result;
use crate::model::record::{Audience, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::TermKey;

/// A heading exactly as some records have it.
pub struct Spelling {
    pub text: String,
    /// The records that have it as a value of their own.
    pub records: Vec<RecordKey>,
}

impl Reader<'_> {
    /// Returns the spellings in alphabetical order. Only staff get any.
    pub fn spellings(&self, selector: &Selector) -> Result<Vec<Spelling>> {
        if self.audience != Audience::Staff {
            return Ok(Vec::new());
        }
        let mut records_by_text: HashMap<String, Vec<RecordKey>> = HashMap::default();
        let sql =
            "SELECT record, field, text, details ->> '$.corporate', details ->> '$.role' FROM value
                   WHERE field LIKE ? ORDER BY record";
        let element = selector.field().element().to_owned();
        self.db.for_each_row(sql, [element + "%"], |row| {
            let record = row.get(0)?;
            let field = row.get_ref(1)?.as_str()?;
            for (name, column) in [(field, 2), ("creator.corporate", 3), ("creator.role", 4)] {
                if selector.covers(name)
                    && let Some(text) = row.get_ref(column)?.as_str_or_null()?
                    && !text.is_empty()
                {
                    let records = records_by_text.entry(text.to_owned()).or_default();
                    if records.last() != Some(&record) {
                        records.push(record);
                    }
                }
            }
            Ok(())
        })?;
        let mut spellings: Vec<Spelling> = records_by_text
            .into_iter()
            .map(|(text, records)| Spelling { text, records })
            .collect();
        spellings.sort_unstable_by(|a, b| a.text.cmp(&b.text));
        Ok(spellings)
    }

    /// Returns the key of each pair of headings that is kept apart.
    pub fn distinct_heading_keys(&self) -> Result<HashSet<i64>> {
        if self.db.is_schema_1()? {
            return Ok(HashSet::default());
        }
        Ok(self
            .db
            .query_column("SELECT key FROM distinct_headings", [])?
            .into_iter()
            .collect())
    }

    /// Returns the key and preferred name of each authority record, in order, whether or not the
    /// audience may know of it.
    pub fn authority_names(&self) -> Result<Vec<(TermKey, String)>> {
        if self.db.is_schema_1()? {
            return Ok(Vec::new());
        }
        let sql = "SELECT term, text FROM authority CROSS JOIN term_label USING (term) WHERE position = 0 ORDER BY label_key";
        self.db.query_rows(sql, [], |row| row.try_into())
    }
}
