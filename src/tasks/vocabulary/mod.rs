//! Loads and removes controlled vocabularies, and renames headings.

mod exhibit_moves;
mod load;
mod rename;

pub use load::{VocabularyLoadOptions, load};
pub use rename::{HeadingRename, remove, rename_heading};
