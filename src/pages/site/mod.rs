//! The pages that anyone may be shown. The server and the published site draw the same ones.

pub mod asked;
pub mod assets;
pub mod browse;
pub mod exhibits;
mod frame;
pub mod parts;
pub mod record;
pub mod search;
pub mod view;

pub use frame::{Page, Site, Staff};
