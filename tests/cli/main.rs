//! Uses the program as staff and scripts do. All in one binary, which builds fastest.

mod bad_input;
mod database;
mod desk;
mod editing;
mod fixity;
mod history;
mod house_rules;
mod import;
mod ingest;
mod manual;
mod mapping;
mod paper;
mod pictures;
mod privacy;
mod quality;
mod reports;
mod round_trip;
mod saved_forms;
mod scans;
mod searching;
mod shelves;
mod tracing;
mod updating;
mod vocabularies;
