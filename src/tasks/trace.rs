//! Traces a record, a file name or a copy of a scan to the box and folder of the original.

use std::path::Path;

use serde::Serialize;

use super::picture_search::{COPY_SIDE, PictureMatch, PictureSearch};
use crate::error::{Hint, Remedy};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::custody::Custody;
use crate::model::entry::Entry;
use crate::model::file::stem_of;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::{normalize, quoted};
use crate::store::Catalog;
use crate::views::custody::{custody_notes, items_of};

use crate::scan::{self, Picture, Scan};
use crate::store::Reader;
use crate::views::originals::{find_housed_originals, scans_of};

const MAX_PICTURE_MATCHES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum MatchedBy {
    Id,
    Name,
    Checksum,
    Picture,
    /// A container's barcode, or the code on its label.
    Barcode,
}

pub struct TraceResult {
    pub matched_by: MatchedBy,
    pub picture_match: Option<PictureMatch>,
    /// The matched record, then its sources, and so on up to the Primary Work.
    pub chain: Vec<Entry>,
    pub holdings: Vec<Holding>,
    /// Whether the original is out, missing or deaccessioned.
    pub custody_notes: Vec<String>,
    /// Every scan of the matched record, unless it is a scan itself.
    pub scans: Vec<Entry>,
}

/// A record that is in a container, and is or may be the original.
pub struct Holding {
    pub entry: Entry,
    pub certain: bool,
    pub custody: Custody,
}

/// Traces each record that the text could mean, best first. If the text is the path of a file, that
/// file is read.
pub fn trace(catalog: &Catalog, reader: &Reader, text: &str) -> Result<Vec<TraceResult>> {
    let path = Path::new(text);
    let file = if path.is_file() { Some(path) } else { None };
    trace_with_file(catalog, reader, text, file)
}

/// Like [`trace`], but reads no file other than `file`. If that is given, `text` is its name.
pub fn trace_with_file(
    catalog: &Catalog,
    reader: &Reader,
    text: &str,
    file: Option<&Path>,
) -> Result<Vec<TraceResult>> {
    // A file's content is better evidence than its name, so it is tried first.
    let mut picture_was_compared = false;
    if let Some(path) = file {
        let identical = reader.find_by_checksum(&scan::sha256(path)?)?;
        if !identical.is_empty() {
            return trace_records(reader, &identical, MatchedBy::Checksum);
        }
        if let Some(picture) = decode_copy(path) {
            let similar = trace_similar_scans(catalog, reader, &picture)?;
            if !similar.is_empty() {
                return Ok(similar);
            }
            picture_was_compared = true;
        }
    }

    let (matched_by, keys) = find_by_text(reader, text)?;
    let mut matches = Vec::new();
    for &key in &keys {
        // A scan that was compared, and looks different, only shares its name with the file.
        let looks_different = picture_was_compared && has_been_decoded(reader, key)?;
        if !looks_different {
            matches.push(key);
        }
    }
    if !matches.is_empty() {
        return trace_records(reader, &matches, matched_by);
    }
    let problem = match file {
        Some(path) if !picture_was_compared => unreadable_file_problem(text, path),
        Some(_) => unmatched_file_problem(catalog, reader, text, keys.first().copied())?,
        None => unmatched_text_problem(reader, text)?,
    };
    Err(problem.into())
}

pub fn decode_copy(path: &Path) -> Option<Picture> {
    let scan = Scan::open(path).ok()?;
    scan.decode_page(0, COPY_SIDE).ok()
}

/// Matches the text as an id or UUID, then as a barcode, then as a file name, then as any other number.
fn find_by_text(reader: &Reader, text: &str) -> Result<(MatchedBy, Vec<RecordKey>)> {
    let normalized = normalize(text);
    if let Some(key) = reader.find_by_id_or_uuid(&normalized)? {
        return Ok((MatchedBy::Id, vec![key]));
    }
    if let Some(container) = reader.find_container_by_barcode_or_address(&normalized)? {
        return Ok((MatchedBy::Barcode, reader.records_anywhere_in(container)?));
    }
    let scans = reader.find_by_file_name(text)?;
    if scans.is_empty() {
        return Ok((
            MatchedBy::Id,
            reader.find_by_id_number(stem_of(&normalized))?,
        ));
    }
    Ok((MatchedBy::Name, scans))
}

/// Whether the record has a file whose first page was decoded for its fingerprint.
fn has_been_decoded(reader: &Reader, key: RecordKey) -> Result<bool> {
    let record = reader.record(key)?;
    let Some(content) = record.file_content() else {
        return Ok(false);
    };
    let fingerprint = reader.page_fingerprint(&content.sha256, 0)?;
    Ok(matches!(fingerprint, Some(Ok(_))))
}

fn unmatched_text_problem(reader: &Reader, text: &str) -> Result<Problem> {
    Ok(Problem {
        kind: ProblemKind::NoMatch,
        message: format!(
            "no match: no record has the id, the file name or the barcode {}",
            quoted(text)
        ),
        ..reader.unknown_id_problem(text)?
    })
}

