//! The tag files of a BagIt 1.0 bag (RFC 8493), and the layout of the bags that the program writes.

use std::fs;
use std::path::{Path, PathBuf};

use super::PROGRAM;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::date::today;
use crate::model::text::{one_line, quoted};

pub const DECLARATION: &str = "bagit.txt";
pub const DECLARATION_TEXT: &str = "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n";
pub const BAG_INFO: &str = "bag-info.txt";
pub const MANIFEST: &str = "manifest-sha256.txt";
pub const TAG_MANIFEST: &str = "tagmanifest-sha256.txt";
pub const PAYLOAD_FOLDER: &str = "data";
/// The paths in this document are relative to its folder.
pub const METS: &str = "data/mets.xml";

/// One line of a manifest.
pub struct ManifestEntry {
    pub sha256: String,
    /// Relative to the bag.
    pub path: String,
}

/// Replaces what a name in a bag may not have: the characters that Windows forbids, and those that a
/// manifest would have to escape, which not every program reads alike.
pub fn portable_name(name: &str) -> String {
    let replaced = name.replace(
        |c: char| c.is_control() || "%<>:\"\\|?*\u{2028}\u{2029}".contains(c),
        "_",
    );
    match replaced.strip_suffix(|c: char| c == '.' || c.is_whitespace()) {
        Some(start) => format!("{start}_"),
        None => replaced,
    }
}

pub fn manifest_text(entries: &[ManifestEntry]) -> String {
    let lines = entries
        .iter()
        .map(|entry| format!("{}  {}\n", entry.sha256, entry.path));
    lines.collect()
}

pub struct BagInfo<'a> {
    pub organization: Option<&'a str>,
    pub description: &'a str,
    pub payload_bytes: u64,
    pub payload_files: usize,
}

impl BagInfo<'_> {
    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        if let Some(name) = self.organization {
            lines.push(format!("Source-Organization: {}", one_line(name)));
        }
        lines.push(format!(
            "External-Description: {}",
            one_line(self.description)
        ));
        lines.push(format!("Bagging-Date: {}", today()));
        lines.push(format!("Bag-Software-Agent: {PROGRAM}"));
        lines.push(format!(
            "Payload-Oxum: {}.{}\n",
            self.payload_bytes, self.payload_files
        ));
        lines.join("\n")
    }
}

/// Returns the bag that a path names: its folder, or its `bagit.txt`.
pub fn find_bag(path: &Path) -> Option<PathBuf> {
    let folder = if path.ends_with(DECLARATION) {
        crate::atomic_file::parent_folder(path)
    } else {
        path
    };
    folder
        .join(DECLARATION)
        .is_file()
        .then(|| folder.to_owned())
}

pub fn read_manifest(bag: &Path) -> Result<Vec<ManifestEntry>> {
    let manifest = bag.join(MANIFEST);
    let text = fs::read_to_string(&manifest).map_err(|cause| Error::reading(&manifest, &cause))?;
    let mut entries = Vec::new();
    // BagIt also allows a line to end with a carriage return alone.
    let lines = text
        .trim_start_matches('\u{feff}')
        .lines()
        .flat_map(|line| line.split('\r'));
    for (line, number) in lines.zip(1..) {
        if line.trim().is_empty() {
            continue;
        }
        let Some(entry) = parse_manifest_line(line) else {
            let message = format!(
                "line {number}: {} is not a checksum and a path within the folder {PAYLOAD_FOLDER}",
                quoted(line)
            );
            return Err(Problem::new(ProblemKind::BadBag, message)
                .in_file(&manifest)
                .hint("get another copy of the bag")
                .into());
        };
        entries.push(entry);
    }
    Ok(entries)
}

fn parse_manifest_line(line: &str) -> Option<ManifestEntry> {
    let (checksum, path) = line.split_once([' ', '\t'])?;
    let path = path
        .trim_start()
        .replace("%0A", "\n")
        .replace("%0D", "\r")
        .replace("%25", "%");
    let is_in_payload = path.split('/').next() == Some(PAYLOAD_FOLDER)
        && !path.split(['/', '\\']).any(|name| name == "..");
    is_in_payload.then(|| ManifestEntry {
        sha256: checksum.to_lowercase(),
        path,
    })
}

pub fn is_zipped_bag(path: &Path) -> bool {
    let is_zip = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
    is_zip
        && fs::File::open(path).is_ok_and(|file| {
            zip::ZipArchive::new(file).is_ok_and(|zip| {
                zip.file_names()
                    .flatten()
                    .any(|name| name.ends_with(DECLARATION))
            })
        })
}
