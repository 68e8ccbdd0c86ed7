//! Loads controlled vocabularies, and mends headings.

mod exhibit_moves;
mod load;
mod rename;

pub use load::{Options, load};
pub use rename::{Mending, mend, remove};
