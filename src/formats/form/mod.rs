//! The browser's form for editing a record: its inputs, and the draft that saving it produces.

mod changes;
mod draft;
mod inputs;
mod merge;

pub use inputs::{AttributeChoice, FormBase, PlaceInputs, RecordForm, ValueInputs};

pub use changes::{TABLE_ELEMENTS, cell_name};
