//! Traces a record, a file name or a copy of a scan to the box and folder of the original.

use std::path::Path;

use foldhash::HashSet;
use serde::Serialize;

use super::previews::THUMBNAIL_SIZE;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::entry::Entry;
use crate::model::file::stem_of;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::{normalize, quoted};
use crate::scan::fingerprint::{FingerprintMatcher, MIN_SIMILARITY};
use crate::scan::{self, Picture, Scan};
use crate::store::Reader;
use crate::views::originals::{find_housed_originals, scans_of};

/// The number of pages with the closest coarse fingerprints that are compared in detail.
const MAX_COMPARED: usize = 200;
const MAX_PICTURE_MATCHES: usize = 10;
/// Ranks a master above its access copies, whose scores differ from its own by less than this.
const MASTER_BONUS: f32 = 0.03;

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
    /// Every scan of the matched record, unless it is a scan itself.
    pub scans: Vec<Entry>,
}

/// A record that is in a container, and is or may be the original.
pub struct Holding {
    pub entry: Entry,
    pub certain: bool,
}

/// How similar a picture is to one page of a scan.
#[derive(Clone, Copy, Debug)]
pub struct PictureMatch {
    /// From 0 to 1.
    pub score: f32,
    /// Counted from 1.
    pub page: u32,
}

/// Traces each record that the text could mean, best first. If the text is the path of a file, that
/// file is read.
pub fn trace(reader: &Reader, text: &str) -> Result<Vec<TraceResult>> {
    let path = Path::new(text);
    let file = if path.is_file() { Some(path) } else { None };
    trace_with_file(reader, text, file)
}

/// Like [`trace`], but reads no file other than `file`. If that is given, `text` is its name.
pub fn trace_with_file(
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
        if let Some(picture) = decode_thumbnail(path) {
            let similar = trace_similar_scans(reader, &picture)?;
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
        Some(_) => unmatched_file_problem(reader, text, keys.first().copied())?,
        None => unmatched_text_problem(reader, text)?,
    };
    Err(problem.into())
}

fn decode_thumbnail(path: &Path) -> Option<Picture> {
    let scan = Scan::open(path).ok()?;
    scan.decode_page(0, THUMBNAIL_SIZE).ok()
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
    let fingerprint = reader.first_page_fingerprint(&content.sha256)?;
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

/// `same_name` is a record whose file has this name but looks different, if there is one.
fn unmatched_file_problem(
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
    Ok(Problem::new(ProblemKind::NoMatch, message)
        .in_file(Path::new(name))
        .hint("a copy that is cropped closely, mirrored or blank cannot be known"))
}

/// Returns the records that the text means. Of those that only look similar, only the best counts.
pub fn matching_records(reader: &Reader, text: &str) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    for (index, result) in trace(reader, text)?.iter().enumerate() {
        if (index == 0 || result.picture_match.is_none())
            && let Some(entry) = result.chain.first()
        {
            keys.push(entry.key);
        }
    }
    Ok(keys)
}

/// A scan with a page that looks like the picture being traced.
struct SimilarScan {
    key: RecordKey,
    picture_match: PictureMatch,
    /// The score, plus [`MASTER_BONUS`] for a master.
    rank: f32,
}

/// Traces the scans that look like the picture, best first.
fn trace_similar_scans(reader: &Reader, picture: &Picture) -> Result<Vec<TraceResult>> {
    let Some(matcher) = FingerprintMatcher::from_picture(picture) else {
        return Ok(Vec::new());
    };
    let mut scans = find_similar_scans(reader, &matcher)?;
    scans.sort_by(|a, b| b.rank.total_cmp(&a.rank).then(a.key.cmp(&b.key)));
    let mut seen = HashSet::default();
    scans.retain(|scan| seen.insert(scan.key));
    scans.truncate(MAX_PICTURE_MATCHES);

    let mut results = Vec::new();
    for scan in scans {
        let mut result = trace_record(reader, scan.key, MatchedBy::Picture)?;
        result.picture_match = Some(scan.picture_match);
        results.push(result);
    }
    Ok(results)
}

fn find_similar_scans(reader: &Reader, matcher: &FingerprintMatcher) -> Result<Vec<SimilarScan>> {
    let pages =
        reader.most_similar_pages(MAX_COMPARED, |outline| matcher.coarse_similarity(outline))?;
    let mut scans = Vec::new();
    for (sha256, page_index, fingerprint) in pages {
        let score = matcher.similarity(&fingerprint);
        if score >= MIN_SIMILARITY {
            let page = page_index + 1;
            for key in reader.find_by_checksum(&sha256)? {
                let is_master = reader.is_master(key)?;
                scans.push(SimilarScan {
                    key,
                    picture_match: PictureMatch { score, page },
                    rank: if is_master {
                        score + MASTER_BONUS
                    } else {
                        score
                    },
                });
            }
        }
    }
    Ok(scans)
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
    for &key in &originals.keys {
        holdings.push(Holding {
            entry: reader.entry(key)?,
            certain: originals.is_certain,
        });
    }
    Ok(holdings)
}
