//! Counts the selected records by heading, decade, collection, kind or format.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;
use rusqlite::params_from_iter;
use rusqlite::types::{FromSqlResult, ValueRef};
use serde::Serialize;

use super::compile::Selection;
use super::features::INGESTED_FILES_SQL;
use crate::error::Result;
use crate::model::date::Decade;
use crate::model::field::ValueType;
use crate::model::location::{CODED_LEVELS, normalize_level, unit_path};
use crate::model::record::{Audience, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_to_alphanumeric, natural_sort_key};
use crate::model::value::Part;
use crate::store::database::facet_data;
use crate::store::read::reader::Reader;

/// A date that spans more decades than this adds only its first ones to the list.
const MAX_DECADES: i64 = 30;

/// A property by which search results can be counted.
#[derive(Clone, Debug, PartialEq)]
pub enum Facet {
    Heading(Selector),
    Decade,
    Level(&'static str),
    Kind,
    Format,
}

impl Facet {
    pub fn parse(name: &str) -> Option<Self> {
        match fold_to_alphanumeric(name).as_str() {
            "decade" | "date" => return Some(Self::Decade),
            "kind" => return Some(Self::Kind),
            "format" => return Some(Self::Format),
            _ => {}
        }
        let level_name = normalize_level(name);
        if let Some(level) = CODED_LEVELS.into_iter().find(|level| *level == level_name) {
            return Some(Self::Level(level));
        }
        let selector = Selector::parse(name)?;
        let has_headings = match &selector {
            Selector::Part(part) => matches!(part, Part::Role | Part::Corporate),
            _ => selector.value_type() == ValueType::Terms,
        };
        has_headings.then_some(Self::Heading(selector))
    }

    pub fn name(&self) -> String {
        match self {
            Self::Heading(selector) => selector.to_string(),
            Self::Decade => "decade".to_owned(),
            Self::Level(level) => (*level).to_owned(),
            Self::Kind => "kind".to_owned(),
            Self::Format => "format".to_owned(),
        }
    }
}

#[derive(Serialize)]
pub struct FacetCount {
    pub field: String,
    pub text: String,
    pub count: u64,
    /// The number of hits that were counted, if that was not all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub among_first: Option<u64>,
}

pub struct FacetResults {
    /// The counts of each requested facet, most frequent first. Decades are in date order.
    pub counts: Vec<Vec<FacetCount>>,
    /// Whether there were more hits than were counted.
    pub is_capped: bool,
}

impl Reader<'_> {
    /// Counts all the hits by one facet.
    pub fn count_facet(&self, selection: &Selection, facet: &Facet) -> Result<Vec<FacetCount>> {
        let mut results = self.count_facets(selection, std::slice::from_ref(facet), u64::MAX)?;
        Ok(results.counts.pop().unwrap_or_default())
    }

    /// Counts the first `max_hits` hits by every facet, in one pass.
    pub fn count_facets(
        &self,
        selection: &Selection,
        facets: &[Facet],
        max_hits: u64,
    ) -> Result<FacetResults> {
        self.read_log.add_open_query();
        // Facets that need the same column share it.
        let mut columns = Vec::new();
        let mut counters = Vec::new();
        for facet in facets {
            let column = column_sql(facet);
            let index = match columns.iter().position(|other| *other == column) {
                Some(index) => index,
                None => {
                    columns.push(column);
                    columns.len() - 1
                }
            };
            counters.push((index, FacetCounter::new(facet)));
        }

        let compiled = self.compile(selection)?;
        // One extra row shows whether there are more hits. To SQLite, -1 means no limit.
        let limit = i64::try_from(max_hits).map_or(-1, |max_hits| max_hits + 1);
        let tail = format!("WHERE {{conditions}} LIMIT {limit}");
        let sql = compiled.to_sql(&columns.join(", "), &tail);
        let params = params_from_iter(&compiled.params);
        let mut hits = 0;
        self.db.for_each_row(&sql, params, |row| {
            hits += 1;
            if hits <= max_hits {
                for (index, counter) in &mut counters {
                    counter.add(row.get_ref(*index)?, self.audience)?;
                }
            }
            Ok(())
        })?;

        let is_capped = hits > max_hits;
        let among_first = is_capped.then_some(max_hits);
        let mut counts = Vec::new();
        for (facet, (_, counter)) in facets.iter().zip(counters) {
            counts.push(sorted_counts(facet, counter.finish(self)?, among_first));
        }
        Ok(FacetResults { counts, is_capped })
    }
}

