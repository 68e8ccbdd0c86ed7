//! Counts the selected records by heading, decade, collection, kind or format.

use std::cell::Cell;
use std::hash::Hash;

use foldhash::HashMap;
use rusqlite::{Row, params_from_iter};
use serde::Serialize;

use super::compile::Selection;
use super::reader::Reader;
use super::summary;
use crate::error::Result;
use crate::model::field::Shape;
use crate::model::location::{CODED_LEVELS, level_name, path};
use crate::model::record::Key;
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{bare, natural};
use crate::model::value::Part;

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
            _ => selector.shape() == Shape::Terms,
        };
        match bare(name).as_str() {
            "decade" | "date" => Some(Self::Decade),
            "kind" => Some(Self::Kind),
            "format" => Some(Self::Format),
            _ => (CODED_LEVELS.into_iter().find(|level| *level == level_name(name)).map(Self::Level))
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
pub struct Tally {
    pub field: String,
    pub text: String,
    pub count: u64,
    /// If there were more hits than were counted, how many were.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub among_first: Option<u64>,
}

/// The hits that are to be counted.
struct Hits<'a> {
    selection: &'a Selection,
    most: u64,
    has_more: Cell<bool>,
}

impl Reader<'_> {
    /// The commonest first, but decades in their own order.
    pub fn facet(&self, selection: &Selection, facet: &Facet) -> Result<Vec<Tally>> {
        Ok(self.facet_of_first(selection, facet, u64::MAX)?.0)
    }

    /// The same among the first so many hits, and whether there were more.
    pub fn facet_of_first(&self, selection: &Selection, facet: &Facet, most: u64) -> Result<(Vec<Tally>, bool)> {
        let hits = &Hits { selection, most, has_more: Cell::new(false) };
        let mut counts = match facet {
            Facet::Heading(selector) => self.by_heading(hits, selector)?,
            Facet::Decade => self.by_decade(hits)?,
            Facet::Level(level) => self.by_level(hits, level)?,
            Facet::Kind => self.by(hits, "d.kind")?,
            Facet::Format => self.by(hits, "(SELECT facts ->> 'format' FROM file WHERE record = d.record)")?,
        };
        if *facet != Facet::Decade {
            counts.sort_by_cached_key(|(text, count)| (std::cmp::Reverse(*count), natural(text), text.clone()));
        }
        let among_first = hits.has_more.get().then_some(most);
        let tally = |(text, count)| Tally { field: facet.name(), text, count, among_first };
        Ok((counts.into_iter().map(tally).collect(), hits.has_more.get()))
    }

    fn each_hit(&self, hits: &Hits, what: &str, mut take: impl FnMut(&Row) -> rusqlite::Result<()>) -> Result<()> {
        let (compiled, limit, mut count) =
            (self.compile(hits.selection)?, i64::try_from(hits.most).map_or(-1, |most| most + 1), 0);
        self.db.each(
            &compiled.sql(what, &format!("WHERE {{conditions}} LIMIT {limit}")),
            params_from_iter(&compiled.params),
            |row| {
                count += 1;
                hits.has_more.set(count > hits.most);
                if count > hits.most { Ok(()) } else { take(row) }
            },
        )
    }

    fn by<T: rusqlite::types::FromSql + Eq + Hash>(&self, hits: &Hits, what: &str) -> Result<Vec<(T, u64)>> {
        let mut counts = HashMap::default();
        self.each_hit(hits, what, |row| {
            row.get::<_, Option<T>>(0)?.into_iter().for_each(|value| *counts.entry(value).or_default() += 1);
            Ok(())
        })?;
        Ok(counts.into_iter().collect())
    }

    fn by_level(&self, hits: &Hits, level: &str) -> Result<Vec<(String, u64)>> {
        let mut counts: HashMap<String, u64> = HashMap::default();
        // A collection is not one of its own records.
        for (collection, count) in self.by::<Key>(hits, "nullif(d.collection, d.record)")? {
            let units = self.units(Some(collection))?;
            if let Some(at) = units.iter().rposition(|unit| unit.level.as_deref() == Some(level)) {
                *counts.entry(path(&units[..=at])).or_default() += count;
            }
        }
        Ok(counts.into_iter().collect())
    }

    fn by_decade(&self, hits: &Hits) -> Result<Vec<(String, u64)>> {
        let mut counts = std::collections::BTreeMap::<i64, u64>::new();
        let mut decades = Vec::new();
        self.each_hit(hits, "d.dates", |row| {
            for span in summary::spans(row.get_ref(0)?.as_str()?, "date", self.audience) {
                let [first, last] = [span.closed().first, span.closed().last].map(|day| day.div_euclid(100_000));
                decades.extend((first..=last).take(MOST_DECADES));
            }
            decades.sort_unstable();
            decades.dedup();
            decades.drain(..).for_each(|decade| *counts.entry(decade).or_default() += 1);
            Ok(())
        })?;
        let name = |decade: i64| match decade {
            0.. => format!("{}s", decade * 10),
            _ => format!("{}-{} BCE", -decade * 10, -decade * 10 - 9),
        };
        Ok(counts.into_iter().map(|(decade, count)| (name(decade), count)).collect())
    }

    /// A term's variants are counted under its preferred label, and other spellings under the commonest.
    fn by_heading(&self, hits: &Hits, selector: &Selector) -> Result<Vec<(String, u64)>> {
        // Records are first counted by their whole set of headings, so that none is counted twice under one term.
        let mut sets: HashMap<String, u64> = HashMap::default();
        let mut set = String::new();
        self.each_hit(hits, "d.headings", |row| {
            set.clear();
            for (field, text) in summary::lines(row.get_ref(0)?.as_str()?, self.audience) {
                set.extend([field, "\t", text, "\n"].into_iter().filter(|_| selector.covers(field)));
            }
            match sets.get_mut(&set) {
                Some(count) => *count += 1,
                None => _ = sets.insert(set.clone(), 1),
            }
            Ok(())
        })?;
        let mut groups: HashMap<String, HashMap<String, u64>> = HashMap::default();
        for (set, count) in sets {
            let mut counted = Vec::new();
            for (field, text) in summary::lines(&set, self.audience) {
                let text = self.term_for(field, text, |_| true)?.map_or_else(|| text.to_owned(), |term| term.label);
                let key = label_key(&text);
                if !counted.contains(&key) {
                    *groups.entry(key.clone()).or_default().entry(text).or_default() += count;
                    counted.push(key);
                }
            }
        }
        let commonest = |spellings: HashMap<String, u64>| {
            let all = spellings.values().sum();
            spellings.into_iter().min_by(|a, b| (b.1, &a.0).cmp(&(a.1, &b.0))).map(|(text, _)| (text, all))
        };
        Ok(groups.into_values().filter_map(commonest).collect())
    }
}
