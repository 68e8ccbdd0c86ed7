//! Closes a row by the cells that may restrict it. Such cells never open a record.

use super::cell_words::{has_closing_phrase, is_closing_word, parse_access_statement};
use super::mapping::{SpecialTarget, TargetKind};
use super::routing::RoutedCell;
use crate::error::{Hint, Problem, ProblemKind, Remedy};
use crate::model::access::Access;
use crate::model::date::DayOrder;
use crate::model::date::today;
use crate::model::draft::{Draft, Patch};
use crate::model::input_problems::InputProblems;
use crate::model::parse;
use crate::model::text::quoted;

pub fn apply_restriction(
    cell: &RoutedCell,
    order: Option<DayOrder>,
    draft: &mut Draft,
    problems: &mut InputProblems,
) {
    let text = cell.text.as_ref();
    let TargetKind::Special(special) = cell.target.kind else {
        return;
    };
    let is_closed = match special {
        _ if text.is_empty() => false,
        SpecialTarget::Restriction => !is_open(text),
        SpecialTarget::RestrictionMention => is_closing_word(text) || has_closing_phrase(text),
        SpecialTarget::Embargo => match parse::day(text, order) {
            Ok(day) => {
                close_until(day, draft);
                false
            }
            Err(_) => !is_open(text),
        },
        _ => false,
    };
    if !is_closed {
        return;
    }
    // A column's own word for staff-only leaves no doubt.
    if draft.access != Some(Access::Staff) && text != Access::Staff.name() {
        let message = format!(
            "{} may be a restriction, so the record is staff-only",
            quoted(text)
        );
        let hint = Hint::from("if it is not, make the record public afterwards").or(
            "or give the column's field in a map file",
            Remedy::Flag("--map FILE"),
        );
        problems.add_warning(
            cell.heading,
            Problem::new(ProblemKind::MayBeRestricted, message).hint(hint),
        );
    }
    draft.access = Some(Access::Staff);
    draft.access_until = Patch::Clear;
}

fn is_open(text: &str) -> bool {
    let access = Access::from_word(&text.to_lowercase()).or_else(|| parse_access_statement(text));
    access == Some(Access::Public)
}

/// A record that another cell has closed stays closed.
fn close_until(day: String, draft: &mut Draft) {
    let today = today().to_string();
    if day > today && draft.access != Some(Access::Staff) {
        draft.access = Some(Access::Staff);
        draft.access_until = Patch::Set(day);
    }
}
