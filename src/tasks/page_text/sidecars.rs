//! Finds the text files that were delivered with a scan, by their names.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::atomic_file::parent_folder;
use crate::file_system;
use crate::formats::ocr::TextFormat;
use crate::model::file::stem_of;
use crate::model::text::{fold_case, normalize};

const EXTENSIONS: [&str; 7] = ["txt", "xml", "alto", "hocr", "html", "htm", "xhtml"];
/// A vendor may put these after the scan's name, or use them as the names of folders.
const TEXT_WORDS: [&str; 7] = ["alto", "hocr", "ocr", "txt", "text", "fulltext", "xml"];
/// A folder with one of these names holds one item's scans, so a text folder beside it is that item's.
const SCAN_FOLDERS: [&str; 13] = [
    "tif", "tiff", "tifs", "tiffs", "jp2", "jpg", "jpeg", "png", "pdf", "images", "master",
    "masters", "access",
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sidecar {
    pub format: TextFormat,
    pub path: PathBuf,
}

#[derive(Default)]
struct TextFolderListing {
    /// By the folded stem of the scan that each file is named after.
    files: HashMap<String, Vec<PathBuf>>,
    text_folders: Vec<PathBuf>,
}

/// Lists each folder only once.
#[derive(Default)]
pub struct SidecarFinder {
    folders: HashMap<PathBuf, TextFolderListing>,
}

impl SidecarFinder {
    /// Returns the scan's text files, the best first.
    pub fn find(&mut self, scan: &Path) -> Vec<Sidecar> {
        let folder = parent_folder(scan);
        let mut folders = self.listing(folder).text_folders.clone();
        if SCAN_FOLDERS.contains(&folded_name(folder).as_str()) {
            folders.extend_from_slice(&self.listing(parent_folder(folder)).text_folders);
        }
        folders.push(folder.to_owned());

        let name = folded_name(scan);
        let mut sidecars = Vec::new();
        for folder in &folders {
            for path in self
                .listing(folder)
                .files
                .get(stem_of(&name))
                .into_iter()
                .flatten()
            {
                if let Some(format) = TextFormat::of_file(path) {
                    sidecars.push(Sidecar {
                        format,
                        path: path.clone(),
                    });
                }
            }
        }
        sidecars.sort();
        sidecars
    }

    fn listing(&mut self, folder: &Path) -> &TextFolderListing {
        self.folders.entry(folder.to_owned()).or_insert_with(|| {
            let mut listing = TextFolderListing::default();
            // A folder that cannot be listed has no text files to offer.
            for path in file_system::entries(folder).unwrap_or_default() {
                if TEXT_WORDS.contains(&folded_name(&path).as_str()) && path.is_dir() {
                    listing.text_folders.push(path);
                    continue;
                }
                for stem in scan_stems(&path) {
                    listing.files.entry(stem).or_default().push(path.clone());
                }
            }
            listing
        })
    }
}

fn folded_name(path: &Path) -> String {
    fold_case(&normalize(
        &path.file_name().unwrap_or_default().to_string_lossy(),
    ))
}

/// Returns the stems of the scans that a file such as `a.txt`, `a.tif.txt` or `a_alto.xml` may be for.
pub fn scan_stems(path: &Path) -> Vec<String> {
    let name = folded_name(path);
    let Some((stem, extension)) = name.rsplit_once('.') else {
        return Vec::new();
    };
    if !EXTENSIONS.contains(&extension) {
        return Vec::new();
    }
    let mut stems = vec![stem_of(stem).to_owned()];
    if let Some((start, word)) = stem.rsplit_once(['.', '_', '-'])
        && TEXT_WORDS.contains(&word)
    {
        stems.push(stem_of(start).to_owned());
    }
    stems.dedup();
    stems
}