/// Returns the SQL expression for the value that the facet needs from each hit.
fn column_sql(facet: &Facet) -> String {
    match facet {
        Facet::Heading(_) => facet_data::HEADINGS_SQL.to_owned(),
        Facet::Decade => "d.dates".to_owned(),
        // A collection is not one of its own records.
        Facet::Level(_) => "nullif(d.collection, d.record)".to_owned(),
        Facet::Kind => "d.kind".to_owned(),
        Facet::Format => format!("(SELECT format FROM {INGESTED_FILES_SQL} AND record = d.record)"),
    }
}

fn sorted_counts(
    facet: &Facet,
    mut counts: Vec<(String, u64)>,
    among_first: Option<u64>,
) -> Vec<FacetCount> {
    if *facet != Facet::Decade {
        counts.sort_by_cached_key(|(text, count)| {
            (Reverse(*count), natural_sort_key(text), text.clone())
        });
    }
    counts
        .into_iter()
        .map(|(text, count)| FacetCount {
            field: facet.name(),
            text,
            count,
            among_first,
        })
        .collect()
}

/// The running counts of one facet.
enum FacetCounter<'a> {
    Headings(HeadingCounter<'a>),
    Decades(DecadeCounter),
    Collections {
        level: &'a str,
        counts: HashMap<RecordKey, u64>,
    },
    Texts(HashMap<String, u64>),
}

impl<'a> FacetCounter<'a> {
    fn new(facet: &'a Facet) -> Self {
        match facet {
            Facet::Heading(selector) => Self::Headings(HeadingCounter {
                selector,
                heading_indexes: HashMap::default(),
                occurrences: Vec::new(),
                hit_count: 0,
            }),
            Facet::Decade => Self::Decades(DecadeCounter::default()),
            Facet::Level(level) => Self::Collections {
                level,
                counts: HashMap::default(),
            },
            Facet::Kind | Facet::Format => Self::Texts(HashMap::default()),
        }
    }

    /// Counts one hit, given its value for [`column_sql`].
    fn add(&mut self, value: ValueRef, audience: Audience) -> FromSqlResult<()> {
        if value == ValueRef::Null {
            return Ok(());
        }
        match self {
            Self::Headings(counter) => counter.add(value.as_str()?, audience),
            Self::Decades(counter) => counter.add(value.as_str()?, audience),
            Self::Collections { counts, .. } => {
                *counts.entry(RecordKey(value.as_i64()?)).or_default() += 1;
            }
            Self::Texts(counts) => *counts.entry(value.as_str()?.to_owned()).or_default() += 1,
        }
        Ok(())
    }

    fn finish(self, reader: &Reader) -> Result<Vec<(String, u64)>> {
        match self {
            Self::Headings(counter) => counter.finish(reader),
            Self::Decades(counter) => Ok(counter.finish()),
            Self::Collections { level, counts } => totals_at_level(reader, level, counts),
            Self::Texts(counts) => Ok(counts.into_iter().collect()),
        }
    }
}

#[derive(Default)]
struct DecadeCounter {
    /// The number of hits that cover each range of decades. One hit's ranges never overlap.
    hits_by_range: HashMap<(Decade, Decade), u64>,
    /// Reused for each hit.
    ranges: Vec<(Decade, Decade)>,
}

impl DecadeCounter {
    fn add(&mut self, stored_dates: &str, audience: Audience) {
        self.ranges.clear();
        for span in facet_data::visible_date_spans(stored_dates, "date", audience) {
            let span = span.without_open_ends();
            self.ranges.push((
                Decade::containing(span.first),
                Decade::containing(span.last),
            ));
        }
        self.ranges.sort_unstable();
        let mut counted_until = Decade(i64::MIN);
        for &(first, last) in &self.ranges {
            let first = first.max(Decade(counted_until.0 + 1));
            if first <= last {
                *self.hits_by_range.entry((first, last)).or_default() += 1;
                counted_until = last;
            }
        }
    }

