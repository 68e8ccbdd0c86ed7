//! Data that is computed from the records and stored, such as the search index.

pub mod bulk_index;
pub mod derive;
pub mod refresh;
pub mod search_index;
pub mod summary;
pub mod verify;
pub mod withdrawals;
