//! Finds the records that a query selects, in a given order, and counts them.

use foldhash::{HashMap, HashSet};
use rusqlite::params_from_iter;
use rusqlite::types::FromSql;

use super::compile::{CompiledQuery, Selection};
use crate::error::Result;
use crate::model::field::Field;
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::selector::Selector;
use crate::model::text::fold_case;
use crate::model::value::Value;
use crate::store::database::connection::Db;
use crate::store::derived::derive::last_derived_key;
use crate::store::derived::search_index::RANK_SQL;
use crate::store::read::reader::Reader;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SearchOrder {
    /// The best match first, or in order of creation if the query has no words to rank by.
    Relevance,
    Created,
    Title,
    Date,
}

/// Sorts collections first, then each Work, followed by its Images and by its Intermediate Sets
/// with their Images. The ids that staff gave sort naturally. A generated id is a digest, so those
/// records come first, by list position.
fn export_order_sql(db: &Db) -> Result<String> {
    let work_position = db.list_position_sql("w")?;
    let set_position = db.list_position_sql("s")?;
    let position = db.list_position_sql("r")?;
    Ok(format!(
        "JOIN record r ON r.key = d.record
         LEFT JOIN record o ON o.key = r.of_key
         JOIN record w ON w.key = coalesce(o.of_key, o.key, r.key)
         LEFT JOIN record s
             ON s.key = iif(r.kind = 'intermediate', r.key, iif(o.of_key, o.key, NULL))
         LEFT JOIN file f ON f.record = r.key
         WHERE {{conditions}}
         ORDER BY r.kind <> 'collection',
             id_order(w.id), iif(w.id GLOB '_?-*', w.provisional, w.id),
             {work_position}, w.key,
             s.key IS NOT NULL, id_order(s.id), {set_position}, s.key,
             r.kind = 'image', r.sequence,
             coalesce(id_order(r.id), shelf_order(f.path)) NULLS LAST, {position}, r.key"
    ))
}

