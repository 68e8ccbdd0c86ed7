//! Writes files into the site's folder. A list in the folder names the files that publishing made,
//! and no other file is ever changed or removed.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashSet;
use rayon::prelude::*;
use serde::Serialize;
use uuid::Uuid;

use super::files::{
    create_file, file_stamp, has_content, remove_if_present, remove_with_empty_folders,
};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::id::short_digest;
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::store::paths::BaseFolder;
use crate::store::{CachedFile, Catalog, PartKey, SiteCache, quick_digest};
use crate::{atomic_file, file_system};

/// The list has a line for each file: its path, a tab, and for a picture a tag for its source.
/// A file is listed before it is written, so an interrupted run leaves no file unlisted.
const LIST_NAME: &str = ".vracat-site";
const LIST_HEADING: &str =
    "# The files that `vracat publish` made here. Keep this list, or it cannot publish here again.";

/// How many files a run wrote, left unchanged and removed.
#[derive(Default, Serialize)]
pub struct SiteFileCounts {
    pub written: u64,
    pub unchanged: u64,
    pub removed: u64,
}

struct SiteProgress {
    cache: SiteCache,
    written_count: u64,
}

/// Several threads may write at once, each to other names.
pub struct SiteFolder {
    root: PathBuf,
    /// `None` in a dry run.
    list_file: Option<File>,
    progress: Mutex<SiteProgress>,
    _lock: Option<File>,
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

/// Counts the records that have a folder in the site, whether or not it is listed.
pub fn count_record_folders(root: &Path) -> usize {
    let entries = root
        .join("records")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    entries
        .filter(|entry| Uuid::try_parse_ascii(entry.file_name().as_encoded_bytes()).is_ok())
        .count()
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

/// A cache is valid only for the list that was written with it, and for the same build of the program.
fn cache_stamp(list_path: &Path) -> i64 {
    let program = std::env::current_exe().map(|path| file_stamp(&path));
    quick_digest((file_stamp(list_path), program.ok()))
}

fn cache_path(catalog: &Catalog, root: &Path) -> PathBuf {
    let root = BaseFolder::new(root);
    let name = short_digest([root.folder().to_string_lossy().as_ref()]);
    catalog.preview_folder().join(format!("site-{name}.db"))
}

/// Keeps another run from publishing the catalog into this folder meanwhile. There is no lock if the
/// catalog's own folder cannot hold one.
fn lock_site(root: &Path, lock_path: &Path) -> Result<Option<File>> {
    let created = fs::create_dir_all(atomic_file::parent_folder(lock_path))
        .and_then(|()| File::create(lock_path));
    let Ok(file) = created else {
        return Ok(None);
    };
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        let problem = Problem::new(ProblemKind::Locked, "the site is being published already");
        return Err(Error::failed(
            problem
                .in_file(root)
                .hint("wait until that has finished, then try again"),
        ));
    }
    Ok(Some(file))
}

/// Returns the cache that the last run saved, or else a new one with the files in the folder's list.
fn open_cache(root: &Path, path: Option<&Path>) -> Result<SiteCache> {
    let list_path = root.join(LIST_NAME);
    let Ok(list) = File::open(&list_path) else {
        if root.exists() {
            ensure_empty(root)?;
        }
        return SiteCache::create(path);
    };
    if let Some(cache) = path.and_then(|path| SiteCache::open(path, cache_stamp(&list_path))) {
        return Ok(cache);
    }
    let cache = SiteCache::create(path)?;
    for line in BufReader::new(list).split(b'\n') {
        let line = line.map_err(|cause| Error::reading(&list_path, &cause))?;
        if let Some((name, tag)) = String::from_utf8_lossy(&line).split_once('\t')
            && is_safe_path(name)
        {
            cache.add_earlier_file(name, tag)?;
        }
    }
    Ok(cache)
}

impl SiteFolder {
    pub fn open(catalog: &Catalog, root: &Path, is_dry_run: bool) -> Result<Self> {
        let list_path = root.join(LIST_NAME);
        let cache_path = (!is_dry_run).then(|| cache_path(catalog, root));
        let lock = match &cache_path {
            Some(path) => lock_site(root, &path.with_extension("lock"))?,
            None => None,
        };
        let cache = open_cache(root, cache_path.as_deref())?;
        let list_file = if is_dry_run {
            None
        } else {
            Some(open_list(root).map_err(|cause| Error::writing(&list_path, &cause))?)
        };
        Ok(Self {
            root: root.to_owned(),
            list_file,
            progress: Mutex::new(SiteProgress {
                cache,
                written_count: 0,
            }),
            _lock: lock,
        })
    }

    fn progress(&self) -> MutexGuard<'_, SiteProgress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn written_count(&self) -> u64 {
        self.progress().written_count
    }

    pub fn with_cache<T>(&self, work: impl FnOnce(&mut SiteCache) -> T) -> T {
        work(&mut self.progress().cache)
    }

    /// Forgets every part if `digest` has changed, and otherwise those whose files have been changed
    /// or removed.
    pub fn start_parts(&self, digest: i64) -> Result<()> {
        const FILES_PER_BATCH: usize = 20_000;
        let cache = &self.progress().cache;
        cache.start_parts(digest)?;
        if !cache.has_parts()? {
            return Ok(());
        }
        let mut damaged_parts: HashSet<PartKey> = HashSet::default();
        let mut check = |files: Vec<(PathBuf, i64, PartKey)>| {
            let changed = files
                .into_par_iter()
                .filter(|(path, stamp, _)| file_stamp(path) != *stamp);
            damaged_parts.par_extend(changed.map(|(_, _, part)| part));
        };
        let mut batch = Vec::new();
        cache.for_each_file(|file, _| {
            if let Some(part) = file.part {
                batch.push((self.root.join(file.name), file.stamp, part));
            }
            if batch.len() == FILES_PER_BATCH {
                check(std::mem::take(&mut batch));
            }
            Ok(())
        })?;
        check(batch);
        for part in damaged_parts {
            cache.remove_part(part)?;
        }
        Ok(())
    }

