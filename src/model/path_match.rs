//! Decides whether two paths can mean the same scan, and finds the paths that are most alike.
//!
//! A name such as `smith-1923.tif` identifies a scan wherever it has been moved. A name such as
//! `0001.tif` occurs in every folder, so the folders must agree too.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::file::{file_name_of, folder_of, stem_of};
use super::text::{fold_case, fold_for_search, fold_to_alphanumeric, natural_sort_key};

/// Words that scanners, cameras and staff put in the names of any item's files.
const GENERIC_NAME_WORDS: [&str; 27] = [
    "img", "image", "scan", "dsc", "dscn", "dscf", "cimg", "pict", "pic", "picture", "photo",
    "page", "pg", "frame", "file", "item", "untitled", "cover", "front", "back", "recto", "verso",
    "obverse", "reverse", "index", "title", "master",
];
/// A longer number is probably an accession number or a barcode.
const MAX_GENERIC_DIGITS: usize = 5;
/// Folders that say what kind of file they hold, and nothing about which item it shows.
const FORMAT_FOLDERS: [&str; 22] = [
    "scan",
    "image",
    "img",
    "picture",
    "photo",
    "file",
    "media",
    "object",
    "original",
    "master",
    "access",
    "derivative",
    "preservation",
    "tif",
    "tiff",
    "jpg",
    "jpeg",
    "jp2",
    "png",
    "raw",
    "upload",
    "data",
];
/// The number of innermost folders by which a path is indexed.
const MAX_INDEXED_FOLDERS: usize = 4;
/// Paths beyond this many that share the same folders cannot be told apart in any case.
const MAX_ENTRIES_PER_KEY: usize = 12;

/// Whether files of unrelated items are likely to have this name too.
pub fn is_generic_name(path: &str) -> bool {
    let stem = fold_for_search(stem_of(file_name_of(path)));
    let digit_count = stem.bytes().filter(u8::is_ascii_digit).count();
    let mut words = stem.split(|c: char| c == ' ' || c.is_ascii_digit());
    digit_count <= MAX_GENERIC_DIGITS
        && words.all(|word| word.len() <= 1 || GENERIC_NAME_WORDS.contains(&word))
}

/// Counts the named folders before the file name in a path as a sheet wrote it.
pub fn count_folders(written: &str) -> u32 {
    let folders = folder_of(written).split('/');
    folders
        .filter(|folder| !matches!(*folder, "" | "." | ".."))
        .count() as u32
}

/// Returns the innermost `limit` folders, innermost first, in a form that ignores case, punctuation
/// and leading zeros. Drives and [`FORMAT_FOLDERS`] are left out.
fn identifying_folders(path: &str, limit: Option<u32>) -> Vec<String> {
    let mut folders = Vec::new();
    for folder in folder_of(path)
        .rsplit('/')
        .take(limit.unwrap_or(u32::MAX) as usize)
    {
        let name = fold_to_alphanumeric(folder);
        let is_format = FORMAT_FOLDERS
            .iter()
            .any(|word| matches!(name.strip_prefix(word), Some("" | "s")));
        if !name.is_empty() && !is_format && !folder.ends_with(':') {
            folders.push(natural_sort_key(&name));
        }
    }
    folders
}

/// Counts the innermost identifying folders that two paths have in common.
pub fn count_common_folders(a: &str, b: &str) -> usize {
    let pairs = identifying_folders(a, None)
        .into_iter()
        .zip(identifying_folders(b, None));
    pairs.take_while(|(a, b)| a == b).count()
}

/// Whether the file at `found` may be the one expected at `expected`, given that their names match.
/// Only the innermost `stated_folders` of `expected` count, or all of them if that is `None`.
///
/// The innermost folders must be the same. Further out they may differ, since the scans may have
/// been moved as a whole, unless they differ only by a number, as `box1` and `box9` do.
pub fn may_be_same_scan(expected: &str, stated_folders: Option<u32>, found: &str) -> bool {
    if !is_generic_name(found) {
        return true;
    }
    let expected = identifying_folders(expected, stated_folders);
    let found = identifying_folders(found, None);
    let common = expected
        .iter()
        .zip(&found)
        .take_while(|(a, b)| a == b)
        .count();
    let letters = |folder: &str| folder.replace(|c: char| !c.is_alphabetic(), "");
    match (expected.get(common), found.get(common)) {
        (None, _) => true,
        (Some(_), None) => common > 0,
        (Some(expected), Some(found)) => common > 0 && letters(expected) != letters(found),
    }
}

