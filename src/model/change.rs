//! What a batch did to a record, in the words of the sheet's columns.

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
    /// How many records and containers it touched.
    pub touched: i64,
    pub undoes: Option<i64>,
    /// The undo that reversed it, unless that was itself undone.
    pub undone_by: Option<i64>,
}

impl BatchInfo {
    /// When it was made, by this computer's clock.
    pub fn local_time(&self) -> String {
        let local = |moment: jiff::Timestamp| {
            moment
                .to_zoned_datetime(jiff::tz::TimeZone::system())
                .strftime("%Y-%m-%d %H:%M")
                .to_string()
        };
        self.at.parse().map_or(self.at.clone(), local)
    }
}

pub fn diff_fields(old: &FlatFields, new: &FlatFields) -> Vec<FieldChange> {
    let text = |cells: &FlatFields, field: &str| {
        cells
            .iter()
            .find(|(name, _)| name == field)
            .map(|(_, text)| text.clone())
    };
    let gone = old.iter().filter(|(field, _)| text(new, field).is_none());
    new.iter()
        .chain(gone)
        .map(|(field, _)| FieldChange {
            field: field.clone(),
            old: text(old, field),
            new: text(new, field),
        })
        .filter(|difference| difference.old != difference.new)
        .collect()
}

/// The short form, for messages.
impl fmt::Display for FieldChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = &self.field;
        match (
            self.old.as_deref().map(quoted),
            self.new.as_deref().map(quoted),
        ) {
            (Some(old), Some(new)) => write!(f, "{field} from {old} to {new}"),
            (Some(old), None) => write!(f, "{field} from {old} to nothing"),
            (None, new) => write!(f, "{field} from nothing to {}", new.unwrap_or_default()),
        }
    }
}
