//! Plain data to HTML. Every text passes through maud, which escapes it.

pub mod labels;
pub mod printout;
pub mod reports;
pub mod site;
pub mod staff;
