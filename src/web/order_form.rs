//! Reads a submitted order, and merges it with any change that was saved since the form was opened.

use foldhash::HashMap;
use uuid::Uuid;

use super::params::FormParams;
use crate::error::{Problem, ProblemKind};
use crate::model::order_merge::merge_orders;
use crate::views::types::Card;

pub fn uuids_in(form: &FormParams, input_name: &str) -> Vec<Uuid> {
    form.get_all(input_name)
        .filter_map(|uuid| uuid.parse().ok())
        .collect()
}

pub fn uuids_of(cards: &[Card]) -> Vec<Uuid> {
    cards.iter().map(|card| card.uuid).collect()
}

/// Returns the order that the form was opened with, if it says and the stored order is another.
fn outdated_order(form: &FormParams, stored: &[Uuid]) -> Option<Vec<Uuid>> {
    let opened: Vec<Uuid> = serde_json::from_str(form.get("base")).ok()?;
    (opened != stored).then_some(opened)
}

pub fn order_conflict(form: &FormParams, stored: &[Uuid]) -> Option<Problem> {
    outdated_order(form, stored)?;
    let message = "someone has changed this list since you opened it";
    let hint = "the list now has their changes and your moves; check it, and save again";
    Some(Problem::new(ProblemKind::Conflict, message).hint(hint))
}

/// Puts cards that are in their stored order into the order that the user submitted, if any.
pub fn sort_as_submitted(form: &FormParams, cards: &mut [Card]) {
    let stored = uuids_of(cards);
    let mut order = uuids_in(form, "record");
    if let Some(opened) = outdated_order(form, &stored) {
        order = merge_orders(&opened, &order, &stored);
    }
    let ranks: HashMap<Uuid, usize> = order.into_iter().zip(0..).collect();
    cards.sort_by_key(|card| ranks.get(&card.uuid).copied().unwrap_or(usize::MAX));
}
