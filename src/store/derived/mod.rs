//! Data that is computed from the records and stored, such as the search index.

pub mod broader_keys;
pub mod derive;
pub mod index_writer;
pub mod keys;
pub mod rebuild;
pub mod refresh;
pub mod search_index;
pub mod text_index;
pub mod verify;
pub mod version;
pub mod withdrawals;
