//! Loads controlled vocabularies, and mends headings.

mod load;
mod mend;

pub use load::{Options, load};
pub use mend::{Mending, mend, remove};
