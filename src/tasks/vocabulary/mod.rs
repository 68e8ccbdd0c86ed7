//! Loads and removes controlled vocabularies, and renames headings.

mod authority;
mod exhibit_moves;
mod load;
mod rename;
mod spellings;

pub use load::{VocabularyLoadOptions, load};
pub use rename::{HeadingRename, remove, rename_heading};

pub use authority::{
    authority_rows, find_name_term, remove_authority, require_authority, save_authority,
};
pub use spellings::{dismiss_spellings, unify_spellings};
