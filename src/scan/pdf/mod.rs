//! Measures and draws the pages of a PDF, and reads their text.
//!
//! A PDF is a program of sorts, which may never end or may fill the memory. So it is opened only in
//! a worker: a second process of this program, which stops itself at a limit.

mod document;
mod inspect;
mod protocol;
mod worker;

pub use document::PdfDocument;
pub use worker::{WORKER_ARGUMENT, run_worker};

/// A file may have this much before its signature. Readers allow that.
const MAX_PREAMBLE_BYTES: u64 = 1024;

pub fn is_pdf(file: impl std::io::Read) -> std::io::Result<bool> {
    use std::io::Read;

    let mut start = Vec::new();
    file.take(MAX_PREAMBLE_BYTES).read_to_end(&mut start)?;
    Ok(start.trim_ascii_start().starts_with(b"%PDF")
        || start
            .split(|byte| matches!(byte, b'\n' | b'\r' | 0xbf))
            .any(|line| line.starts_with(b"%PDF-")))
}