impl Reader<'_> {
    /// Returns the selected records in the fixed order of an export: collections in the order of
    /// the arrangement, then each Work with the records beneath it.
    pub fn select_in_export_order(&self, selection: &Selection) -> Result<Vec<RecordKey>> {
        let compiled = self.compile(selection)?;
        let mut keys: Vec<RecordKey> =
            self.select_column(&compiled, "d.record", &export_order_sql(self.db)?)?;
        let collection_count = keys.partition_point(|key| {
            self.stored_record(*key)
                .is_ok_and(|record| record.kind == Kind::Collection)
        });
        if collection_count > 1 {
            let ranks = self.depth_first_collection_ranks()?;
            keys[..collection_count].sort_by_key(|key| ranks.get(key).copied());
        }
        Ok(keys)
    }

    /// Returns the records that have a value of their own with this text, ignoring letter case.
    pub fn find_by_exact_text(&self, field: &str, text: &str) -> Result<Vec<RecordKey>> {
        let field = Field::from_name(field);
        let wanted = fold_case(text);
        self.find_by_value(field.element(), text, |value| {
            value.field == field && fold_case(&value.text) == wanted
        })
    }

    /// Returns the records that have this text as any of their other numbers, such as a `unitid`.
    pub fn find_by_id_number(&self, text: &str) -> Result<Vec<RecordKey>> {
        let wanted = fold_case(text);
        self.find_by_value("id_number", text, |value| {
            value.field.element() == "id_number" && fold_case(&value.text) == wanted
        })
    }

    /// Returns the records that have a wanted link with these words.
    pub fn find_by_link(
        &self,
        words: &str,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<RecordKey>> {
        self.find_by_value("link", words, |value| {
            value.field.element() == "link" && is_wanted(&value.text)
        })
    }

    /// Searches an element for the words of `text`, and keeps the records that have a wanted value.
    fn find_by_value(
        &self,
        element: &str,
        text: &str,
        is_wanted: impl Fn(&Value) -> bool,
    ) -> Result<Vec<RecordKey>> {
        let Some(phrase) = Phrase::new(text) else {
            return Ok(Vec::new());
        };
        let selector = Selector::Element(Field::from_name(element));
        let selection = Selection {
            query: Query::Is(QueryCondition::Field(selector, phrase)),
            ..Selection::default()
        };

        let mut keys = Vec::new();
        for key in self.select_in_export_order(&selection)? {
            if self.record(key)?.values.iter().any(&is_wanted) {
                keys.push(key);
            }
        }
        Ok(keys)
    }

    /// Returns the position of each collection in a depth-first walk of the arrangement.
    fn depth_first_collection_ranks(&self) -> Result<HashMap<RecordKey, usize>> {
        let mut ranks = HashMap::default();
        let mut pending = self.child_collections(None)?;
        pending.reverse();
        while let Some(key) = pending.pop() {
            ranks.insert(key, ranks.len());
            pending.extend(self.child_collections(Some(key))?.into_iter().rev());
        }
        Ok(ranks)
    }

    /// Returns the first `limit` selected records. When sorting by title or date, the records that
    /// have none come last.
    pub fn select_sorted(
        &self,
        selection: &Selection,
        order: SearchOrder,
        limit: usize,
    ) -> Result<Vec<RecordKey>> {
        let compiled = self.compile(selection)?;
        if !compiled.has_page_hits || matches!(order, SearchOrder::Title | SearchOrder::Date) {
            return self.select_first(&compiled, order, limit);
        }
        // Records that have the words in their description come before those that have them on a page.
        let mut keys = self.select_first(&self.compile_with(selection, false)?, order, limit)?;
        if keys.len() < limit {
            let described: HashSet<RecordKey> = keys.iter().copied().collect();
            let all = self.select_first(&compiled, order, limit)?;
            keys.extend(all.into_iter().filter(|key| !described.contains(key)));
            keys.truncate(limit);
        }
        Ok(keys)
    }

    fn select_first(
        &self,
        compiled: &CompiledQuery,
        order: SearchOrder,
        limit: usize,
    ) -> Result<Vec<RecordKey>> {
        self.read_log.add_open_query();
        let order_by = order_by_sql(compiled, order, self.audience);
        let limit = limit as i64;
        let tail = format!("WHERE {{conditions}} ORDER BY {order_by} LIMIT {limit}");
        self.select_column(compiled, "d.record", &tail)
    }

    /// Estimates the number of records from the highest key, without counting them. The estimate
    /// includes records that were deleted before the newest one was created.
    pub fn estimated_record_count(&self) -> Result<u64> {
        Ok(self.last_key()?.0 as u64)
    }

    /// Returns the key of the newest record, or 0 in an empty catalog.
    pub fn last_key(&self) -> Result<RecordKey> {
        Ok(last_derived_key(self.db)?.unwrap_or(RecordKey(0)))
    }

    pub fn count(&self, selection: &Selection) -> Result<u64> {
        self.count_hits(selection, "WHERE {conditions}")
    }

    /// Whether there are more than `limit` hits. This is faster than counting them all.
    pub fn has_more_hits_than(&self, selection: &Selection, limit: u64) -> Result<bool> {
        let compiled = self.compile(selection)?;
        let tail = format!("WHERE {{conditions}} LIMIT 1 OFFSET {limit}");
        let next_hit: Vec<RecordKey> = self.select_column(&compiled, "d.record", &tail)?;
        Ok(!next_hit.is_empty())
    }

    /// Counts the selected records as `[Works and Intermediate Sets, Images, collections]`.
    pub fn count_by_kind(&self, selection: &Selection) -> Result<[u64; 3]> {
        let compiled = self.compile(selection)?;
        let columns = "count(*),
                       count(*) FILTER (WHERE d.kind = 'image'),
                       count(*) FILTER (WHERE d.kind = 'collection')";
        let counts = self.db.query_row(
            &compiled.to_sql(columns, "WHERE {conditions}"),
            params_from_iter(&compiled.params),
            |row| row.try_into(),
        )?;
        let (all, images, collections): (i64, i64, i64) = counts.unwrap_or_default();
        Ok([all - images - collections, images, collections].map(|count| count as u64))
    }

    /// Counts the records arranged in or beneath a collection. A collection is itself counted only
    /// if it is in a container.
    pub fn count_in_collection(&self, collection: RecordKey) -> Result<u64> {
        let selection = Selection {
            within: Some(collection),
            ..Selection::default()
        };
        let tail = "WHERE {conditions} AND (
                        d.record <> d.collection
                        OR EXISTS (SELECT 1 FROM housing WHERE housing.record = d.record)
                    )";
        let count = self
            .collection_sizes
            .get_or_load(collection, || self.count_hits(&selection, tail).map(Some))?;
        Ok(count.map_or(0, |count| *count))
    }

    fn count_hits(&self, selection: &Selection, tail: &str) -> Result<u64> {
        let compiled = self.compile(selection)?;
        let counts: Vec<i64> = self.select_column(&compiled, "count(*)", tail)?;
        Ok(counts.iter().sum::<i64>() as u64)
    }

    /// Runs a compiled query. See [`CompiledQuery::to_sql`] for `tail`.
    fn select_column<T: FromSql>(
        &self,
        compiled: &CompiledQuery,
        column: &str,
        tail: &str,
    ) -> Result<Vec<T>> {
        let sql = compiled.to_sql(column, tail);
        self.db
            .query_column(&sql, params_from_iter(&compiled.params))
    }
}

fn order_by_sql(compiled: &CompiledQuery, order: SearchOrder, audience: Audience) -> String {
    let is_public = audience == Audience::Public;
    match order {
        SearchOrder::Relevance if compiled.is_ranked => format!("{RANK_SQL}, d.record"),
        // The search index already returns its rows in this order, which avoids a sort.
        SearchOrder::Relevance | SearchOrder::Created if compiled.uses_search_index => {
            "search.rowid".to_owned()
        }
        SearchOrder::Relevance | SearchOrder::Created => "d.record".to_owned(),
        SearchOrder::Date => format!("first_day(d.dates, {is_public}) NULLS LAST, d.record"),
        SearchOrder::Title => {
            // An untitled Image sorts by the title of the record that it depicts.
            let depicted = "(SELECT of_key FROM record WHERE key = d.record AND kind = 'image')";
            let title = first_title_sql("d.record", is_public);
            let fallback = first_title_sql(depicted, is_public);
            format!("title_order(coalesce({title}, {fallback})) NULLS LAST, d.record")
        }
    }
}

/// SQL expression: the first visible title of the record whose key is `key_sql`.
fn first_title_sql(key_sql: &str, is_public: bool) -> String {
    format!(
        "(SELECT text FROM value
          WHERE record = {key_sql} AND field = 'title' AND NOT (staff_only AND {is_public})
          ORDER BY position)"
    )
}
