//! Finds the records that a query selects, in one order or another, and counts them.

use foldhash::HashMap;
use rusqlite::params_from_iter;

use super::compile::{CompiledQuery, Selection};
use crate::error::Result;
use crate::model::record::{Audience, Kind, RecordKey};
use crate::store::derived::derive::last_derived_key;
use crate::store::derived::search_index::RANK_SQL;
use crate::store::read::reader::Reader;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SearchOrder {
    /// The best match first; or, with no words to match, as they were entered.
    Relevance,
    Created,
    Title,
    Date,
}

/// Collections first; then each Work in the natural order of ids, followed by its Images and its
/// Intermediate Sets with theirs.
const FAMILY_ORDER: &str = "
    JOIN record r ON r.key = d.record
    LEFT JOIN record o ON o.key = r.of_key
    LEFT JOIN record oo ON oo.key = o.of_key
    LEFT JOIN file f ON f.record = r.key
    WHERE {conditions}
    ORDER BY r.kind <> 'collection', shelf_order(coalesce(oo.id, o.id, r.id)), coalesce(oo.id, o.id, r.id),
             shelf_order(iif(r.kind = 'intermediate', r.id, iif(oo.key, o.id, NULL))),
             iif(r.kind = 'intermediate', r.id, iif(oo.key, o.id, NULL)), r.kind = 'image', r.sequence,
             shelf_order(iif(r.id GLOB '_i-*', coalesce(f.path, r.id), r.id)), r.id";

impl Reader<'_> {
    /// The selected records, in the fixed order of an export: collections down the arrangement, then families.
    pub fn select_in_export_order(&self, selection: &Selection) -> Result<Vec<RecordKey>> {
        let mut keys: Vec<RecordKey> =
            self.select(&self.compile(selection)?, "d.record", FAMILY_ORDER)?;
        let collections = keys.partition_point(|key| {
            self.stored_record(*key)
                .is_ok_and(|record| record.kind == Kind::Collection)
        });
        let mut ranks = HashMap::default();
        let mut pending = self.child_collections(None)?;
        pending.reverse();
        while let Some(key) = pending.pop().filter(|_| collections > 1) {
            ranks.insert(key, ranks.len());
            pending.extend(self.child_collections(Some(key))?.into_iter().rev());
        }
        keys[..collections].sort_by_key(|key| ranks.get(key).copied());
        Ok(keys)
    }

    /// The first of the selected records. Those with no title or no date come last in that order.
    pub fn select_sorted(
        &self,
        selection: &Selection,
        order: SearchOrder,
        most: usize,
    ) -> Result<Vec<RecordKey>> {
        let compiled = self.compile(selection)?;
        let is_public = self.audience == Audience::Public;
        let title = |of: &str| {
            format!(
                "(SELECT text FROM value WHERE record = {of} AND field = 'title' AND NOT (staff_only AND {is_public}) ORDER BY position)"
            )
        };
        let key = match order {
            SearchOrder::Relevance if compiled.is_ranked => format!("{RANK_SQL}, d.record"),
            // The index gives them in this order already, which spares a sort.
            SearchOrder::Relevance | SearchOrder::Created if compiled.uses_search_index => {
                "search.rowid".to_owned()
            }
            SearchOrder::Relevance | SearchOrder::Created => "d.record".to_owned(),
            SearchOrder::Date => format!("first_day(d.dates, {is_public}) NULLS LAST, d.record"),
            SearchOrder::Title => {
                let of = "(SELECT of_key FROM record WHERE key = d.record AND kind = 'image')";
                format!(
                    "title_order(coalesce({}, {})) NULLS LAST, d.record",
                    title("d.record"),
                    title(of)
                )
            }
        };
        self.select(
            &compiled,
            "d.record",
            &format!("WHERE {{conditions}} ORDER BY {key} LIMIT {}", most as i64),
        )
    }

    /// The count of records, with any that were deleted before the newest came. It takes no counting.
    pub fn estimated_record_count(&self) -> Result<u64> {
        Ok(last_derived_key(self.db)?.map_or(0, |key| key.0 as u64))
    }

    pub fn count(&self, selection: &Selection) -> Result<u64> {
        self.count_where(selection, "")
    }

    /// Whether there are more hits than these, which is known without going through them all.
    pub fn has_more_hits_than(&self, selection: &Selection, most: u64) -> Result<bool> {
        Ok(!self
            .select::<RecordKey>(
                &self.compile(selection)?,
                "d.record",
                &format!("WHERE {{conditions}} LIMIT 1 OFFSET {most}"),
            )?
            .is_empty())
    }

    /// How many are Works or Intermediate Sets, how many Images, and how many collections.
    pub fn count_by_kind(&self, selection: &Selection) -> Result<[u64; 3]> {
        let compiled = self.compile(selection)?;
        let what = "count(*), count(*) FILTER (WHERE d.kind = 'image'), count(*) FILTER (WHERE d.kind = 'collection')";
        let counts = self.db.query_row(
            &compiled.to_sql(what, "WHERE {conditions}"),
            params_from_iter(&compiled.params),
            |row| row.try_into(),
        )?;
        let (all, images, collections): (i64, i64, i64) = counts.unwrap_or_default();
        Ok([all - images - collections, images, collections].map(|count| count as u64))
    }

    /// How many records are arranged in a collection or beneath it. A collection counts only if it is in a container.
    pub fn count_in_collection(&self, collection: RecordKey) -> Result<u64> {
        let selection = Selection {
            within: Some(collection),
            ..Selection::default()
        };
        let is_housed = "EXISTS (SELECT 1 FROM housing WHERE housing.record = d.record)";
        self.count_where(
            &selection,
            &format!("AND (d.record <> d.collection OR {is_housed})"),
        )
    }

    fn count_where(&self, selection: &Selection, more: &str) -> Result<u64> {
        let counts = self.select::<i64>(
            &self.compile(selection)?,
            "count(*)",
            &format!("WHERE {{conditions}} {more}"),
        )?;
        Ok(counts.iter().sum::<i64>() as u64)
    }

    fn select<T: rusqlite::types::FromSql>(
        &self,
        compiled: &CompiledQuery,
        what: &str,
        rest: &str,
    ) -> Result<Vec<T>> {
        self.db.query_column(
            &compiled.to_sql(what, rest),
            params_from_iter(&compiled.params),
        )
    }
}
