//! A function for each route, grouped by the work that it serves.

pub mod api;
pub mod browse;
pub mod editing;
pub mod history;
pub mod iiif_oai;
pub mod importing;
pub mod login;
pub mod ordering;
pub mod scans;
pub mod trace;
