//! EAD finding aids: 2002 and EAD3 in, 2002 out.

mod containers;
mod description;
mod elements;
mod header;
mod prose;
mod read;
mod write;

pub use read::EadReader;
pub use write::{DigitalObjectLink, EadComponent, EadWriter};
