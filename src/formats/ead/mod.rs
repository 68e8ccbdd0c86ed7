//! EAD finding aids: 2002 and EAD3 in, 2002 out.

mod containers;
mod description;
mod header;
mod names;
mod prose;
mod read;
mod write;

pub use read::Ead;
pub use write::{Component, FindingAid, Scan};
