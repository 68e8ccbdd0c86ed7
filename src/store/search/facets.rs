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
use crate::model::field::ValueType;
use crate::model::location::{CODED_LEVELS, normalize_level, unit_path};
use crate::model::record::{Audience, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_to_alphanumeric, natural_sort_key};
use crate::model::value::Part;
use crate::store::database::facet_data;
use crate::store::read::reader::Reader;

/// A date that spans more decades than this is counted only in its first ones.
const MOST_DECADES: usize = 30;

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
        let is_terms = |selector: &Selector| match selector {
            Selector::Part(part) => matches!(part, Part::Role | Part::Corporate),
            _ => selector.value_type() == ValueType::Terms,
        };
        match fold_to_alphanumeric(name).as_str() {
            "decade" | "date" => Some(Self::Decade),
            "kind" => Some(Self::Kind),
            "format" => Some(Self::Format),
            _ => (CODED_LEVELS
                .into_iter()
                .find(|level| *level == normalize_level(name))
                .map(Self::Level))
            .or_else(|| Selector::parse(name).filter(is_terms).map(Self::Heading)),
        }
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
    /// If there were more hits than were counted, how many were.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub among_first: Option<u64>,
}

/// The tallies of each facet that was asked for: the commonest first, but decades in their own order.
pub struct FacetResults {
    pub counts: Vec<Vec<FacetCount>>,
    /// Whether there were more hits than were counted.
    pub is_capped: bool,
}

impl Reader<'_> {
    /// One facet, among all the hits.
    pub fn count_facet(&self, selection: &Selection, facet: &Facet) -> Result<Vec<FacetCount>> {
        Ok(self
            .count_facets(selection, std::slice::from_ref(facet), u64::MAX)?
            .counts
            .pop()
            .unwrap_or_default())
    }

    /// Counts the first so many hits by every facet, in one pass.
    pub fn count_facets(
        &self,
        selection: &Selection,
        facets: &[Facet],
        most: u64,
    ) -> Result<FacetResults> {
        let (mut columns, mut counters) = (Vec::new(), Vec::new());
        for (column, counter) in facets.iter().map(FacetCounter::of) {
            let at = columns.iter().position(|other| *other == column);
            counters.push((at.unwrap_or(columns.len()), counter));
            columns.extend(at.is_none().then_some(column));
        }
        let (compiled, limit) = (
            self.compile(selection)?,
            i64::try_from(most).map_or(-1, |most| most + 1),
        );
        let sql = compiled.to_sql(
            &columns.join(", "),
            &format!("WHERE {{conditions}} LIMIT {limit}"),
        );
        let mut hits = 0;
        self.db
            .for_each_row(&sql, params_from_iter(&compiled.params), |row| {
                hits += 1;
                let mut counters = counters.iter_mut().filter(|_| hits <= most);
                counters.try_for_each(|(at, counter)| {
                    Ok(counter.add(row.get_ref(*at)?, self.audience)?)
                })
            })?;
        let among_first = (hits > most).then_some(most);
        let tallies = facets.iter().zip(counters).map(|(facet, (_, counter))| {
            let mut counts = counter.finish(self)?;
            if *facet != Facet::Decade {
                counts.sort_by_cached_key(|(text, count)| {
                    (Reverse(*count), natural_sort_key(text), text.clone())
                });
            }
            Ok(counts
                .into_iter()
                .map(|(text, count)| FacetCount {
                    field: facet.name(),
                    text,
                    count,
                    among_first,
                })
                .collect())
        });
        Ok(FacetResults {
            counts: tallies.collect::<Result<_>>()?,
            is_capped: among_first.is_some(),
        })
    }
}

