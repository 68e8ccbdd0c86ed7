//! Writes files into the site's folder. A list in the folder names the files that publishing made,
//! and no other file is ever changed or removed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::BufRead;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use uuid::Uuid;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use crate::atomic_file;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::store::paths::BaseFolder;
use crate::tasks::publish::site_folder::io::BufReader;
use crate::tasks::publish::{Catalog, Hint, Remedy};

/// The list has a line for each file: its path, a tab, and for a picture a tag for its source.
/// A file is listed before it is written, so an interrupted run leaves no file unlisted.
const LIST_NAME: &str = ".vracat-site";
const LIST_HEADING: &str =
    "# The files that `vracat publish` made here. Keep this list, or it cannot publish here again.";

/// Files that a file manager leaves in any folder that it has shown.
const IGNORED_FILES: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// How many files a run wrote, left unchanged and removed.
#[derive(Default, Serialize)]
pub struct SiteFileCounts {
    pub written: u64,
    pub unchanged: u64,
    pub removed: u64,
}

#[derive(Default)]
struct SiteFileEntry {
    tag: Box<str>,
    /// Whether this run has written or kept the file.
    is_current: bool,
}

pub struct SiteFolder {
    root: PathBuf,
    files: HashMap<Box<str>, SiteFileEntry>,
    /// `None` in a dry run.
    list_file: Option<File>,
    counts: SiteFileCounts,
}

/// Whether a file, which need not exist yet, is anywhere in a published site.
pub fn is_in_site_folder(path: &Path) -> bool {
    BaseFolder::new(path)
        .folder()
        .ancestors()
        .any(|folder| folder.join(LIST_NAME).is_file())
}

/// Refuses a folder whose site was made from another catalog, judging by whether this catalog has,
/// or once published, at least half of the site's records.
pub fn check_is_own_site(catalog: &Catalog, root: &Path) -> Result<()> {
    const MAX_RECORDS_CHECKED: usize = 1000;
    let Ok(list) = File::open(root.join(LIST_NAME)) else {
        return Ok(());
    };
    let reader = catalog.read(Audience::Staff)?;
    let mut checked = HashSet::default();
    let mut known_count = 0;
    for line in BufReader::new(list).lines().map_while(io::Result::ok) {
        if checked.len() == MAX_RECORDS_CHECKED {
            break;
        }
        if let Some((uuid, _)) = line
            .strip_prefix("records/")
            .and_then(|path| path.split_once('/'))
            && let Ok(uuid) = uuid.parse::<Uuid>()
            && checked.insert(uuid)
            && reader.has_or_published(uuid)?
        {
            known_count += 1;
        }
    }
    if known_count * 2 >= checked.len() {
        return Ok(());
    }
    let message = "this folder holds the site of another catalog; it was left untouched";
    let hint =
        Hint::from("name another folder").or("or, to remove that site", Remedy::Flag("--replace"));
    Err(Problem::new(ProblemKind::OtherSite, message)
        .in_file(root)
        .hint(hint)
        .into())
}

fn not_a_site_error(path: &Path, message: &str, hint: &str) -> Error {
    Problem::new(ProblemKind::NotASite, message)
        .in_file(path)
        .hint(hint)
        .into()
}

/// Whether a path from the list stays inside the folder. Someone may have edited the list.
fn is_safe_path(path: &str) -> bool {
    let is_plain = |segment: &str| {
        segment
            .bytes()
            .all(|b| b.is_ascii_alphanumeric() || b"-_.,".contains(&b))
    };
    path.split('/')
        .all(|segment| !segment.is_empty() && !segment.starts_with('.') && is_plain(segment))
}

impl SiteFolder {
    pub fn open(root: &Path, is_dry_run: bool) -> Result<Self> {
        let list_path = root.join(LIST_NAME);
        let mut files = HashMap::default();
        if let Ok(bytes) = fs::read(&list_path) {
            for line in String::from_utf8_lossy(&bytes).lines() {
                if let Some((name, tag)) = line.split_once('\t')
                    && is_safe_path(name)
                {
                    let entry = SiteFileEntry {
                        tag: tag.into(),
                        is_current: false,
                    };
                    files.insert(name.into(), entry);
                }
            }
        } else if root.exists() {
            ensure_empty(root)?;
        }
        let list_file = if is_dry_run {
            None
        } else {
            Some(open_list(root).map_err(|cause| Error::writing(&list_path, &cause))?)
        };
        Ok(Self {
            root: root.to_owned(),
            files,
            list_file,
            counts: SiteFileCounts::default(),
        })
    }

