//! Uses the program as staff and scripts do. All in one binary, which builds fastest.

mod access_check;
mod architecture;
mod bad_input;
mod core_xml;
#[cfg(unix)]
mod crashes;
mod crosswalks;
mod database;
mod derived;
mod editing;
mod exhibits;
mod finding_aids_in;
mod finding_aids_out;
mod fixity;
mod harvesting;
mod history;
mod import;
mod ingest;
#[cfg(unix)]
mod limits;
mod maintenance;
mod manual;
mod mapping;
mod old_catalogs;
mod paper;
mod pictures;
mod privacy;
mod privacy_property;
mod profiles;
mod publishing;
mod quality;
mod reports;
mod round_trip;
mod saved_forms;
mod scans;
mod searching;
mod shelves;
mod source_tree;
mod test_server;
mod tracing;
mod typed_edits;
#[cfg(unix)]
mod unreadable_files;
mod updating;
mod vocabularies;
mod web_access;
mod web_files;
mod web_forms;
mod web_pages;
mod web_sharing;
mod workspace;
