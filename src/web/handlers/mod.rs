//! The handler function for each route, grouped by feature.

pub mod activity;
pub mod api;
pub mod bags;
pub mod browse;
pub mod dashboard;
pub mod desk;
pub mod downloads;
pub mod edit;
pub mod history;
pub mod iiif;
pub mod import;
pub mod inventory;
pub mod loans;
pub mod login;
pub mod media;
pub mod names;
pub mod oai;
pub mod order_contents;
pub mod page_text;
pub mod pull_list;
pub mod reorder;
pub mod scans;
pub mod settings;
pub mod trace;

pub mod accounts;
pub mod bulk;
pub mod containers;
pub mod image_service;
pub mod lists;
pub mod reproductions;
pub mod scan_review;
pub mod table;
pub mod tools;
pub mod vocabularies;

mod queue;

pub mod duplicates;
