//! Looks up records by id or UUID, and suggests a similar id when there is no match.

use uuid::Uuid;

use super::reader::Reader;
use crate::error::{Hint, Problem, Remedy, Result};
use crate::model::file::common_suffix_components;
use crate::model::id::Id;
use crate::model::record::RecordKey;
use crate::model::text::{closest_match, fold_case, normalize, quoted};

impl Reader<'_> {
    pub fn find_by_id(&self, id: &str) -> Result<Option<RecordKey>> {
        let sql = "SELECT key FROM record WHERE id_key = ?";
        let key = self.keys_by_id.get_or_load(id.to_owned(), || {
            Ok(self.query_visible_keys(sql, [fold_case(id)])?.pop())
        })?;
        Ok(key.map(|key| *key))
    }

    pub fn find_by_uuid(&self, uuid: Uuid) -> Result<Option<RecordKey>> {
        let sql = "SELECT key FROM record WHERE uuid = ?";
        Ok(self.query_visible_keys(sql, [uuid.as_bytes()])?.pop())
    }

    pub fn find_by_id_or_uuid(&self, id: &str) -> Result<Option<RecordKey>> {
        if let Some(key) = self.find_by_id(id)? {
            return Ok(Some(key));
        }
        match id.parse() {
            Ok(uuid) => self.find_by_uuid(uuid),
            Err(_) => Ok(None),
        }
    }

    /// Resolves what a user typed to a record. Tries it as an id or UUID, then as the file name of
    /// exactly one scan, and then as a collection's path of codes.
    pub fn require_record(&self, typed: &str) -> Result<RecordKey> {
        if let Some(key) = self.find_by_id_or_uuid(&normalize(typed))? {
            return Ok(key);
        }
        if let [scan] = self.find_by_file_name(typed)?[..]
            && let Some(file) = &self.stored_record(scan)?.file
            && common_suffix_components(&file.path, typed) > 0
        {
            return Ok(scan);
        }
        match self.find_unit(typed)? {
            Some(collection) => Ok(collection),
            None => Err(self.unknown_id_problem(typed)?.into()),
        }
    }

    /// Returns the problem that no record has this id, suggesting a similar id if there is one.
    pub fn unknown_id_problem(&self, id: &str) -> Result<Problem> {
        let hint = match self.most_similar_id(id)? {
            Some((_, similar)) => Hint::from(format!("did you mean {}?", quoted(similar.as_str()))),
            None => {
                let query = id.to_owned();
                Hint::new("look for the record", Remedy::Search { query })
            }
        };
        Ok(Id::unknown_problem(id).hint(hint))
    }

    /// Returns the id, among the latest records, that `typed` is most likely a misspelling of.
    pub fn most_similar_id(&self, typed: &str) -> Result<Option<(RecordKey, Id)>> {
        let sql = "SELECT id FROM record ORDER BY key DESC LIMIT 50000";
        let ids: Vec<Id> = self.db.query_column(sql, [])?;
        let Some(similar) = closest_match(typed, ids.into_iter().rev()) else {
            return Ok(None);
        };
        Ok(self.find_by_id(similar.as_str())?.map(|key| (key, similar)))
    }

    /// Returns the generated `id` if it is free, and otherwise a new id derived from it. It can be
    /// taken because a record keeps its id when its code or file changes.
    pub fn unused_id(&self, mut id: Id) -> Result<Id> {
        while self.find_by_id(id.as_str())?.is_some() {
            let kind_letter = id.as_str().chars().nth(1).unwrap_or('w');
            id = Id::generate(kind_letter, [id.as_str()]);
        }
        Ok(id)
    }
}
