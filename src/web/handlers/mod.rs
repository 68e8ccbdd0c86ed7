//! A function for each route, grouped by the work that it serves.

pub mod api;
pub mod browse;
pub mod edit;
pub mod history;
pub mod iiif_oai;
pub mod import;
pub mod login;
pub mod reorder;
pub mod scans;
pub mod trace;
