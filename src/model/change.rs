//! What a batch did to a record, in the words of the sheet's columns.

use std::fmt;

use serde::Serialize;

use super::text::quoted;

/// A record or a container flattened to `(column, text)` pairs, with no empty text.
pub type Cells = Vec<(String, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Created,
    Updated,
    Deleted,
}

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// A record's id, or a container's place.
    pub id: String,
    pub action: Action,
    pub fields: Vec<Difference>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Difference {
    pub field: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

pub fn differences(old: &Cells, new: &Cells) -> Vec<Difference> {
    let text = |cells: &Cells, field: &str| cells.iter().find(|(name, _)| name == field).map(|(_, text)| text.clone());
    let gone = old.iter().filter(|(field, _)| text(new, field).is_none());
    new.iter()
        .chain(gone)
        .map(|(field, _)| Difference { field: field.clone(), old: text(old, field), new: text(new, field) })
        .filter(|difference| difference.old != difference.new)
        .collect()
}

/// The short form, for messages.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = &self.field;
        match (self.old.as_deref().map(quoted), self.new.as_deref().map(quoted)) {
            (Some(old), Some(new)) => write!(f, "{field} from {old} to {new}"),
            (Some(old), None) => write!(f, "{field} from {old} to nothing"),
            (None, new) => write!(f, "{field} from nothing to {}", new.unwrap_or_default()),
        }
    }
}
