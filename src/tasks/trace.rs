//! From a record, a file's name or a copy of the file, to the box and folder of the original.

use std::path::Path;

use foldhash::HashSet;
use serde::Serialize;

use super::previews::THUMBNAIL_SIZE;
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::entry::Entry;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::{normalize, quoted};
use crate::scan::fingerprint::{FingerprintMatcher, MIN_SIMILARITY};
use crate::scan::{self, Scan};
use crate::store::Reader;
use crate::views::originals::{HousedOriginals, find_housed_originals, scans_of};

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
    /// From the match, through its sources, up to the Primary Work.
    pub chain: Vec<Entry>,
    pub holdings: Vec<Holding>,
    /// Every scan of the match, unless it is one itself.
    pub scans: Vec<Entry>,
}

/// A record that is in a container, and is or may be the original.
pub struct Holding {
    pub entry: Entry,
    pub certain: bool,
}

/// How like a page of a scan a picture is.
#[derive(Clone, Copy, Debug)]
pub struct PictureMatch {
    /// From 0 to 1.
    pub score: f32,
    /// Counted from 1.
    pub page: u32,
}

/// So many of the nearest outlines are compared in detail, and at most so many are offered.
const MOST_COMPARED: usize = 200;
const MOST_OFFERED: usize = 10;

/// Each record that the text could mean, best first.
pub fn trace(reader: &Reader, text: &str) -> Result<Vec<TraceResult>> {
    trace_with_file(
        reader,
        text,
        Some(Path::new(text)).filter(|path| path.is_file()),
    )
}

/// The same, with no file read but `copy`, of which the text is then the name.
pub fn trace_with_file(
    reader: &Reader,
    text: &str,
    copy: Option<&Path>,
) -> Result<Vec<TraceResult>> {
    let follow_all = |keys: Vec<RecordKey>, matched_by| {
        keys.into_iter()
            .map(|key| follow(reader, key, matched_by))
            .collect()
    };
    let mut is_compared = false;
    // What a file holds says more than what it is called.
    if let Some(path) = copy {
        let same = reader.find_by_checksum(&scan::sha256(path)?)?;
        if !same.is_empty() {
            return follow_all(same, MatchedBy::Checksum);
        }
        if let Some(picture) = Scan::open(path)
            .ok()
            .and_then(|scan| scan.decode_page(0, THUMBNAIL_SIZE).ok())
        {
            let alike = FingerprintMatcher::from_picture(&picture)
                .map_or(Ok(Vec::new()), |wanted| alike(reader, &wanted))?;
            if !alike.is_empty() {
                return Ok(alike);
            }
            is_compared = true;
        }
    }
    let (matched_by, keys) = match (
        reader.find_by_id_or_uuid(&normalize(text))?,
        reader.find_container_by_barcode_or_address(&normalize(text))?,
    ) {
        (Some(key), _) => (MatchedBy::Id, vec![key]),
        (_, Some(container)) => (MatchedBy::Barcode, reader.records_anywhere_in(container)?),
        _ => (MatchedBy::Name, reader.find_by_file_name(text)?),
    };
    let mut unseen = Vec::new();
    for &key in &keys {
        // A scan that has been seen to look different only shares its name.
        let sha256 = reader
            .record(key)?
            .file_content()
            .map(|content| content.sha256.clone());
        let is_seen = sha256
            .map(|sha256| reader.first_page_fingerprint(&sha256))
            .transpose()?
            .flatten()
            .is_some_and(|page| page.is_ok());
        unseen.extend((!is_compared || !is_seen).then_some(key));
    }
    if !unseen.is_empty() {
        return follow_all(unseen, matched_by);
    }
    let problem = match keys.first() {
        _ if copy.is_none() => Problem {
            kind: ProblemKind::NoMatch,
            message: format!(
                "no match: no record has the id, the file name or the barcode {}",
                quoted(text)
            ),
            ..reader.unknown_id_problem(text)?
        },
        Some(key) => Problem::new(
            ProblemKind::NoMatch,
            format!(
                "no match: {} has a file of this name, but it looks different",
                quoted(reader.record(*key)?.id.as_str())
            ),
        ),
        None => Problem::new(
            ProblemKind::NoMatch,
            "no match: no recorded scan has this content, this name or this look",
        ),
    };
    Err(if copy.is_some() {
        problem
            .in_file(Path::new(text))
            .hint("a copy that is cropped closely, mirrored or blank cannot be known")
    } else {
        problem
    }
    .into())
}

/// The records that the text means. Of those that only look alike, the best.
pub fn matching_records(reader: &Reader, text: &str) -> Result<Vec<RecordKey>> {
    let traces = trace(reader, text)?;
    let meant = traces
        .iter()
        .enumerate()
        .filter(|(at, found)| *at == 0 || found.picture_match.is_none());
    Ok(meant
        .filter_map(|(_, found)| Some(found.chain.first()?.key))
        .collect())
}

/// The scans that look like the picture. A master comes before its access copies.
fn alike(reader: &Reader, wanted: &FingerprintMatcher) -> Result<Vec<TraceResult>> {
    let mut found: Vec<(RecordKey, PictureMatch, bool)> = Vec::new();
    for (sha256, page, grid) in
        reader.most_similar_pages(MOST_COMPARED, |outline| wanted.coarse_similarity(outline))?
    {
        let likeness = PictureMatch {
            score: wanted.similarity(&grid),
            page: page + 1,
        };
        for key in reader
            .find_by_checksum(&sha256)?
            .into_iter()
            .filter(|_| likeness.score >= MIN_SIMILARITY)
        {
            found.push((key, likeness, reader.is_master(key)?));
        }
    }
    // Forms of one picture differ in score by less than this.
    let merit = |(_, likeness, is_master): &(RecordKey, PictureMatch, bool)| {
        likeness.score + if *is_master { 0.03 } else { 0.0 }
    };
    found.sort_by(|a, b| merit(b).total_cmp(&merit(a)).then(a.0.cmp(&b.0)));
    let mut offered = HashSet::default();
    let best = found
        .into_iter()
        .filter(|(key, ..)| offered.insert(*key))
        .take(MOST_OFFERED);
    best.map(|(key, likeness, _)| {
        Ok(TraceResult {
            picture_match: Some(likeness),
            ..follow(reader, key, MatchedBy::Picture)?
        })
    })
    .collect()
}

fn follow(reader: &Reader, key: RecordKey, matched_by: MatchedBy) -> Result<TraceResult> {
    let sources = reader.follow_links(Some(key), |record| record.made_from)?;
    let mut keys: Vec<RecordKey> = sources.iter().map(|(key, _)| *key).collect();
    let above = reader.follow_links(
        sources.first().and_then(|(_, record)| record.of),
        |record| record.of,
    )?;
    keys.retain(|key| !above.iter().any(|(other, _)| other == key));
    keys.extend(above.iter().map(|(key, _)| *key));
    let chain = keys
        .into_iter()
        .map(|key| reader.entry(key))
        .collect::<Result<_>>()?;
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
    let scans = scans
        .into_iter()
        .map(|key| reader.entry(key))
        .collect::<Result<_>>()?;
    Ok(TraceResult {
        matched_by,
        picture_match: None,
        chain,
        holdings: holdings(reader, key)?,
        scans,
    })
}

pub fn holdings(reader: &Reader, key: RecordKey) -> Result<Vec<Holding>> {
    let HousedOriginals {
        keys,
        is_certain: certain,
    } = find_housed_originals(reader, key)?;
    keys.into_iter()
        .map(|key| {
            Ok(Holding {
                entry: reader.entry(key)?,
                certain,
            })
        })
        .collect()
}
