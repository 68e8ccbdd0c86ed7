//! The one way to change the catalog.

pub mod apply;
mod restrictions;
pub mod transaction;
