//! Records, fields, relations, locations, dates and sizes: types and rules, with no I/O.

pub mod change;
pub mod container;
pub mod date;
pub mod draft;
pub mod entry;
pub mod field;
pub mod file;
pub mod id;
pub mod inherit;
pub mod location;
pub mod page_name;
pub mod pattern;
pub mod profile;
pub mod quality;
pub mod record;
pub mod relation;
pub mod settings;
pub mod size;
pub mod text;
pub mod value;
pub mod value_edit;
