//! Receives uploaded files.
//!
//! Each upload is streamed to a new folder beside the catalog, so no file can overwrite another.

use super::state_folder::age;
use crate::atomic_file::{parent_folder, sync_folder};
use crate::file_system;
use crate::model::date::today;
use std::fmt::Display;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;
use walkdir::WalkDir;

use axum::extract::multipart::Field;
use axum::extract::{FromRequest, Multipart, Request};
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;

use super::params::FormParams;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::text::{format_number, normalize};

const TEMP_FOLDER_PREFIX: &str = ".incoming-";
pub const PENDING_IMPORT_PREFIX: &str = ".import-";
const MAX_PARTS: usize = 10_000;
/// The limit for each form input that is not a file.
const MAX_TEXT_INPUT_BYTES: usize = 2_000;
/// The allowance for everything in a request other than its files.
const MAX_OVERHEAD_BYTES: u64 = 2_000_000;
const MAX_PATH_DEPTH: usize = 12;
const MAX_STEM_BYTES: usize = 180;
/// Names that Windows reserves for devices, without their trailing digits.
const DEVICE_NAMES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
const STALE_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

const PENDING_IMPORT_STALE_AFTER: Duration = Duration::from_secs(14 * 24 * 60 * 60);

/// The files of one request. They are deleted on drop, unless [`Upload::persist`] has moved them.
pub struct Upload {
    folder: TempDir,
    pub files: Vec<PathBuf>,
}

fn incomplete_upload(cause: impl Display) -> Error {
    let message = format!("the upload is incomplete: {cause}");
    Problem::new(ProblemKind::BadUpload, message)
        .hint("send it again")
        .into()
}

fn too_large(max_bytes: u64) -> Error {
    let megabytes = format_number(max_bytes / 1_000_000);
    let message = format!("no more than {megabytes} MB, in 10,000 files, may be sent at once");
    Problem::new(ProblemKind::TooLarge, message)
        .hint("send fewer at a time, or pick them from the scan folder; nothing was kept")
        .into()
}

/// Reduces the path that a browser sent to a file name that is valid on every operating system.
fn sanitize_file_name(client_path: &str) -> String {
    let last_component = client_path.rsplit(['/', '\\']).next().unwrap_or_default();
    let name =
        normalize(last_component).replace(|c: char| c.is_control() || "<>:\"|?*".contains(c), "_");
    let name = name.trim_matches(['.', ' ']);
    let (stem, extension) = match name.rfind('.') {
        Some(dot) if name.len() - dot < 10 => name.split_at(dot),
        _ => (name, ""),
    };
    let without_digits = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_device = DEVICE_NAMES.contains(&without_digits.to_lowercase().as_str());
    let prefix = if stem.is_empty() || is_device {
        "_"
    } else {
        ""
    };
    let stem = &stem[..stem.floor_char_boundary(MAX_STEM_BYTES)];
    format!("{prefix}{stem}{extension}")
}

/// Like [`sanitize_file_name`], but keeps the folders of a file from a dropped folder.
fn sanitize_relative_path(client_path: &str) -> PathBuf {
    let mut names: Vec<&str> = client_path.rsplit('/').take(MAX_PATH_DEPTH).collect();
    names.retain(|name| !matches!(*name, "" | "." | ".."));
    if names.is_empty() {
        names.push("");
    }
    names.into_iter().rev().map(sanitize_file_name).collect()
}

/// Reads a multipart form, and returns its text inputs and its files.
///
/// `check_form` is called with the inputs read so far before each file is written, and with all of
/// the inputs at the end.
pub async fn receive_multipart(
    upload_root: &Path,
    max_bytes: u64,
    request: Request,
    check_form: impl Fn(&FormParams) -> Result<()>,
) -> Result<(FormParams, Upload)> {
    // A browser always sends the length, and the server then reads no more than that.
    if content_length(&request).is_none_or(|length| length > max_bytes + MAX_OVERHEAD_BYTES) {
        return Err(too_large(max_bytes));
    }
    let mut parts = Multipart::from_request(request, &())
        .await
        .map_err(incomplete_upload)?;
    let mut form = FormParams::default();
    let mut upload: Option<Upload> = None;
    let mut total_bytes = 0;
    while let Some(part) = parts.next_field().await.map_err(incomplete_upload)? {
        let file_count = upload.as_ref().map_or(0, |upload| upload.files.len());
        if form.0.len() + file_count > MAX_PARTS {
            return Err(too_large(max_bytes));
        }
        let Some(client_path) = part.file_name() else {
            let name = part.name().unwrap_or_default().to_owned();
            form.0.push((name, read_text_part(part).await?));
            continue;
        };
        check_form(&form)?;
        if client_path.is_empty() {
            continue;
        }
        let upload = match &mut upload {
            Some(upload) => upload,
            None => upload.insert(Upload::new(upload_root)?),
        };
        let relative_path = if form.has("keep_folders") {
            sanitize_relative_path(client_path)
        } else {
            sanitize_file_name(client_path).into()
        };
        let path = upload.unused_path(&relative_path);
        write_file_part(part, &path, &mut total_bytes, max_bytes).await?;
        upload.files.push(path);
    }
    check_form(&form)?;
    let Some(upload) = upload else {
        let problem = Problem::new(ProblemKind::BadUpload, "no file was chosen");
        return Err(problem.hint("go back and choose one").into());
    };
    Ok((form, upload))
}

