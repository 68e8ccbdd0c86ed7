//! Reads EAD 2002 and EAD3 finding aids, and writes EAD 2002.

mod audience;
mod component;
mod containers;
mod description;
mod elements;
mod header;
mod prose;
mod read;
mod value_elements;
mod write;

pub use component::{DigitalObjectLink, EadComponent};
pub use read::EadReader;
pub use write::EadWriter;
