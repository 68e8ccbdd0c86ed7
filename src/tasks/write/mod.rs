//! The one way to change the catalog.

pub mod apply;
pub mod transaction;