fn content_length(request: &Request) -> Option<u64> {
    let header = request.headers().get("content-length")?;
    header.to_str().ok()?.parse().ok()
}

async fn read_text_part(mut part: Field<'_>) -> Result<String> {
    let mut bytes = Vec::new();
    while let Some(chunk) = part.chunk().await.map_err(incomplete_upload)? {
        bytes.extend_from_slice(&chunk);
        if bytes.len() > MAX_TEXT_INPUT_BYTES {
            return Err(incomplete_upload("one of its inputs is too long"));
        }
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Streams a part to a new file, and adds its size to `total_bytes`.
async fn write_file_part(
    mut part: Field<'_>,
    path: &Path,
    total_bytes: &mut u64,
    max_bytes: u64,
) -> Result<()> {
    let write_error = |cause| Error::writing(path, &cause);
    tokio::fs::create_dir_all(parent_folder(path))
        .await
        .map_err(write_error)?;
    let mut file = tokio::fs::File::create_new(path)
        .await
        .map_err(write_error)?;
    while let Some(chunk) = part.chunk().await.map_err(incomplete_upload)? {
        *total_bytes += chunk.len() as u64;
        if *total_bytes > max_bytes {
            return Err(too_large(max_bytes));
        }
        file.write_all(&chunk).await.map_err(write_error)?;
    }
    file.flush().await.map_err(write_error)?;
    file.sync_all().await.map_err(write_error)
}

impl Upload {
    /// Falls back to the system's temporary folder, so that a picture can be traced even when the
    /// catalog's folder is read-only.
    fn new(upload_root: &Path) -> Result<Self> {
        let folder = create_temp_folder_in(upload_root)
            .or_else(|_| TempDir::new())
            .map_err(|cause| Error::writing(upload_root, &cause))?;
        Ok(Self {
            folder,
            files: Vec::new(),
        })
    }

    /// Returns a path for a new file, with a number added to the name if it is taken.
    fn unused_path(&self, relative_path: &Path) -> PathBuf {
        let mut path = self.folder.path().join(relative_path);
        let name = relative_path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        let mut number = 1;
        while path.exists() {
            number += 1;
            path.set_file_name(format!("{stem} ({number}){extension}"));
        }
        path
    }

    pub fn move_to(&self, folder: &Path) -> Result<()> {
        let write_error = |cause| Error::writing(folder, &cause);
        fs::create_dir_all(folder).map_err(write_error)?;
        for path in file_system::entries(self.folder.path())? {
            fs::rename(&path, folder.join(path.file_name().unwrap_or_default()))
                .map_err(write_error)?;
        }
        Ok(())
    }

    /// Moves the files to a new permanent folder, such as `2026-03-14/2`, and returns its path.
    pub fn persist(&self, upload_root: &Path) -> Result<PathBuf> {
        let day_folder = upload_root.join(today().to_string());
        let write_error = |cause| Error::writing(&day_folder, &cause);
        let folder = create_numbered_folder_in(&day_folder).map_err(write_error)?;
        self.move_to(&folder)?;
        // The catalog is about to refer to these files, so their names must survive a power cut.
        for entry in WalkDir::new(&folder).into_iter().flatten() {
            if entry.file_type().is_dir() {
                sync_folder(entry.path())?;
            }
        }
        for outer in [&day_folder, upload_root, parent_folder(upload_root)] {
            sync_folder(outer)?;
        }
        Ok(folder)
    }
}

fn create_temp_folder_in(parent: &Path) -> io::Result<TempDir> {
    fs::create_dir_all(parent)?;
    TempDir::with_prefix_in(TEMP_FOLDER_PREFIX, parent)
}

/// Creates a folder named with the lowest number that is not in use.
fn create_numbered_folder_in(parent: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(parent)?;
    let mut number: u32 = 1;
    loop {
        let folder = parent.join(number.to_string());
        match fs::create_dir(&folder) {
            Ok(()) => return Ok(folder),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(cause),
        }
    }
}

/// Removes the temporary folders that a killed server left, the sheets that were uploaded long ago,
/// and `upload_root` too if it is empty.
pub fn remove_stale_uploads(upload_root: &Path) {
    if let Ok(entries) = upload_root.read_dir() {
        for entry in entries.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let age = age(&entry.path()).unwrap_or_default();
            if (name.starts_with(TEMP_FOLDER_PREFIX) && age > STALE_AFTER)
                || (name.starts_with(PENDING_IMPORT_PREFIX) && age > PENDING_IMPORT_STALE_AFTER)
            {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
    let _ = fs::remove_dir(upload_root);
}
