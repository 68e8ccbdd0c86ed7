//! What staff do. Nothing here prints: each task returns plain data for a face to show.

pub mod apply;
pub mod check;
pub mod edit;
pub mod export;
pub mod fixity;
pub mod history;
pub mod house;
pub mod import;
pub mod ingest;
pub mod list;
mod locate;
pub mod merge;
pub mod originals;
pub mod paths;
pub mod previews;
pub mod printouts;
pub mod probe;
pub mod progress;
pub mod rehouse;
pub mod report;
pub mod search;
pub mod settings;
mod strict;
pub mod trace;
pub mod vocabulary;
pub mod writing;
