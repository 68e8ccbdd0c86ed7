//! Describes the changes that a batch made, using the names of sheet columns.

use std::fmt;

use serde::Serialize;

use super::text::quoted;

/// A record or a container flattened to `(column, text)` pairs, with no empty text.
pub type FlatFields = Vec<(String, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChangeAction {
    Created,
    Updated,
    Deleted,
}

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// A record's id, or a container's place.
    pub id: String,
    /// The same, except that a file name or a title stands for a generated id.
    pub name: String,
    pub action: ChangeAction,
    pub fields: Vec<FieldChange>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FieldChange {
    pub field: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct BatchInfo {
    pub batch: i64,
    pub at: String,
    pub who: String,
    pub what: String,
    /// The number of records and containers that the batch changed.
    pub touched: i64,
    pub undoes: Option<i64>,
    /// The batch that undid this one, unless that undo was itself undone.
    pub undone_by: Option<i64>,
}

impl BatchInfo {
    /// Formats the batch's time in this computer's time zone.
    pub fn local_time(&self) -> String {
        let Ok(timestamp) = self.at.parse::<jiff::Timestamp>() else {
            return self.at.clone();
        };
        let local = timestamp.to_zoned_datetime(jiff::tz::TimeZone::system());
        local.strftime("%Y-%m-%d %H:%M").to_string()
    }
}

/// Returns the added and changed fields, followed by the removed ones.
pub fn diff_fields(old: &FlatFields, new: &FlatFields) -> Vec<FieldChange> {
    let removed = old
        .iter()
        .filter(|(field, _)| field_text(new, field).is_none());
    let mut changes = Vec::new();
    for (field, _) in new.iter().chain(removed) {
        let old_text = field_text(old, field);
        let new_text = field_text(new, field);
        if old_text != new_text {
            changes.push(FieldChange {
                field: field.clone(),
                old: old_text.cloned(),
                new: new_text.cloned(),
            });
        }
    }
    changes
}

fn field_text<'a>(fields: &'a FlatFields, field: &str) -> Option<&'a String> {
    let (_, text) = fields.iter().find(|(name, _)| name == field)?;
    Some(text)
}

/// Writes the short form that messages use.
impl fmt::Display for FieldChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = &self.field;
        let old = self.old.as_deref().map(quoted);
        let new = self.new.as_deref().map(quoted);
        match (old, new) {
            (Some(old), Some(new)) => write!(f, "{field} from {old} to {new}"),
            (Some(old), None) => write!(f, "{field} from {old} to nothing"),
            (None, new) => write!(f, "{field} from nothing to {}", new.unwrap_or_default()),
        }
    }
}
