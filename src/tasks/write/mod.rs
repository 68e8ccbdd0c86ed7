//! The write path: `transaction` runs a batch, and `apply` applies drafts within it.

pub mod apply;
pub mod follow_collection;
mod restrictions;
pub mod transaction;
