//! A record's form in the browser: what its inputs hold, and the draft that saving it makes.

mod draft;
mod inputs;
mod merge;

pub use inputs::{AttributeChoice, FormBase, PlaceInputs, RecordForm, ValueInputs};
