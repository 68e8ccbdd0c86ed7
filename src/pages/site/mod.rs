//! The public pages, shared by the server and the published static site.

pub mod assets;
pub mod browse;
pub mod components;
pub mod exhibits;
mod first_run;
mod layout;
pub mod names;
pub mod page_text;
pub mod problems;
pub mod record;
pub mod search;
pub mod selection;

pub use layout::{HtmlPage, Site, StaffUser};
