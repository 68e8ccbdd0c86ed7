//! Exports records, one at a time and in a fixed order. `registry` lists the formats, and each
//! format has a writer module here.

mod aggregator;
mod archivesspace;
mod bag;
mod bag_layout;
mod checksums;
mod component_tree;
mod content_totals;
mod context;
mod crosswalk;
mod dublin_core;
mod ead_components;
mod finding_aid;
mod json_lines;
mod list_ranks;
mod marc;
mod mets;
mod mods;
mod package;
mod pdf;
mod registry;
mod sheet;
mod transcriptions;
mod vra;

pub use bag::write as write_bag;
pub use context::{ExportContext, ExportPaths};
pub use registry::{
    ExportFormat, FORMATS, FormatWriter, OaiFormat, download_links, downloads_of, find_format,
    oai_formats,
};
