//! What staff do. Nothing here prints: each task returns plain data for a face to show.

pub mod apply;
pub mod edit;
pub mod export;
pub mod history;
pub mod import;
pub mod ingest;
pub mod list;
mod locate;
pub mod paths;
pub mod probe;
pub mod progress;
pub mod report;
pub mod trace;
pub mod writing;
