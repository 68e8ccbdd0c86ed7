//! The pages at which staff work. Only the server draws them.

pub mod dashboard;
pub mod import;
pub mod login;
pub mod record_form;
pub mod reorder;
pub mod scans;
pub mod trace;
pub mod write_report;
