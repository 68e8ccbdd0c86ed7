//! What staff do. Nothing here prints: each task returns plain data for a face to show.

pub mod accounts;
pub mod delete;
pub mod edit;
pub mod exhibits;
pub mod export;
pub mod fixity;
pub mod harvest;
pub mod history;
pub mod iiif;
pub mod import;
pub mod ingest;
pub mod link;
pub mod list;
mod locate;
pub mod maintenance;
pub mod merge;
pub mod previews;
pub mod probe;
pub mod progress;
pub mod publish;
pub mod rehouse;
pub mod report;
pub mod sample;
pub mod settings;
mod strict;
pub mod trace;
pub mod vocabulary;
pub mod write;

pub use crate::views::check;
