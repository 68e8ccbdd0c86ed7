//! The pages that anyone may be shown. The server and the published site draw the same ones.

pub mod asked;
pub mod assets;
pub mod browse;
pub mod components;
pub mod exhibits;
mod layout;
pub mod record;
pub mod search;
pub mod view;

pub use layout::{Page, Site, Staff};