    fn finish(self) -> Vec<(String, u64)> {
        let mut counts = BTreeMap::new();
        for (first, last) in self.hits_by_range.keys() {
            for number in first.0..=last.0.min(first.0 + MAX_DECADES - 1) {
                counts.insert(Decade(number), 0);
            }
        }
        for ((first, last), hits) in self.hits_by_range {
            for (_, count) in counts.range_mut(first..=last) {
                *count += hits;
            }
        }
        counts
            .into_iter()
            .map(|(decade, count)| (decade.label(), count))
            .collect()
    }
}

/// Adds the count of each collection to every collection at `level` that is or contains it.
/// Returns the totals by path.
fn totals_at_level(
    reader: &Reader,
    level: &str,
    counts: HashMap<RecordKey, u64>,
) -> Result<Vec<(String, u64)>> {
    let mut totals: HashMap<String, u64> = HashMap::default();
    for (collection, count) in counts {
        let units = reader.unit_path(Some(collection))?;
        for (index, unit) in units.iter().enumerate() {
            if unit.level.as_deref() == Some(level) {
                *totals.entry(unit_path(&units[..=index])).or_default() += count;
            }
        }
    }
    Ok(totals.into_iter().collect())
}

struct HeadingCounter<'a> {
    selector: &'a Selector,
    /// An index for each distinct heading, so that its term is looked up only once. The key is the
    /// field, a tab and the text.
    heading_indexes: HashMap<String, usize>,
    /// Pairs of a hit's number, counted from 1, and the index of one of its headings.
    occurrences: Vec<(usize, usize)>,
    hit_count: usize,
}

impl HeadingCounter<'_> {
    fn add(&mut self, stored_headings: &str, audience: Audience) {
        self.hit_count += 1;
        let mut key = String::new();
        for (field, text) in facet_data::visible_lines(stored_headings, audience) {
            if !self.selector.covers(field) {
                continue;
            }
            key.clear();
            key.extend([field, "\t", text]);
            let index = match self.heading_indexes.get(&key) {
                Some(&index) => index,
                None => {
                    let index = self.heading_indexes.len();
                    self.heading_indexes.insert(key.clone(), index);
                    index
                }
            };
            self.occurrences.push((self.hit_count, index));
        }
    }

    /// Returns the count of each heading. A term's variants are counted under its preferred label,
    /// and the spellings of any other heading under the most frequent one.
    fn finish(self, reader: &Reader) -> Result<Vec<(String, u64)>> {
        let mut spellings = vec![HeadingSpelling::default(); self.heading_indexes.len()];
        let mut groups = HashMap::default();
        for (key, &index) in &self.heading_indexes {
            let (field, text) = key.split_once('\t').unwrap_or_default();
            let text = match reader.term_for_heading(field, text, |_| true)? {
                Some(term) => term.label,
                None => text.to_owned(),
            };
            let next_group = groups.len();
            spellings[index] = HeadingSpelling {
                group: *groups.entry(label_key(&text)).or_insert(next_group),
                text,
                count: 0,
            };
        }

        // No record is counted twice in one group.
        let mut last_hit_by_group = vec![0; groups.len()];
        for (hit, index) in self.occurrences {
            let spelling = &mut spellings[index];
            if last_hit_by_group[spelling.group] != hit {
                last_hit_by_group[spelling.group] = hit;
                spelling.count += 1;
            }
        }

        spellings.sort_unstable();
        let mut counts = Vec::new();
        for group in spellings.chunk_by(|a, b| a.group == b.group) {
            // Unlike `max_by_key`, `min_by_key` takes the first in a tie.
            let most_frequent = group
                .chunk_by(|a, b| a.text == b.text)
                .min_by_key(|same_text| Reverse(total_count(same_text)));
            if let Some(same_text) = most_frequent {
                counts.push((same_text[0].text.clone(), total_count(group)));
            }
        }
        Ok(counts)
    }
}

fn total_count(spellings: &[HeadingSpelling]) -> u64 {
    spellings.iter().map(|spelling| spelling.count).sum()
}

/// A heading in one field, as written or as its term's preferred label.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct HeadingSpelling {
    /// Spellings that differ only in case, accents or punctuation share a group.
    group: usize,
    text: String,
    count: u64,
}
