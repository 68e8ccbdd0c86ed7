//! What went wrong, in the form that staff read: the place, the cause and the cure.

mod hint;
mod kind;

use std::cell::Cell;
use std::path::Path;
use std::sync::Once;
use std::{fmt, io, panic};

pub use hint::{Hint, Remedy, shell_word};
pub use kind::ProblemKind;
use serde::Serialize;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One error or warning. `code` is stable, for scripts; the rest is for people.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Problem {
    #[serde(rename = "code")]
    pub kind: ProblemKind,
    pub message: String,
    pub file: Option<String>,
    pub row: Option<u32>,
    pub column: Option<String>,
    pub hint: Option<Hint>,
}

impl Problem {
    pub fn new(kind: ProblemKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            file: None,
            row: None,
            column: None,
            hint: None,
        }
    }

    pub fn hint(mut self, hint: impl Into<Hint>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    pub fn in_file(mut self, path: &Path) -> Self {
        self.file = Some(path.display().to_string());
        self
    }

    /// Turns a problem with a file into one with the cell that names the file.
    pub fn about_cell(self, column: &str, text: &str) -> Self {
        Self {
            message: format!("\"{text}\": {}", self.message),
            file: None,
            ..self
        }
        .in_column(column)
    }

    pub fn in_row(mut self, row: u32) -> Self {
        self.row = Some(row);
        self
    }

    pub fn in_column(mut self, column: impl Into<String>) -> Self {
        self.column = Some(column.into());
        self
    }
}

/// The place and the cause, on one line. The hint is left to whoever prints it.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.file.is_some() {
            "column"
        } else {
            "field"
        };
        let place: Vec<String> = [
            self.file.clone(),
            self.row.map(|row| format!("row {row}")),
            self.column
                .as_ref()
                .map(|column| format!("{noun} \"{column}\"")),
        ]
        .into_iter()
        .flatten()
        .collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&self.message)
    }
}

/// Why a command stopped. Each kind has its own exit status.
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
    /// Whoever was taking the output has stopped, which is no fault.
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

    /// An input file that cannot be opened or read.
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

    /// An output file that cannot be written.
    pub fn writing(path: &Path, cause: &impl fmt::Display) -> Self {
        Self::failed(
            Problem::new(ProblemKind::Unwritable, format!("cannot be written: {cause}"))
                .in_file(path)
                .hint("check that its folder exists, that you may write there, and that the disk has room"),
        )
    }

    pub fn into_problem(self) -> Problem {
        match self {
            Self::Refused(problem) | Self::Usage(problem) | Self::Failed(problem) => *problem,
            Self::Closed => Problem::new(ProblemKind::Internal, self.to_string()),
        }
    }

    /// Parts a refusal, after which the rest of the input can still be checked, from a failure.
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

/// Only writes to the output stream convert bare: any other I/O error has a path to name.
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::Closed,
            _ => Self::writing(Path::new("the output"), &cause),
        }
    }
}

/// For another crate's code that panics on bad input or a full disk. The caller says why, so the panic prints nothing.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_EXPECTED.get() {
                usual(info)
            }
        }));
    });
    let was_expected = IS_EXPECTED.replace(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    IS_EXPECTED.set(was_expected);
    outcome.ok()
}
