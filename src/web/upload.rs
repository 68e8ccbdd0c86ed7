//! Files that a browser sends. They stream to a new folder beside the catalog, so none can overwrite another.

use std::path::{Path, PathBuf};
use std::time::Duration;

use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;

use super::params::FormParams;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::text::{format_number, normalize};

const INCOMING: &str = ".incoming-";
const MOST_PARTS: usize = 10_000;
/// For each input that is not a file, in bytes.
const LONGEST_INPUT: usize = 2_000;
/// What a request may have besides its files.
const WRAPPING: u64 = 2_000_000;

/// Its files are deleted when it is dropped, unless they have been kept.
pub struct Upload {
    folder: TempDir,
    pub files: Vec<PathBuf>,
}

fn broken(cause: &dyn std::fmt::Display) -> Error {
    Problem::new(
        ProblemKind::BadUpload,
        format!("the upload did not arrive whole: {cause}"),
    )
    .hint("send it again")
    .into()
}

/// The last step of what the browser called it, as any system can store it.
fn safe_name(sent: &str) -> String {
    let name = normalize(sent.rsplit(['/', '\\']).next().unwrap_or_default())
        .replace(|c: char| c.is_control() || "<>:\"|?*".contains(c), "_");
    let name = name.trim_matches(['.', ' ']);
    let (stem, ending) = name
        .rfind('.')
        .filter(|at| name.len() - at < 10)
        .map_or((name, ""), |at| name.split_at(at));
    let device = stem
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .to_lowercase();
    let mark = if stem.is_empty()
        || ["con", "prn", "aux", "nul", "com", "lpt"].contains(&device.as_str())
    {
        "_"
    } else {
        ""
    };
    format!("{mark}{}{ending}", &stem[..stem.floor_char_boundary(180)])
}

/// `prove` is given the inputs that came before each file, and all of them at the end.
pub async fn receive_multipart(
    folder: &Path,
    limit: u64,
    request: Request,
    prove: impl Fn(&FormParams) -> Result<()>,
) -> Result<(FormParams, Upload)> {
    let too_large = || {
        let problem = Problem::new(
            ProblemKind::TooLarge,
            format!(
                "no more than {} MB, in 10,000 files, may be sent at once",
                format_number(limit / 1_000_000)
            ),
        );
        Error::from(
            problem
                .hint("send fewer at a time, or pick them from the scan folder; nothing was kept"),
        )
    };
    let stated = request
        .headers()
        .get("content-length")
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    // A browser always states it, and the server then reads no more than that.
    if stated.is_none_or(|length| length > limit + WRAPPING) {
        return Err(too_large());
    }
    let mut parts = Multipart::from_request(request, &())
        .await
        .map_err(|cause| broken(&cause))?;
    let (mut form, mut upload, mut size) = (FormParams::default(), None::<Upload>, 0);
    let cut = |cause: MultipartError| broken(&cause);
    while let Some(mut part) = parts.next_field().await.map_err(cut)? {
        if form.0.len() + upload.as_ref().map_or(0, |upload| upload.files.len()) > MOST_PARTS {
            return Err(too_large());
        }
        let Some(name) = part.file_name().map(String::from) else {
            let (name, mut text) = (part.name().unwrap_or_default().to_owned(), Vec::new());
            while let Some(chunk) = part.chunk().await.map_err(cut)? {
                text.extend_from_slice(&chunk);
                if text.len() > LONGEST_INPUT {
                    return Err(broken(&"one of its inputs is too long"));
                }
            }
            form.0
                .push((name, String::from_utf8_lossy(&text).into_owned()));
            continue;
        };
        prove(&form)?;
        if name.is_empty() {
            continue;
        }
        let upload = match &mut upload {
            Some(upload) => upload,
            none => none.insert(Upload::new(folder)?),
        };
        let path = upload.free_path(&safe_name(&name));
        let unwritten = |cause| Error::writing(&path, &cause);
        let mut file = tokio::fs::File::create_new(&path)
            .await
            .map_err(unwritten)?;
        while let Some(chunk) = part.chunk().await.map_err(cut)? {
            size += chunk.len() as u64;
            if size > limit {
                return Err(too_large());
            }
            file.write_all(&chunk).await.map_err(unwritten)?;
        }
        file.flush().await.map_err(unwritten)?;
        file.sync_all().await.map_err(unwritten)?;
        upload.files.push(path);
    }
    prove(&form)?;
    Ok((
        form,
        upload.ok_or_else(|| {
            Problem::new(ProblemKind::BadUpload, "no file was chosen")
                .hint("go back and choose one")
        })?,
    ))
}

impl Upload {
    /// Beside a catalog that cannot be written, a picture can still be traced.
    fn new(uploads: &Path) -> Result<Self> {
        let beside = std::fs::create_dir_all(uploads)
            .and_then(|()| TempDir::with_prefix_in(INCOMING, uploads));
        let folder = beside
            .or_else(|_| TempDir::new())
            .map_err(|cause| Error::writing(uploads, &cause))?;
        Ok(Self {
            folder,
            files: Vec::new(),
        })
    }

    fn free_path(&self, name: &str) -> PathBuf {
        let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        let names = [name.to_owned()]
            .into_iter()
            .chain((2..).map(|count| format!("{stem} ({count}){ending}")));
        names
            .map(|name| self.folder.path().join(name))
            .find(|path| !path.exists())
            .unwrap_or_default()
    }

    /// Moves the files to a folder that is made for them, such as `2026-03-14/2`, and returns that.
    pub fn persist(&self, uploads: &Path) -> Result<PathBuf> {
        let day = uploads.join(jiff::ZonedDateTime::now().date().to_string());
        let unwritten = |cause| Error::writing(&day, &cause);
        std::fs::create_dir_all(&day).map_err(unwritten)?;
        let mut tries = (1..)
            .map(|count: u32| day.join(count.to_string()))
            .map(|folder| std::fs::create_dir(&folder).map(|()| folder));
        let made = tries.find(|made| {
            !made
                .as_ref()
                .is_err_and(|cause| cause.kind() == std::io::ErrorKind::AlreadyExists)
        });
        let folder = made.transpose().map_err(unwritten)?.unwrap_or_default();
        for file in &self.files {
            std::fs::rename(file, folder.join(file.file_name().unwrap_or_default()))
                .map_err(unwritten)?;
        }
        Ok(folder)
    }
}

/// Removes what a server that was killed has left, and the folder itself if nothing was ever kept in it.
pub fn remove_stale_uploads(uploads: &Path) {
    const DAY: Duration = Duration::from_secs(24 * 60 * 60);
    for entry in uploads.read_dir().into_iter().flatten().flatten() {
        let age = entry
            .metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|moment| moment.elapsed().ok());
        if entry.file_name().to_string_lossy().starts_with(INCOMING) && age > Some(DAY) {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
    let _ = std::fs::remove_dir(uploads);
}
