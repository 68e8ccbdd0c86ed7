//! Integration tests, which run the program as staff and scripts do. They share one binary, because
//! that builds fastest.

mod access_check;
mod aggregator;
mod ala_paper;
mod architecture;
mod bad_input;
mod bags;
mod box_lists;
mod column_meanings;
#[cfg(unix)]
mod crashes;
mod crosswalks;
mod database;
mod derived;
mod documents;
mod ead_audience;
mod ead_export;
mod ead_import;
mod editing;
mod exhibits;
mod facets;
mod fixity;
mod folder_matching;
mod history;
mod housing;
mod import;
mod ingest;
#[cfg(unix)]
mod limits;
mod list_order;
mod loans;
mod maintenance;
mod manual;
mod mapping;
mod mods_import;
mod names;
mod oai_pmh;
mod old_catalogs;
mod output_guards;
mod page_text;
mod parallel_reading;
mod pictures;
mod privacy;
mod privacy_property;
mod profiles;
mod publishing;
mod publishing_again;
mod quality;
mod receivers;
mod reports;
mod reproductions;
mod rescans;
mod round_trip;
mod scans;
mod searching;
mod sheet_formats;
mod source_tree;
mod starting;
mod test_pdf;
mod test_server;
mod tracing;
mod typed_edits;
#[cfg(unix)]
mod unreadable_files;
mod updating;
mod vocabularies;
mod vra_xml;
mod web_access;
mod web_files;
mod web_forms;
mod web_lost_work;
mod web_messages;
mod web_pages;
mod web_sharing;
mod workspace;

mod review;
mod web_workbench;

mod altered_copies;
