//! Loads controlled vocabularies, and mends headings.

mod load;
mod rename;

pub use load::{Options, load};
pub use rename::{Mending, mend, remove};
