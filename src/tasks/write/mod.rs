//! The write path: `transaction` runs a batch, and `apply` applies drafts within it.

pub mod apply;
mod restrictions;
pub mod transaction;
