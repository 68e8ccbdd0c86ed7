//! Errors and warnings, with the hints that tell the user how to fix them.

mod failure;
mod hint;
mod kind;
mod panic;
mod problem;

pub use failure::{Error, Result};
pub use hint::{Hint, Remedy, shell_word};
pub use kind::ProblemKind;
pub use panic::catch_panic;
pub use problem::Problem;