/// Finds, among thousands of files with one name, the few whose folders are most like a given path's.
pub struct PathIndex<T> {
    entries: Vec<T>,
    /// Keyed by a hash of the name's stem, a number of skipped folders, and the folders after them.
    indexes_by_key: HashMap<u64, Vec<usize>>,
}

impl<T> Default for PathIndex<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            indexes_by_key: HashMap::default(),
        }
    }
}

/// Returns the hash of the path's stem with each run of its innermost folders, longest first. A run
/// may also skip the innermost folder, as in `box1/large` and `box1/small`.
fn folder_runs(path: &str) -> Vec<(u64, usize)> {
    let stem = fold_case(stem_of(file_name_of(path)));
    let folders = identifying_folders(path, None);
    let mut runs = Vec::new();
    for length in (0..=MAX_INDEXED_FOLDERS).rev() {
        for skipped in 0..=length.min(1) {
            if let Some(run) = folders.get(skipped..skipped + length) {
                runs.push((FixedState::default().hash_one((&stem, run)), skipped));
            }
        }
    }
    runs
}

fn index_key(run: u64, skipped: usize) -> u64 {
    run.wrapping_add(skipped as u64)
}

impl<T> PathIndex<T> {
    pub fn insert(&mut self, path: &str, entry: T) {
        for (run, skipped) in folder_runs(path) {
            let indexes = self
                .indexes_by_key
                .entry(index_key(run, skipped))
                .or_default();
            if indexes.len() < MAX_ENTRIES_PER_KEY {
                indexes.push(self.entries.len());
            }
        }
        self.entries.push(entry);
    }

    /// Returns a bounded number of the entries with the path's stem, in the order of insertion.
    /// They include those that share the most folders with it.
    pub fn candidates(&self, path: &str) -> Vec<&T> {
        let mut indexes: Vec<usize> = Vec::new();
        for (run, _) in folder_runs(path) {
            for skipped in [0, 1] {
                indexes.extend(
                    self.indexes_by_key
                        .get(&index_key(run, skipped))
                        .into_iter()
                        .flatten(),
                );
            }
        }
        indexes.sort_unstable();
        indexes.dedup();
        indexes
            .into_iter()
            .map(|index| &self.entries[index])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_generic_name_needs_folders_that_agree() {
        for (expected, found, may_be_same) in [
            ("box1/picnic/0001.jpg", "box9/personnel/0001.jpg", false),
            ("box1/picnic/0001.jpg", "box9/picnic/0001.jpg", false),
            ("box1/picnic/IMG_0001.jpg", "IMG_0001.jpg", false),
            ("picnic/front.tif", "personnel/front.tif", false),
            (
                "box1/picnic/0001.jpg",
                "/mnt/new/Box 01/Picnic/0001.jpg",
                true,
            ),
            ("D:/old/box1/0001.jpg", "new/box1/tiffs/0001.jpg", true),
            ("scans/0001.jpg", "delivery/0001.jpg", true),
            ("box1/smith-1923.jpg", "box9/smith-1923.jpg", true),
            ("box1/2003.12.45.jpg", "box9/2003.12.45.jpg", true),
        ] {
            assert_eq!(
                may_be_same_scan(expected, None, found),
                may_be_same,
                "{expected} {found}"
            );
        }
        assert!(may_be_same_scan("lists/0001.jpg", Some(0), "box9/0001.jpg"));
    }

    #[test]
    fn the_index_finds_the_closest_of_many_paths_without_returning_them_all() {
        let mut index = PathIndex::default();
        for number in 0..2500 {
            index.insert(
                &format!("old/box{}/folder{}/large/1.tif", number / 50, number % 50),
                number,
            );
        }
        for path in [
            "new/box40/folder30/large/1.tif",
            "box40/folder30/small/1.jpg",
        ] {
            let candidates = index.candidates(path);
            assert!(
                candidates.contains(&&2030) && candidates.len() < 60,
                "{path}"
            );
        }
    }
}
