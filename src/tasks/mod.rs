//! The tasks that staff carry out. Nothing here prints: each task returns data for the command line
//! or the web interface to show.

pub mod accounts;
pub mod bulk;
pub mod delete;
pub mod duplicates;
pub mod edit;
pub mod exhibits;
pub mod export;
mod file_locator;
pub mod fixity;
pub mod harvest;
pub mod history;
pub mod iiif;
pub mod import;
pub mod ingest;
pub mod link;
pub mod list;
pub mod maintenance;
pub mod merge;
pub mod picture_search;
pub mod previews;
pub mod probe;
pub mod progress;
pub mod publish;
pub mod regroup;
pub mod rehouse;
pub mod reorder;
pub mod report;
pub mod sample;
pub mod saved_maps;
pub mod settings;
mod strict;
pub mod tiles;
pub mod trace;
pub mod vocabulary;
pub mod write;
