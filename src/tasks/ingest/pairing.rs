//! Finds the other form of the same picture: `x.tif` for `x.jpg`, or the reverse.

use std::cmp::Reverse;

use crate::error::Result;
use crate::model::file::{file_name_of, folder_of, master_rank, stem_of};
use crate::model::record::RecordKey;
use crate::model::text::normalize;
use crate::scan::fingerprint::{Fingerprint, MIN_SIMILARITY};
use crate::store::Reader;

/// Every folder has a `0001.tif`, so only the few with the most similar paths are compared.
const MOST_COMPARED: usize = 3;

pub struct PairedScan {
    pub key: RecordKey,
    pub is_master: bool,
}

/// In one folder they need only be roughly alike, as a copy may have been cropped or straightened.
/// In folders apart, such as `masters` and `access`, they must match, or both be blank with no rival.
pub fn find_paired_scan(reader: &Reader, path: &str, sha256: &str) -> Result<Option<PairedScan>> {
    let Some(rank) = master_rank(path) else {
        return Ok(None);
    };
    let mut others = reader.paths_with_stem(stem_of(&normalize(file_name_of(path))), true)?;
    others.retain(|(_, other)| master_rank(other).is_some_and(|other| other != rank));
    let grid = if others.is_empty() {
        None
    } else {
        grid_of(reader, sha256)?
    };
    let shared = |other: &str| {
        other
            .split('/')
            .filter(|part| path.split('/').any(|own| own == *part))
            .count()
    };
    others.sort_by_cached_key(|(_, other)| {
        (
            folder_of(other) != folder_of(path),
            Reverse(shared(other)),
            master_rank(other),
        )
    });
    for (key, other) in others.iter().take(MOST_COMPARED) {
        let record = reader.record(*key)?;
        let Some(content) = record.file.as_ref().and_then(|file| file.content.as_ref()) else {
            continue;
        };
        let theirs = grid_of(reader, &content.sha256)?;
        let is_beside = folder_of(other) == folder_of(path);
        let is_same_picture = match (&grid, theirs) {
            (Some(own), Some(theirs)) => {
                (is_beside && Fingerprint::are_roughly_similar(own, &theirs))
                    || Fingerprint::similarity(own, &theirs) >= MIN_SIMILARITY
            }
            (None, None) => {
                is_beside
                    || (others.len() == 1
                        && folder_of(folder_of(other)) == folder_of(folder_of(path)))
            }
            _ => is_beside,
        };
        if is_same_picture {
            return Ok(Some(PairedScan {
                key: *key,
                is_master: master_rank(other) < Some(rank),
            }));
        }
    }
    Ok(None)
}

/// A blank page has none, and nor has one that cannot be decoded.
fn grid_of(reader: &Reader, sha256: &str) -> Result<Option<Vec<u8>>> {
    Ok(reader
        .first_page_fingerprint(sha256)?
        .and_then(Result::ok)
        .flatten())
}