    /// Writes a file, unless it already has this content.
    pub fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.write_tagged_file(name, "", bytes, None)
    }

    /// Writes a file and records its tag. `same_as` names a file of the site with the same content,
    /// to which this one is hard-linked if possible.
    pub fn write_tagged_file(
        &mut self,
        name: &str,
        tag: &str,
        bytes: &[u8],
        same_as: Option<&str>,
    ) -> Result<()> {
        let path = self.root.join(name);
        let is_listed = self.files.contains_key(name);
        if !is_listed && path.symlink_metadata().is_ok() {
            return Err(not_a_site_error(
                &path,
                "the site needs this name, but the file is not its own",
                "move the file away",
            ));
        }
        if is_listed && fs::read(&path).is_ok_and(|existing| existing == bytes) {
            self.counts.unchanged += 1;
        } else {
            self.counts.written += 1;
            self.write(name, is_listed, bytes, same_as)
                .map_err(|cause| Error::writing(&path, &cause))?;
        }
        if !tag.is_empty()
            && let Some(list) = &mut self.list_file
        {
            list.write_all(format!("{name}\t{tag}\n").as_bytes())
                .map_err(|cause| Error::writing(&path, &cause))?;
        }
        self.files.insert(
            name.into(),
            SiteFileEntry {
                tag: tag.into(),
                is_current: true,
            },
        );
        Ok(())
    }

    fn write(
        &mut self,
        name: &str,
        is_listed: bool,
        bytes: &[u8],
        same_as: Option<&str>,
    ) -> io::Result<()> {
        let Some(list) = &mut self.list_file else {
            return Ok(());
        };
        let path = self.root.join(name);
        list.write_all(format!("{name}\t\n").as_bytes())?;
        // Overwriting the file in place would also change its hard links.
        if is_listed {
            remove_if_present(&path)?;
        }
        fs::create_dir_all(path.parent().unwrap_or(&self.root))?;
        if let Some(original) = same_as
            && fs::hard_link(self.root.join(original), &path).is_ok()
        {
            return Ok(());
        }
        File::create_new(&path)?.write_all(bytes)
    }

    /// Whether the file exists and is listed with this tag.
    pub fn has_tagged_file(&self, name: &str, tag: &str) -> bool {
        self.files.get(name).is_some_and(|entry| *entry.tag == *tag)
            && self.root.join(name).is_file()
    }

    /// Keeps an existing file that passed [`Self::has_tagged_file`].
    pub fn keep_file(&mut self, name: &str) {
        if let Some(entry) = self.files.get_mut(name) {
            entry.is_current = true;
        }
        self.counts.unchanged += 1;
    }

    /// Returns enough of a picture to read its dimensions, or nothing if it cannot be read.
    pub fn read_header(&self, name: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = File::open(self.root.join(name))
            .and_then(|file| file.take(4096).read_to_end(&mut bytes));
        bytes
    }

    /// Removes the files that this run has neither written nor kept, and rewrites the list.
    pub fn finish(mut self) -> Result<SiteFileCounts> {
        let stale = self
            .files
            .iter()
            .filter(|(_, entry)| !entry.is_current)
            .map(|(name, _)| Path::new(name.as_ref()));
        self.counts.removed = stale.clone().count() as u64;
        if self.list_file.take().is_none() {
            return Ok(self.counts);
        }
        let mut folders = BTreeSet::new();
        for name in stale {
            let path = self.root.join(name);
            remove_if_present(&path).map_err(|cause| Error::writing(&path, &cause))?;
            folders.extend(
                name.ancestors()
                    .skip(1)
                    .filter(|folder| *folder != Path::new("")),
            );
        }
        // Deepest first. Removing a folder that still holds files fails, which is intended.
        for folder in folders.into_iter().rev() {
            let _ = fs::remove_dir(self.root.join(folder));
        }
        let list = self.root.join(LIST_NAME);
        atomic_file::write(&list, |file| {
            self.write_list(file)
                .map_err(|cause| Error::writing(&list, &cause))
        })?;
        Ok(self.counts)
    }

    fn write_list(&self, file: &File) -> io::Result<()> {
        let mut current: Vec<_> = self
            .files
            .iter()
            .filter(|(_, entry)| entry.is_current)
            .collect();
        current.sort_unstable_by_key(|(name, _)| *name);
        let mut out = BufWriter::new(file);
        writeln!(out, "{LIST_HEADING}")?;
        for (name, entry) in current {
            writeln!(out, "{name}\t{}", entry.tag)?;
        }
        out.flush()
    }
}

/// Refuses a folder that holds anything but [`IGNORED_FILES`].
fn ensure_empty(root: &Path) -> Result<()> {
    let entries = root
        .read_dir()
        .map_err(|cause| Error::reading(root, &cause))?;
    for entry in entries.flatten() {
        let name = entry.file_name();
        if !IGNORED_FILES.iter().any(|ignored| name == *ignored) {
            let message = format!(
                "this folder holds {}, and is not a site that vracat made; it was left untouched",
                quoted(&name.to_string_lossy())
            );
            return Err(not_a_site_error(
                root,
                &message,
                "name a new folder, or an empty one",
            ));
        }
    }
    Ok(())
}

/// Opens the list for appending, creating it and the folder if necessary.
fn open_list(root: &Path) -> io::Result<File> {
    fs::create_dir_all(root)?;
    let mut list = File::options()
        .append(true)
        .create(true)
        .open(root.join(LIST_NAME))?;
    // The leading newline ends any line that an interrupted run left incomplete.
    writeln!(list, "\n{LIST_HEADING}")?;
    Ok(list)
}

fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}
