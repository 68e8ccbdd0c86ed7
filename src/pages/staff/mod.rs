//! The pages at which staff work. Only the server draws them.

pub mod dashboard;
pub mod editing;
pub mod importing;
pub mod login;
pub mod ordering;
pub mod scanning;
pub mod trace;
pub mod write_report;
