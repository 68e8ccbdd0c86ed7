//! From a record, a file's name or a copy of the file, to the box and folder of the original.

use std::path::Path;

use serde::Serialize;

use crate::error::{Problem, Result};
use crate::model::entry::Entry;
use crate::model::file::{name_of, stem_of};
use crate::model::record::{Key, Kind};
use crate::model::text::{caseless, quoted, tidy};
use crate::scan;
use crate::store::Reader;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum MatchedBy {
    Id,
    Name,
    Checksum,
}

pub struct Trace {
    pub matched_by: MatchedBy,
    /// From the match, through its sources, up to the Primary Work.
    pub chain: Vec<Entry>,
    pub holdings: Vec<Holding>,
}

/// A record that is in a container, and is or may be the original.
pub struct Holding {
    pub entry: Entry,
    pub certain: bool,
}

/// Each record that the text could mean, best first.
pub fn trace(reader: &Reader, text: &str) -> Result<Vec<Trace>> {
    let (matched_by, keys) = matches(reader, text)?;
    keys.into_iter().map(|key| follow(reader, key, matched_by)).collect()
}

fn matches(reader: &Reader, text: &str) -> Result<(MatchedBy, Vec<Key>)> {
    let is_file = Path::new(text).is_file();
    // What a file holds says more than what it is called.
    if is_file && let keys @ [_, ..] = &reader.find_checksum(&scan::sha256(Path::new(text))?)?[..] {
        return Ok((MatchedBy::Checksum, keys.to_vec()));
    }
    if let Some(key) = reader.find_id_or_uuid(&tidy(text))? {
        return Ok((MatchedBy::Id, vec![key]));
    }
    let keys = named(reader, &tidy(text).replace('\\', "/"))?;
    if !keys.is_empty() {
        return Ok((MatchedBy::Name, keys));
    }
    let problem = if is_file {
        Problem::new("no-match", "no match: no recorded scan has this file's content or name")
            .in_file(Path::new(text))
            .hint("if it is a new scan, record it with `vracat ingest`")
    } else {
        Problem {
            code: "no-match",
            message: format!("no record has the id or the file name {}", quoted(text)),
            ..reader.unknown(text)?
        }
    };
    Err(problem.into())
}

/// The scans with this file name: those that agree in most of the path, and with the very ending if any do.
fn named(reader: &Reader, path: &str) -> Result<Vec<Key>> {
    let mut found = Vec::new();
    for key in reader.find_stem(stem_of(name_of(path)))? {
        let stored = reader.record(key)?.file.as_ref().map(|file| caseless(&file.path)).unwrap_or_default();
        let agreement = stored.rsplit('/').zip(caseless(path).rsplit('/')).take_while(|(a, b)| a == b).count();
        found.push((key, agreement));
    }
    let best = found.iter().map(|(_, agreement)| *agreement).max();
    Ok(found.into_iter().filter(|(_, agreement)| Some(*agreement) == best).map(|(key, _)| key).collect())
}

pub fn follow(reader: &Reader, key: Key, matched_by: MatchedBy) -> Result<Trace> {
    let sources = reader.chain(Some(key), |record| record.made_from)?;
    let mut keys: Vec<Key> = sources.iter().map(|(key, _)| *key).collect();
    let above = reader.chain(sources.first().and_then(|(_, record)| record.of), |record| record.of)?;
    keys.retain(|key| !above.iter().any(|(other, _)| other == key));
    keys.extend(above.iter().map(|(key, _)| *key));
    let chain = keys.into_iter().map(|key| reader.entry(key)).collect::<Result<_>>()?;
    Ok(Trace { matched_by, chain, holdings: holdings(reader, key)? })
}

pub fn holdings(reader: &Reader, key: Key) -> Result<Vec<Holding>> {
    let hold = |keys: Vec<Key>, certain| {
        keys.into_iter().map(|key| Ok(Holding { entry: reader.entry(key)?, certain })).collect()
    };
    let sources = reader.chain(Some(key), |record| record.made_from)?;
    let housed: Vec<Key> =
        sources.iter().filter(|(_, record)| !record.containers.is_empty()).map(|(key, _)| *key).collect();
    let Some((first_key, first)) = sources.last().filter(|_| housed.is_empty()) else { return hold(housed, true) };

    // A scan with no source is of the thing that it shows; any other record is the thing itself.
    let work = first.of.filter(|_| first.kind == Kind::Image).unwrap_or(*first_key);
    if let Some(holder) = nearest_housed(reader, if first.is_digital() { work } else { *first_key })? {
        return hold(vec![holder], true);
    }
    let mut likely = Vec::new();
    for key in reader.housed_members(work)?.into_iter().chain([work]) {
        let record = reader.record(key)?;
        // A Work's own scans may carry the box of an original that has no record.
        let is_physical = record.kind != Kind::Intermediate && (!record.is_digital() || first.kind != Kind::Image);
        likely.extend((is_physical && !record.containers.is_empty()).then_some(key));
    }
    hold(likely, false)
}

/// The record if it is in a container, or else the nearest collection above it that is.
fn nearest_housed(reader: &Reader, key: Key) -> Result<Option<Key>> {
    let record = reader.record(key)?;
    let above = reader.chain(reader.collection_above(&record)?, |collection| collection.parent)?;
    Ok([(key, record)].into_iter().chain(above).find(|(_, record)| !record.containers.is_empty()).map(|(key, _)| key))
}
