//! The pages that anyone may be shown. The server and the published site draw the same ones.

pub mod assets;
pub mod browse;
pub mod components;
pub mod exhibits;
mod layout;
pub mod problems;
pub mod record;
pub mod search;

pub use layout::{HtmlPage, Site, StaffUser};
