//! The site's folder. A list in it names the files that are ours, and no other is ever changed or removed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use serde::Serialize;

use crate::atomic_file;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::text::quoted;

/// A line for each file: its path, a tab, and for a picture a tag of what it was made from.
/// A file is listed before it is written, so a run that is broken off leaves none unlisted.
const LIST: &str = ".vracat-site";
const HEADING: &str =
    "# The files that `vracat publish` made here. Keep this list, or it cannot publish here again.";

/// What a file manager leaves in any folder that it has shown.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// In files.
#[derive(Default, Serialize)]
pub struct SiteFileCounts {
    pub written: u64,
    pub unchanged: u64,
    pub removed: u64,
}

#[derive(Default)]
struct SiteFileEntry {
    tag: Box<str>,
    is_current: bool,
}

pub struct SiteFolder {
    root: PathBuf,
    files: HashMap<Box<str>, SiteFileEntry>,
    /// `None` in a dry run.
    list_file: Option<File>,
    counts: SiteFileCounts,
}

pub fn is_site_folder(folder: &Path) -> bool {
    folder.join(LIST).is_file()
}

fn not_ours(path: &Path, message: &str, hint: &str) -> Error {
    Problem::new(ProblemKind::NotASite, message)
        .in_file(path)
        .hint(hint)
        .into()
}

/// A list that someone has altered must not lead out of the folder.
fn is_inside(path: &str) -> bool {
    let is_plain = |step: &str| {
        step.bytes()
            .all(|b| b.is_ascii_alphanumeric() || b"-_.,".contains(&b))
    };
    path.split('/')
        .all(|step| !step.is_empty() && !step.starts_with('.') && is_plain(step))
}

impl SiteFolder {
    pub fn open(top: &Path, is_dry_run: bool) -> Result<Self> {
        let (path, mut files) = (top.join(LIST), HashMap::default());
        let lines = fs::read(&path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        if lines.is_err() && top.exists() {
            let is_litter =
                |entry: &fs::DirEntry| LITTER.iter().any(|name| entry.file_name() == *name);
            let mut entries = top
                .read_dir()
                .map_err(|cause| Error::reading(top, &cause))?
                .flatten();
            if let Some(other) = entries.find(|entry| !is_litter(entry)) {
                let name = quoted(&other.file_name().to_string_lossy());
                let message = format!(
                    "this folder holds {name}, and is not a site that vracat made; it was left untouched"
                );
                return Err(not_ours(
                    top,
                    &message,
                    "name a new folder, or an empty one",
                ));
            }
        }
        let listed = lines
            .iter()
            .flat_map(|text| text.lines())
            .filter_map(|line| line.split_once('\t'));
        for (name, tag) in listed.filter(|(name, _)| is_inside(name)) {
            files.insert(
                name.into(),
                SiteFileEntry {
                    tag: tag.into(),
                    is_current: false,
                },
            );
        }
        let open = || {
            fs::create_dir_all(top)?;
            let mut list = File::options().append(true).create(true).open(&path)?;
            // This also ends a line that was cut short.
            writeln!(list, "\n{HEADING}").map(|()| list)
        };
        let list = (!is_dry_run)
            .then(open)
            .transpose()
            .map_err(|cause| Error::writing(&path, &cause))?;
        Ok(Self {
            root: top.to_owned(),
            files,
            list_file: list,
            counts: SiteFileCounts::default(),
        })
    }

    /// Writes a file, unless it holds just this already.
    pub fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.write_tagged_file(name, "", bytes, None)
    }

    /// `twin` is a file of the site that has the same bytes, and can share its room on the disk.
    pub fn write_tagged_file(
        &mut self,
        name: &str,
        tag: &str,
        bytes: &[u8],
        twin: Option<&str>,
    ) -> Result<()> {
        let (path, is_listed) = (self.root.join(name), self.files.contains_key(name));
        if !is_listed && path.symlink_metadata().is_ok() {
            return Err(not_ours(
                &path,
                "the site needs this name, but the file is not its own",
                "move the file away",
            ));
        }
        if is_listed && fs::read(&path).is_ok_and(|held| held == bytes) {
            self.counts.unchanged += 1;
        } else {
            self.counts.written += 1;
            self.write(name, is_listed, bytes, twin)
                .map_err(|cause| Error::writing(&path, &cause))?;
        }
        if let Some(list) = self.list_file.as_mut().filter(|_| !tag.is_empty()) {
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
        twin: Option<&str>,
    ) -> io::Result<()> {
        let Some(list) = &mut self.list_file else {
            return Ok(());
        };
        let path = self.root.join(name);
        list.write_all(format!("{name}\t\n").as_bytes())?;
        // To write over it would change its twins too.
        if is_listed { remove(&path) } else { Ok(()) }?;
        fs::create_dir_all(path.parent().unwrap_or(&self.root))?;
        match twin.map(|twin| fs::hard_link(self.root.join(twin), &path)) {
            Some(Ok(())) => Ok(()),
            _ => File::create_new(&path)?.write_all(bytes),
        }
    }

    pub fn has_tagged_file(&self, name: &str, tag: &str) -> bool {
        self.files
            .get(name)
            .is_some_and(|listed| *listed.tag == *tag)
            && self.root.join(name).is_file()
    }

    /// Leaves a file that it [has](Folder::has) as it is.
    pub fn keep_file(&mut self, name: &str) {
        self.files
            .get_mut(name)
            .into_iter()
            .for_each(|listed| listed.is_current = true);
        self.counts.unchanged += 1;
    }

    /// Enough of a picture to hold its headers.
    pub fn read_header(&self, name: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = File::open(self.root.join(name))
            .and_then(|file| file.take(4096).read_to_end(&mut bytes));
        bytes
    }

    /// Removes what this run has not put or kept.
    pub fn finish(mut self) -> Result<SiteFileCounts> {
        let unwanted = self
            .files
            .iter()
            .filter(|(_, listed)| !listed.is_current)
            .map(|(name, _)| Path::new(&**name));
        self.counts.removed = unwanted.clone().count() as u64;
        if self.list_file.take().is_none() {
            return Ok(self.counts);
        }
        let mut folders = BTreeSet::new();
        for name in unwanted {
            let path = self.root.join(name);
            remove(&path).map_err(|cause| Error::writing(&path, &cause))?;
            folders.extend(
                name.ancestors()
                    .skip(1)
                    .filter(|folder| *folder != Path::new("")),
            );
        }
        // Only an empty one can be removed.
        folders
            .into_iter()
            .rev()
            .for_each(|folder| _ = fs::remove_dir(self.root.join(folder)));
        let list = self.root.join(LIST);
        atomic_file::write(&list, |file| {
            self.write_list(file)
                .map_err(|cause| Error::writing(&list, &cause))
        })?;
        Ok(self.counts)
    }

    fn write_list(&self, file: &File) -> io::Result<()> {
        let mut wanted: Vec<_> = self
            .files
            .iter()
            .filter(|(_, listed)| listed.is_current)
            .collect();
        wanted.sort_unstable_by_key(|(name, _)| *name);
        let mut out = BufWriter::new(file);
        writeln!(out, "{HEADING}")?;
        wanted
            .into_iter()
            .try_for_each(|(name, listed)| writeln!(out, "{name}\t{}", listed.tag))?;
        out.into_inner()?.sync_all()
    }
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|cause| {
        if cause.kind() == io::ErrorKind::NotFound {
            Ok(())
        } else {
            Err(cause)
        }
    })
}
