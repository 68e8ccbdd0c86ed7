//! Converts between external formats and the model. Nothing here uses the database.

pub mod bagit;
pub mod dc;
pub mod ead;
pub mod embedded_description;
pub mod form;
pub mod iiif;
pub mod iiif_image;
pub mod iiif_text;
pub mod input;
pub mod json;
pub mod marc;
pub mod mets;
pub mod mods;
pub mod oai;
pub mod ocr;
pub mod pdf;
pub mod profile;
pub mod reproduction;
pub mod schema_org;
pub mod sheet;
pub mod toml_file;
pub mod vocabulary;
pub mod vra;
pub mod xml;
pub mod zip_archive;

/// How a file that the program writes names it.
const PROGRAM: &str = concat!("vracat ", env!("CARGO_PKG_VERSION"));
