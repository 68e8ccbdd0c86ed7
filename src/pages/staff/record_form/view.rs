//! The data that the record form renders.

use crate::error::Problem;
use crate::formats::form::{FormBase, RecordForm, ValueInputs};
use crate::model::change::FieldChange;
use crate::model::entry::Entry;
use crate::model::field::Field;
use crate::model::profile::FieldRule;
use crate::model::property::Property;
use crate::model::record::Kind;
use crate::model::value::Value;
use crate::views::types::ScanPage;
use crate::views::worklist::QueuePosition;

pub struct RecordFormView<'a> {
    pub kind: Kind,
    /// `None` for a new record.
    pub entry: Option<&'a Entry>,
    /// The current contents of the inputs.
    pub form: RecordForm,
    pub base: FormBase,
    /// The name of each record that an input refers to by a generated id.
    pub target_names: Vec<(Property, String)>,
    /// The profile's rules that apply to the record.
    pub rules: Vec<&'a FieldRule>,
    pub wordings: Vec<SuggestedWording>,
    pub errors: Vec<Problem>,
    /// What someone else changed while the form was open.
    pub concurrent_changes: Vec<FieldChange>,
    pub scan_pages: Vec<ScanPage>,
    /// Set if the record is being edited as one of a list.
    pub queue: Option<QueuePosition>,
}

/// A standard text that the profile offers for a field.
pub struct SuggestedWording {
    pub field: String,
    /// When the text applies.
    pub condition: String,
    pub text: String,
}

impl RecordFormView<'_> {
    /// Returns the rules for an element and its qualified fields.
    pub(super) fn rules_for<'a>(&'a self, element: &'a str) -> impl Iterator<Item = &'a FieldRule> {
        self.rules
            .iter()
            .copied()
            .filter(move |rule| rule.name.column().split('.').next() == Some(element))
    }

    /// Returns the profile's label for a field, if it has one.
    pub(super) fn profile_label(&self, field: &Field) -> Option<&str> {
        self.rules
            .iter()
            .filter(|rule| rule.name.column() == field.name())
            .find_map(|rule| rule.label.as_deref())
    }

    /// Returns the stored value that a line of inputs edits, or `None` for a new value.
    pub(super) fn stored_value(&self, line: &ValueInputs) -> Option<&Value> {
        self.entry?.record.values.get(line.position?)
    }
}
