//! The changes that can be made to several records at once.

use super::account::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BulkAction {
    Set,
    Add,
    Replace,
    MoveToBox,
    MoveToSeries,
    AddToExhibit,
    SetAccess,
    Assign,
    Submit,
    Approve,
    SendBack,
    Pass,
    Rescan,
    SetDisplay,
    Group,
    Split,
    Merge,
    Delete,
}

impl BulkAction {
    /// Each action with its name in a form, and its label.
    pub const ALL: [(Self, &str, &str); 18] = [
        (Self::Set, "set", "Set a field"),
        (Self::Add, "add", "Add to a field"),
        (Self::Replace, "replace", "Find and replace"),
        (Self::MoveToBox, "box", "Move to a box or folder"),
        (Self::MoveToSeries, "series", "Move to a series"),
        (Self::AddToExhibit, "exhibit", "Add to an exhibit"),
        (Self::SetAccess, "access", "Change access"),
        (Self::Assign, "assign", "Assign"),
        (Self::Submit, "submit", "Submit for approval"),
        (Self::Approve, "approve", "Approve"),
        (Self::SendBack, "send-back", "Send back"),
        (Self::Pass, "pass", "Pass the scans"),
        (Self::Rescan, "rescan", "Ask for a rescan"),
        (Self::SetDisplay, "display", "Rotate, mirror or invert"),
        (Self::Group, "group", "Group the scans into one item"),
        (Self::Split, "split", "Split the scans off"),
        (Self::Merge, "merge", "Merge"),
        (Self::Delete, "delete", "Delete"),
    ];

    pub fn parse(name: &str) -> Option<Self> {
        let (action, ..) = Self::ALL.into_iter().find(|(_, known, _)| *known == name)?;
        Some(action)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn label(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    /// The lowest role that is offered the action. The batch decides what a contributor may change.
    pub fn role(self) -> Role {
        match self {
            Self::SetAccess | Self::Approve | Self::SendBack => Role::Cataloguer,
            _ => Role::Contributor,
        }
    }

    pub fn needs_review_on(self) -> bool {
        matches!(self, Self::Submit | Self::Approve | Self::SendBack)
    }
}

/// What the user typed or chose for an action. Each action uses only some of these.
#[derive(Clone, Default)]
pub struct BulkInputs {
    pub field: String,
    /// The new text, name or note, or the choice that the action asks for.
    pub text: String,
    pub find: String,
    pub box_label: String,
    pub folder: String,
    pub section: String,
    pub rotation: String,
    pub mirror: String,
    pub negative: String,
}

impl BulkInputs {
    /// `input` returns the text of a form's input.
    pub fn from_form<'a>(input: impl Fn(&str) -> &'a str) -> Self {
        let text = |name| super::text::normalize(input(name)).into_owned();
        let is_replacement = !input("find").is_empty();
        Self {
            field: text("field"),
            // Spaces matter in a text to find and in its replacement.
            text: if is_replacement {
                input("text").to_owned()
            } else {
                text("text")
            },
            find: input("find").to_owned(),
            box_label: text("box"),
            folder: text("folder"),
            section: text("section"),
            rotation: text("rotation"),
            mirror: text("mirror"),
            negative: text("negative"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::BulkAction;

    #[test]
    fn the_table_is_in_the_order_of_the_variants() {
        for (action, name, _) in BulkAction::ALL {
            assert_eq!(action.name(), name);
        }
    }
}
