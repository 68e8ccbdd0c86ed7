//! What staff do. Nothing here prints: each task returns plain data for a face to show.

pub mod apply;
pub mod check;
pub mod edit;
pub mod export;
pub mod fixity;
pub mod history;
pub mod import;
pub mod ingest;
pub mod list;
mod locate;
pub mod paths;
pub mod previews;
pub mod probe;
pub mod progress;
pub mod report;
pub mod settings;
pub mod trace;
pub mod writing;
