//! Counts the selected records by heading, decade, collection, kind or format.

use std::cell::Cell;
use std::cmp::Reverse;
use std::hash::Hash;

use foldhash::HashMap;
use rusqlite::{Row, params_from_iter};
use serde::Serialize;

use super::compile::Selection;
use super::features::ARRIVED;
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
            Facet::Format => self.by(hits, &format!("(SELECT format FROM {ARRIVED} AND record = d.record)"))?,
        };
        if *facet != Facet::Decade {
            counts.sort_by_cached_key(|(text, count)| (Reverse(*count), natural(text), text.clone()));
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
        // Each distinct heading gets a number, so that its term is looked up once.
        let (mut numbers, mut shown, mut line) = (HashMap::<String, usize>::default(), Vec::new(), String::new());
        let mut hit = 0;
        self.each_hit(hits, summary::HEADINGS, |row| {
            hit += 1;
            let lines = summary::lines(row.get_ref(0)?.as_str()?, self.audience);
            for (field, text) in lines.filter(|(field, _)| selector.covers(field)) {
                line.clear();
                line.extend([field, "\t", text]);
                let next = numbers.len();
                shown.push((
                    hit,
                    numbers.get(&line).copied().unwrap_or_else(|| *numbers.entry(line.clone()).or_insert(next)),
                ));
            }
            Ok(())
        })?;
        let (mut spellings, mut groups) = (vec![Spelling::default(); numbers.len()], HashMap::default());
        for (line, number) in &numbers {
            let (field, text) = line.split_once('\t').unwrap_or_default();
            let text = self.term_for(field, text, |_| true)?.map_or_else(|| text.to_owned(), |term| term.label);
            let next = groups.len();
            spellings[*number] = Spelling { group: *groups.entry(label_key(&text)).or_insert(next), text, count: 0 };
        }
        // No record is counted twice in one group.
        let mut last_hits = vec![0; groups.len()];
        for (hit, number) in shown {
            let Spelling { group, count, .. } = &mut spellings[number];
            *count += u64::from(std::mem::replace(&mut last_hits[*group], hit) != hit);
        }
        spellings.sort_unstable();
        let total = |spellings: &[Spelling]| spellings.iter().map(|spelling| spelling.count).sum::<u64>();
        let commonest = |group: &[Spelling]| {
            let same = group.chunk_by(|a, b| a.text == b.text).min_by_key(|same| Reverse(total(same)))?;
            Some((same[0].text.clone(), total(group)))
        };
        Ok(spellings.chunk_by(|a, b| a.group == b.group).filter_map(commonest).collect())
    }
}

/// A heading in one field, as it is written or as its term prefers it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Spelling {
    /// The same for all that differ only in case, accents or punctuation.
    group: usize,
    text: String,
    count: u64,
}
