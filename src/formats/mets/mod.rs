//! Builds the parts of a METS document, and the MIX and PREMIS that it holds for each file.

mod file;
mod mix;
mod premis;
mod sections;

pub use file::{MetsFile, MetsFileUse};
pub use sections::{
    administrative_section, descriptive_sections, division, file_element, header, root_element,
};
