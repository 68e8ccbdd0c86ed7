//! The messages between the program and its PDF worker, and the worker's limits.
//!
//! Each message is a line of JSON. A picture is instead sent as its bare RGB samples.

use std::io::{self, BufRead, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::model::file::PageSize;
use crate::model::page_text::PageWords;

/// For opening the file, and for each request.
pub const MAX_SECONDS: u64 = 15;
/// Besides the file itself, which is held in memory.
pub const MAX_MEMORY_MB: u64 = 1000;

/// The worker's exit statuses.
pub const OUT_OF_TIME: i32 = 10;
pub const OUT_OF_MEMORY: i32 = 11;

/// The worker's first message is this, or else why the file cannot be opened.
#[derive(Serialize, Deserialize)]
pub struct PdfSummary {
    pub pages: u32,
    pub title: Option<String>,
    pub producer: Option<String>,
    pub pdf_a: Option<String>,
    pub is_cut_short: bool,
}

/// Pages count from 0.
#[derive(Serialize, Deserialize)]
pub enum WorkerRequest {
    Inspect { page: u32 },
    Draw { page: u32, width: u16, height: u16 },
}

#[derive(Serialize, Deserialize)]
pub struct InspectedPage {
    pub size: PageSize,
    /// That of the scanned picture, if the page is one.
    pub compression: Option<String>,
    pub words: PageWords,
}

pub fn send(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    output.write_all(&line)?;
    output.flush()
}

pub fn receive<T: DeserializeOwned>(input: &mut impl BufRead) -> io::Result<T> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}
