//! Checks recorded files against their checksums, and finds files that have moved.

mod relink;
mod verify;

pub use relink::relink;
pub use verify::{VerificationResult, verify_files};