    /// Writes a file and records its tag, unless it already has this content. `same_as` names a file of
    /// the site with the same content, to which this one is hard-linked if possible.
    pub fn write_tagged_file(
        &self,
        name: &str,
        tag: &str,
        bytes: &[u8],
        same_as: Option<&str>,
    ) -> Result<()> {
        self.write(name, tag, &mut Cursor::new(bytes), same_as)?;
        self.keep_file(name, tag)
    }

    /// Writes a file, unless it already has this content.
    pub fn write_part_file(
        &self,
        name: &str,
        part: Option<PartKey>,
        content: &mut (impl Read + Seek),
    ) -> Result<()> {
        self.write(name, "", content, None)?;
        let file = CachedFile {
            name,
            tag: "",
            stamp: file_stamp(&self.root.join(name)),
            part,
        };
        self.progress().cache.add_file(&file)
    }

    fn write(
        &self,
        name: &str,
        tag: &str,
        content: &mut (impl Read + Seek),
        same_as: Option<&str>,
    ) -> Result<()> {
        let path = self.root.join(name);
        let is_listed = self.progress().cache.tag(name)?.is_some();
        if !is_listed && path.symlink_metadata().is_ok() {
            return Err(not_a_site_error(
                &path,
                "the site needs this name, but the file is not its own",
                "move the file away",
            ));
        }
        let is_unchanged = is_listed && has_content(&path, content).unwrap_or(false);
        if let Some(mut list) = self.list_file.as_ref() {
            let to_error = |cause| Error::writing(&path, &cause);
            if !is_unchanged {
                list.write_all(format!("{name}\t\n").as_bytes())
                    .map_err(to_error)?;
                // Overwriting the file in place would also change its hard links.
                if is_listed {
                    remove_if_present(&path).map_err(to_error)?;
                }
                create_file(
                    &path,
                    content,
                    same_as.map(|original| self.root.join(original)),
                )
                .map_err(to_error)?;
            }
            if !tag.is_empty() {
                list.write_all(format!("{name}\t{tag}\n").as_bytes())
                    .map_err(to_error)?;
            }
        }
        if !is_unchanged {
            self.progress().written_count += 1;
        }
        Ok(())
    }

    /// Whether the file exists and is listed with this tag.
    pub fn has_tagged_file(&self, name: &str, tag: &str) -> bool {
        let listed_tag = self.progress().cache.tag(name).ok().flatten();
        listed_tag.as_deref() == Some(tag) && self.root.join(name).is_file()
    }

    /// Keeps an existing file that passed [`Self::has_tagged_file`].
    pub fn keep_file(&self, name: &str, tag: &str) -> Result<()> {
        self.progress().cache.add_file(&CachedFile {
            name,
            tag,
            stamp: 0,
            part: None,
        })
    }

    /// Returns enough of a picture to read its dimensions, or nothing if it cannot be read.
    pub fn read_header(&self, name: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = File::open(self.root.join(name))
            .and_then(|file| file.take(4096).read_to_end(&mut bytes));
        bytes
    }

    /// Returns the path of each page written so far, in order. A paginated list has only its first.
    pub fn page_paths(&self) -> Result<Vec<Box<str>>> {
        let mut paths = Vec::new();
        self.progress().cache.for_each_file(|file, is_current| {
            if is_current && let Some(path) = file.name.strip_suffix("index.html") {
                paths.push(path.trim_end_matches('/').into());
            }
            Ok(())
        })?;
        Ok(paths)
    }

    /// Removes the files that this run has neither written nor kept, and rewrites the list.
    pub fn finish(self) -> Result<SiteFileCounts> {
        let SiteProgress {
            cache,
            written_count,
        } = self
            .progress
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let is_dry_run = self.list_file.is_none();
        drop(self.list_file);
        let mut current_count: u64 = 0;
        let mut obsolete_files = Vec::new();
        cache.for_each_file(|file, is_current| {
            if is_current {
                current_count += 1;
            } else {
                obsolete_files.push(file.name.to_owned());
            }
            Ok(())
        })?;
        if !is_dry_run {
            for name in &obsolete_files {
                remove_with_empty_folders(&self.root, Path::new(name))?;
            }
            let list_path = self.root.join(LIST_NAME);
            write_list(&list_path, &cache)?;
            cache.save(&obsolete_files, cache_stamp(&list_path))?;
        }
        Ok(SiteFileCounts {
            written: written_count,
            unchanged: current_count.saturating_sub(written_count),
            removed: obsolete_files.len() as u64,
        })
    }
}

fn write_list(path: &Path, cache: &SiteCache) -> Result<()> {
    let to_error = |cause| Error::writing(path, &cause);
    atomic_file::write(path, |list| {
        let mut out = BufWriter::with_capacity(1 << 16, list);
        writeln!(out, "{LIST_HEADING}").map_err(to_error)?;
        cache.for_each_file(|file, is_current| {
            if is_current {
                writeln!(out, "{}\t{}", file.name, file.tag).map_err(to_error)?;
            }
            Ok(())
        })?;
        out.flush().map_err(to_error)
    })
}

/// Refuses a folder that holds anything but a file manager's own files.
fn ensure_empty(root: &Path) -> Result<()> {
    let entries = root
        .read_dir()
        .map_err(|cause| Error::reading(root, &cause))?;
    for entry in entries.flatten() {
        let name = entry.file_name();
        if !file_system::is_made_by_file_manager(&name) {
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
