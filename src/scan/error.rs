//! Why a file could not be measured.

use std::io;
use std::path::Path;

use crate::error::ProblemKind;
use crate::error::{Error, Problem};

#[derive(Debug)]
pub enum ScanError {
    /// Says what it is instead.
    NotAnImage(&'static str),
    /// Its headers point beyond its end.
    Truncated,
    Damaged(&'static str),
    Io(io::Error),
}

impl ScanError {
    pub fn into_error(self, path: &Path) -> Error {
        const COPY_AGAIN: &str = "copy or scan it again";
        let problem = match self {
            Self::NotAnImage(instead) => {
                Problem::new(ProblemKind::NotAnImage, format!("not an image: {instead}"))
                    .hint("scans can be TIFF, JPEG, JPEG 2000, PNG, GIF, BMP, WebP, DNG or HEIC")
            }
            Self::Truncated => {
                Problem::new(ProblemKind::Truncated, "the file is cut short").hint(COPY_AGAIN)
            }
            Self::Damaged(how) => Problem::new(
                ProblemKind::DamagedImage,
                format!("the image is damaged: {how}"),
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
