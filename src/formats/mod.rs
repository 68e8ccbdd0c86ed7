//! Outside formats, to and from the model. There is no SQL here.

pub mod json;
pub mod profile;
pub mod sheet;
pub mod toml_file;
pub mod vocabulary;
