//! The pages for staff. Only the server renders them.

pub mod dashboard;
pub mod desk;
pub mod error;
pub mod headings;
pub mod import;
pub mod import_columns;
pub mod loans;
pub mod login;
pub mod pull_list;
pub mod record_form;
pub mod record_toolbar;
pub mod reorder;
pub mod scans;
pub mod settings;
pub mod trace;
pub mod transcribe;
pub mod write_report;

pub mod accounts;
pub mod bulk;
pub mod container_form;
pub mod inventory;
pub mod lists;
pub mod queue;
pub mod reproductions;
mod rights_choice;
pub mod scan_review;
pub mod table;
pub mod tools;
pub mod vocabularies;
pub mod zoom;

pub mod duplicates;
