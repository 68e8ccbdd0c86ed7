//! Pairs a master with its access copy: finds `x.tif` for `x.jpg`, or the reverse.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::error::Result;
use crate::model::file::has_image_extension;
use crate::model::file::{file_name_of, folder_of, master_rank, stem_of};
use crate::model::path_match::PathIndex;
use crate::model::record::RecordKey;
use crate::model::text::{fold_case, normalize};
use crate::scan::fingerprint::{Fingerprint, MIN_SIMILARITY};
use crate::store::Reader;

/// Every folder has a `0001.tif`, so only the few files with the most similar paths are compared.
const MAX_COMPARED: usize = 3;

/// A recorded scan that shows the same picture as a new file, in another format.
pub struct PairedScan {
    pub key: RecordKey,
    /// Whether the recorded scan is the master, and the new file its access copy.
    pub is_master: bool,
}

/// The recorded files that have the names of the new ones.
#[derive(Default)]
pub struct RecordedNames {
    /// Keyed by [`master_rank`].
    by_rank: BTreeMap<usize, PathIndex<(RecordKey, String)>>,
    loaded_stems: HashSet<String>,
}

impl RecordedNames {
    /// Returns the recorded files with the path's stem whose folders are most like its own.
    pub fn candidates(&mut self, reader: &Reader, path: &str) -> Result<Vec<(RecordKey, String)>> {
        let path = normalize(path);
        let stem = stem_of(file_name_of(&path));
        if self.loaded_stems.insert(fold_case(stem)) {
            for (key, other) in reader.paths_with_stem(stem, true)? {
                self.add(key, &other);
            }
        }
        let mut candidates = Vec::new();
        for (key, other) in self
            .by_rank
            .values()
            .flat_map(|index| index.candidates(&path))
        {
            // Someone may have deleted the scan between two parts of the ingest.
            if reader.find_by_path(other)? == Some(*key) {
                candidates.push((*key, other.clone()));
            }
        }
        Ok(candidates)
    }

    /// Adds a file that has just been recorded, unless it will be loaded with its stem later.
    pub fn add(&mut self, key: RecordKey, path: &str) {
        let normalized = normalize(path);
        if let Some(rank) = master_rank(path)
            && self
                .loaded_stems
                .contains(&fold_case(stem_of(file_name_of(&normalized))))
        {
            self.by_rank
                .entry(rank)
                .or_default()
                .insert(&normalized, (key, path.to_owned()));
        }
    }
}

/// Finds the scan among `candidates` that pairs with the file at `path`.
///
/// Files in one folder need only be roughly similar, as a copy may have been cropped or
/// straightened. Files in different folders, such as `masters` and `access`, must match closely,
/// or both be blank with no other candidate.
pub fn find_paired_scan(
    reader: &Reader,
    mut candidates: Vec<(RecordKey, String)>,
    path: &str,
    sha256: &str,
) -> Result<Option<PairedScan>> {
    // A PDF may be a copy of several scans, which `pdf_copies` decides.
    let (Some(rank), true) = (master_rank(path), has_image_extension(path)) else {
        return Ok(None);
    };

    candidates.retain(|(_, other)| has_image_extension(other) && master_rank(other) != Some(rank));
    if candidates.is_empty() {
        return Ok(None);
    }
    let fingerprint = first_fingerprint(reader, sha256)?;
    let folder = folder_of(path);
    candidates.sort_by_cached_key(|(_, other)| {
        (
            folder_of(other) != folder,
            Reverse(count_shared_components(other, path)),
            master_rank(other),
        )
    });

    for (key, other_path) in candidates.iter().take(MAX_COMPARED) {
        let record = reader.record(*key)?;
        let Some(content) = record.file.as_ref().and_then(|file| file.content.as_ref()) else {
            continue;
        };
        let other_folder = folder_of(other_path);
        let in_same_folder = other_folder == folder;
        let is_same_picture = match (&fingerprint, first_fingerprint(reader, &content.sha256)?) {
            (Some(new), Some(recorded)) => {
                (in_same_folder && Fingerprint::are_roughly_similar(new, &recorded))
                    || Fingerprint::similarity(new, &recorded) >= MIN_SIMILARITY
            }
            (None, None) => {
                let in_sibling_folders = folder_of(other_folder) == folder_of(folder);
                in_same_folder || (candidates.len() == 1 && in_sibling_folders)
            }
            _ => in_same_folder,
        };
        if is_same_picture {
            return Ok(Some(PairedScan {
                key: *key,
                is_master: master_rank(other_path) < Some(rank),
            }));
        }
    }
    Ok(None)
}

/// Counts the components of `path` that occur anywhere in `other`.
fn count_shared_components(path: &str, other: &str) -> usize {
    path.split('/')
        .filter(|component| other.split('/').any(|other| other == *component))
        .count()
}

/// Returns the fingerprint of a file's first page, or `None` if it is blank or cannot be decoded.
fn first_fingerprint(reader: &Reader, sha256: &str) -> Result<Option<Vec<u8>>> {
    match reader.page_fingerprint(sha256, 0)? {
        Some(Ok(fingerprint)) => Ok(fingerprint),
        Some(Err(_)) | None => Ok(None),
    }
}
