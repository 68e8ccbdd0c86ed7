//! Read-only queries that load the data for pages and printed reports, filtered for the reader's
//! audience.

pub mod authorities;
pub mod browse;
pub mod cards;
pub mod check;
pub mod clusters;
pub mod contents;
pub mod custody;
pub mod dashboard;
pub mod digital_object;
pub mod exhibits;
pub mod file_problems;
pub mod history;
pub mod inventory;
pub mod originals;
pub mod page_list;
pub mod page_matches;
pub mod page_text;
pub mod placed_file;
pub mod printouts;
pub mod profile;
pub mod record;
pub mod reproduction;
pub mod scan_review;
pub mod search;
pub mod search_params;
pub mod selection;
pub mod suggest;
pub mod types;
pub mod worklist;
