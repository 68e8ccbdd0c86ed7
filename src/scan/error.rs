//! Errors from reading an image file's headers.

use std::io;
use std::path::Path;

use crate::error::{Error, Problem, ProblemKind};

pub type ScanResult<T> = Result<T, ScanError>;

#[derive(Debug)]
pub enum ScanError {
    /// The text says what the file is instead.
    NotAnImage(&'static str),
    /// The headers point beyond the end of the file.
    Truncated,
    /// The text says what is wrong.
    Damaged(&'static str),
    Io(io::Error),
}

impl ScanError {
    pub fn into_error(self, path: &Path) -> Error {
        const COPY_AGAIN: &str = "copy or scan it again";
        let problem = match self {
            Self::NotAnImage(reason) => {
                Problem::new(ProblemKind::NotAnImage, format!("not an image: {reason}")).hint(
                    "scans can be TIFF, JPEG, JPEG 2000, PNG, GIF, BMP, WebP, DNG, HEIC or PDF",
                )
            }
            Self::Truncated => {
                Problem::new(ProblemKind::Truncated, "the file is cut short").hint(COPY_AGAIN)
            }
            Self::Damaged(reason) => Problem::new(
                ProblemKind::DamagedImage,
                format!("the image is damaged: {reason}"),
            )
            .hint(COPY_AGAIN),
            Self::Io(cause) => return Error::reading(path, &cause),
        };
        problem.in_file(path).into()
    }
}

impl From<io::Error> for ScanError {
    fn from(cause: io::Error) -> Self {
        if cause.kind() == io::ErrorKind::UnexpectedEof {
            Self::Truncated
        } else {
            Self::Io(cause)
        }
    }
}