/// A browser sends an empty file when the results for a pasted or dropped picture are reloaded.
fn unreadable_file_problem(name: &str, path: &Path) -> Problem {
    let is_empty = path.metadata().is_ok_and(|metadata| metadata.len() == 0);
    let (message, hint) = if is_empty {
        (
            "the file is empty, so nothing was compared",
            "choose, drop or paste the picture again",
        )
    } else {
        (
            "no match by name or content, and the file cannot be read as a picture",
            "to trace it by its appearance, save it as a JPEG or PNG",
        )
    };
    Problem::new(ProblemKind::NoMatch, message)
        .in_file(Path::new(name))
        .hint(hint)
}

/// `same_name` is a record whose file has this name but looks different, if there is one.
fn unmatched_file_problem(
    catalog: &Catalog,
    reader: &Reader,
    name: &str,
    same_name: Option<RecordKey>,
) -> Result<Problem> {
    let message = match same_name {
        Some(key) => {
            let id = quoted(reader.record(key)?.display_name());
            format!("no match: {id} has a file of this name, but it looks different")
        }
        None => "no match: no recorded scan has this content, this name or this look".to_owned(),
    };
    let hint = if PictureSearch::open(catalog)?.needs_rebuild(reader)? {
        Hint::new(
            "some scans can be traced only from a whole copy; to trace crops and photographs of them too, rebuild",
            Remedy::command("rebuild", &[]),
        )
    } else {
        Hint::from("a very small detail, or a blank page, cannot be recognised")
    };
    Ok(Problem::new(ProblemKind::NoMatch, message)
        .in_file(Path::new(name))
        .hint(hint))
}

/// Returns the records that the text means. Of those that only look similar, only the best counts.
pub fn matching_records(catalog: &Catalog, reader: &Reader, text: &str) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    for (index, result) in trace(catalog, reader, text)?.iter().enumerate() {
        if (index == 0 || result.picture_match.is_none())
            && let Some(entry) = result.chain.first()
        {
            keys.push(entry.key);
        }
    }
    Ok(keys)
}

/// Traces the scans that the picture shows, best first.
fn trace_similar_scans(
    catalog: &Catalog,
    reader: &Reader,
    picture: &Picture,
) -> Result<Vec<TraceResult>> {
    let mut results = Vec::new();
    for (key, found) in PictureSearch::open(catalog)?
        .find(reader, picture)?
        .into_iter()
        .take(MAX_PICTURE_MATCHES)
    {
        results.push(TraceResult {
            picture_match: Some(found),
            ..trace_record(reader, key, MatchedBy::Picture)?
        });
    }
    Ok(results)
}

fn trace_records(
    reader: &Reader,
    keys: &[RecordKey],
    matched_by: MatchedBy,
) -> Result<Vec<TraceResult>> {
    keys.iter()
        .map(|&key| trace_record(reader, key, matched_by))
        .collect()
}

fn trace_record(reader: &Reader, key: RecordKey, matched_by: MatchedBy) -> Result<TraceResult> {
    Ok(TraceResult {
        matched_by,
        picture_match: None,
        chain: entries(reader, &chain_to_primary_work(reader, key)?)?,
        scans: entries(reader, &all_scans(reader, key)?)?,
        holdings: holdings(reader, key)?,
        custody_notes: custody_notes(reader, key)?,
    })
}

/// Returns the record, the records that it was made from, and then the records that it is of.
fn chain_to_primary_work(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let sources = reader.follow_links(Some(key), |record| record.made_from)?;
    let of = sources.first().and_then(|(_, record)| record.of);
    let works = reader.follow_links(of, |record| record.of)?;
    let work_keys: Vec<RecordKey> = works.iter().map(|(key, _)| *key).collect();
    let mut chain: Vec<RecordKey> = sources.iter().map(|(key, _)| *key).collect();
    chain.retain(|key| !work_keys.contains(key));
    chain.extend(work_keys);
    Ok(chain)
}

/// Returns the scans of the record, unless it is a scan itself, and those of its Intermediate Sets.
fn all_scans(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let mut scans = if reader.record(key)?.is_digital() {
        Vec::new()
    } else {
        scans_of(reader, key)?
    };
    for member in reader.members(key)? {
        if reader.record(member)?.kind == Kind::Intermediate {
            scans.extend(scans_of(reader, member)?);
        }
    }
    Ok(scans)
}

fn entries(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<Entry>> {
    keys.iter().map(|&key| reader.entry(key)).collect()
}

/// Returns the records in containers that are, or may be, the original of the record.
pub fn holdings(reader: &Reader, key: RecordKey) -> Result<Vec<Holding>> {
    let originals = find_housed_originals(reader, key)?;
    let mut holdings = Vec::new();
    // An item with no container of its own may be out while the file that holds it is not.
    let mut own_custody = Custody::default();
    if reader.has_material_away()?
        && let [item] = items_of(reader, key)?[..]
        && !originals.keys.contains(&item)
    {
        own_custody = reader.record(item)?.custody.clone();
    }
    for &key in &originals.keys {
        let entry = reader.entry(key)?;
        let mut custody = own_custody.clone();
        custody.inherit(&entry.custody());
        holdings.push(Holding {
            entry,
            custody,
            certain: originals.is_certain,
        });
    }
    Ok(holdings)
}
