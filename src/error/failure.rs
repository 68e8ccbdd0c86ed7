//! [`Error`]: the reason why an operation stopped.

use std::path::Path;
use std::{fmt, io};

use super::hint::Hint;
use super::kind::ProblemKind;
use super::problem::Problem;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The reason why a command stopped. Each variant has its own exit status.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The input was refused, or the named record does not exist.
    #[error("{0}")]
    Refused(Box<Problem>),
    /// The command was used wrongly.
    #[error("{0}")]
    Usage(Box<Problem>),
    /// The work could not be done: a full disk, a lock, a damaged catalog.
    #[error("{0}")]
    Failed(Box<Problem>),
    /// The reader of the output closed the pipe. This is not reported as a failure.
    #[error("the output was closed")]
    Closed,
}

impl Error {
    pub fn usage(message: impl Into<String>, hint: impl Into<Hint>) -> Self {
        Self::Usage(Box::new(
            Problem::new(ProblemKind::Usage, message).hint(hint),
        ))
    }

    pub fn failed(problem: Problem) -> Self {
        Self::Failed(Box::new(problem))
    }

    /// Returns the error for an input file that cannot be opened or read.
    pub fn reading(path: &Path, cause: &io::Error) -> Self {
        let problem = match cause.kind() {
            io::ErrorKind::NotFound => {
                Problem::new(ProblemKind::NotFound, "there is no such file or folder")
                    .hint("check the spelling, and which folder you are in")
            }
            _ => Problem::new(ProblemKind::Unreadable, format!("cannot be read: {cause}"))
                .hint("check that it is a file and that you may open it"),
        };
        problem.in_file(path).into()
    }

    /// Returns the error for an output file that cannot be written.
    pub fn writing(path: &Path, cause: &impl fmt::Display) -> Self {
        let message = format!("cannot be written: {cause}");
        let hint = "check that its folder exists, that you may write there, \
                    and that the disk has room";
        Self::failed(
            Problem::new(ProblemKind::Unwritable, message)
                .in_file(path)
                .hint(hint),
        )
    }

    pub fn into_problem(self) -> Problem {
        match self {
            Self::Refused(problem) | Self::Usage(problem) | Self::Failed(problem) => *problem,
            Self::Closed => Problem::new(ProblemKind::Internal, self.to_string()),
        }
    }

    /// Returns the problem if the input was refused, so that the caller can go on to check the
    /// remaining input. Any other error is passed on.
    pub fn into_refusal(self) -> Result<Problem> {
        match self {
            Self::Refused(problem) => Ok(*problem),
            other => Err(other),
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Refused(Box::new(problem))
    }
}

/// Only for writes to the output stream. Any other I/O error must name its path, through
/// [`Error::reading`] or [`Error::writing`].
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::Closed,
            _ => Self::writing(Path::new("the output"), &cause),
        }
    }
}
