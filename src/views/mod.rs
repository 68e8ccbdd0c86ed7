//! Reads from the store what a page or a printout shows, for the reader's audience. Nothing here writes.

pub mod browse;
pub mod cards;
pub mod check;
pub mod dashboard;
pub mod exhibits;
pub mod history;
pub mod originals;
pub mod printouts;
pub mod profile;
pub mod record;
pub mod search;
pub mod search_params;
pub mod selection;
pub mod suggest;
pub mod types;
