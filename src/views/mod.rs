//! Gathers what the pages show, for the reader's audience.

pub mod browse;
pub mod cards;
pub mod dashboard;
pub mod exhibits;
pub mod iiif;
pub mod originals;
pub mod printouts;
pub mod profile;
pub mod record;
pub mod search;
pub mod selection;
pub mod suggest;