/// What one facet has seen of the hits so far.
enum FacetCounter<'a> {
    Headings(HeadingCounter<'a>),
    Decades(BTreeMap<i64, u64>),
    Collections(&'a str, HashMap<RecordKey, u64>),
    Texts(HashMap<String, u64>),
}

impl<'a> FacetCounter<'a> {
    /// With what it needs of each hit, in SQL.
    fn of(facet: &'a Facet) -> (String, Self) {
        match facet {
            Facet::Heading(selector) => {
                let headings = HeadingCounter {
                    selector,
                    heading_indexes: HashMap::default(),
                    occurrences: Vec::new(),
                    hit_count: 0,
                };
                (
                    facet_data::HEADINGS_SQL.to_owned(),
                    Self::Headings(headings),
                )
            }
            Facet::Decade => ("d.dates".to_owned(), Self::Decades(BTreeMap::new())),
            // A collection is not one of its own records.
            Facet::Level(level) => (
                "nullif(d.collection, d.record)".to_owned(),
                Self::Collections(level, HashMap::default()),
            ),
            Facet::Kind => ("d.kind".to_owned(), Self::Texts(HashMap::default())),
            Facet::Format => (
                format!("(SELECT format FROM {INGESTED_FILES_SQL} AND record = d.record)"),
                Self::Texts(HashMap::default()),
            ),
        }
    }

    fn add(&mut self, cell: ValueRef, audience: Audience) -> FromSqlResult<()> {
        match self {
            _ if cell == ValueRef::Null => {}
            Self::Headings(headings) => headings.add(cell.as_str()?, audience),
            Self::Decades(counts) => {
                let mut decades = Vec::new();
                for span in facet_data::visible_date_spans(cell.as_str()?, "date", audience) {
                    let [first, last] = [
                        span.without_open_ends().first,
                        span.without_open_ends().last,
                    ]
                    .map(|day| day.div_euclid(100_000));
                    decades.extend((first..=last).take(MOST_DECADES));
                }
                decades.sort_unstable();
                decades.dedup();
                decades
                    .into_iter()
                    .for_each(|decade| *counts.entry(decade).or_default() += 1);
            }
            Self::Collections(_, counts) => {
                *counts.entry(RecordKey(cell.as_i64()?)).or_default() += 1
            }
            Self::Texts(counts) => *counts.entry(cell.as_str()?.to_owned()).or_default() += 1,
        }
        Ok(())
    }

    fn finish(self, reader: &Reader) -> Result<Vec<(String, u64)>> {
        match self {
            Self::Headings(headings) => headings.finish(reader),
            Self::Decades(counts) => {
                let name = |decade: i64| match decade {
                    0.. => format!("{}s", decade * 10),
                    _ => format!("{}-{} BCE", -decade * 10, -decade * 10 - 9),
                };
                Ok(counts
                    .into_iter()
                    .map(|(decade, count)| (name(decade), count))
                    .collect())
            }
            Self::Collections(level, collections) => {
                let mut counts: HashMap<String, u64> = HashMap::default();
                for (collection, count) in collections {
                    let units = reader.unit_path(Some(collection))?;
                    if let Some(at) = units
                        .iter()
                        .rposition(|unit| unit.level.as_deref() == Some(level))
                    {
                        *counts.entry(unit_path(&units[..=at])).or_default() += count;
                    }
                }
                Ok(counts.into_iter().collect())
            }
            Self::Texts(counts) => Ok(counts.into_iter().collect()),
        }
    }
}

struct HeadingCounter<'a> {
    selector: &'a Selector,
    /// Each distinct heading, after its field and a tab, has a number, so that its term is looked up once.
    heading_indexes: HashMap<String, usize>,
    /// A hit's number and a heading's.
    occurrences: Vec<(usize, usize)>,
    hit_count: usize,
}

impl HeadingCounter<'_> {
    fn add(&mut self, stored: &str, audience: Audience) {
        self.hit_count += 1;
        let mut line = String::new();
        for (field, text) in facet_data::visible_lines(stored, audience)
            .filter(|(field, _)| self.selector.covers(field))
        {
            line.clear();
            line.extend([field, "\t", text]);
            let (known, next) = (
                self.heading_indexes.get(&line).copied(),
                self.heading_indexes.len(),
            );
            self.occurrences.push((
                self.hit_count,
                known.unwrap_or_else(|| *self.heading_indexes.entry(line.clone()).or_insert(next)),
            ));
        }
    }

    /// A term's variants are counted under its preferred label, and other spellings under the commonest.
    fn finish(self, reader: &Reader) -> Result<Vec<(String, u64)>> {
        let (mut spellings, mut groups) = (
            vec![HeadingSpelling::default(); self.heading_indexes.len()],
            HashMap::default(),
        );
        for (line, number) in &self.heading_indexes {
            let (field, text) = line.split_once('\t').unwrap_or_default();
            let text = reader
                .term_for_heading(field, text, |_| true)?
                .map_or_else(|| text.to_owned(), |term| term.label);
            let next = groups.len();
            spellings[*number] = HeadingSpelling {
                group: *groups.entry(label_key(&text)).or_insert(next),
                text,
                count: 0,
            };
        }
        // No record is counted twice in one group.
        let mut last_hits = vec![0; groups.len()];
        for (hit, number) in self.occurrences {
            let HeadingSpelling { group, count, .. } = &mut spellings[number];
            *count += u64::from(std::mem::replace(&mut last_hits[*group], hit) != hit);
        }
        spellings.sort_unstable();
        let total = |spellings: &[HeadingSpelling]| {
            spellings.iter().map(|spelling| spelling.count).sum::<u64>()
        };
        let commonest = |group: &[HeadingSpelling]| {
            let same = group
                .chunk_by(|a, b| a.text == b.text)
                .min_by_key(|same| Reverse(total(same)))?;
            Some((same[0].text.clone(), total(group)))
        };
        Ok(spellings
            .chunk_by(|a, b| a.group == b.group)
            .filter_map(commonest)
            .collect())
    }
}

/// A heading in one field, as it is written or as its term prefers it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct HeadingSpelling {
    /// The same for all that differ only in case, accents or punctuation.
    group: usize,
    text: String,
    count: u64,
}
