//! Checks that a record's links, id and kind fit the rest of the catalog, before it is written.
//!
//! The database would refuse all of these errors too, but not with a message that helps the user.

use super::matching::ExistingRecord;
use super::state::{ApplyResult, ApplyState};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::record::{Kind, MAX_CHAIN_LENGTH, Record, RecordKey};
use crate::model::text::{format_list, quoted};

/// The maximum number of dependants that are examined when a record changes its kind.
const MAX_DEPENDANTS_CHECKED: u32 = 1000;

/// Checks `record`, which is about to be created or to replace `existing`.
pub fn check_links(
    state: &ApplyState,
    record: &Record,
    existing: Option<&ExistingRecord>,
) -> ApplyResult<()> {
    let key = existing.map(|existing| existing.key);
    check_of(state, record, key)?;
    check_made_from(record)?;
    check_chain(state, record, key, "made_from", |record| record.made_from)?;
    check_chain(state, record, key, "parent", |record| record.parent)?;
    if let Some(existing) = existing {
        check_id_change(state, &existing.record, record)?;
        check_kind_change(state, existing, record.kind)?;
    }
    Ok(())
}

/// Checks that the record has an `of` if its kind needs one, and that the target's kind fits.
fn check_of(state: &ApplyState, record: &Record, key: Option<RecordKey>) -> Result<()> {
    let Some(of_key) = record.of else {
        if matches!(record.kind, Kind::Image | Kind::Intermediate) {
            let kind = record.kind.label_with_article();
            let message = format!("{kind} must say which record it is of");
            let problem = Problem::new(ProblemKind::MissingOf, message)
                .in_column("of")
                .hint("give the id of its Work as \"of\", or the relation \"Document for ID\"");
            return Err(problem.into());
        }
        return Ok(());
    };
    let of = state.batch.record(of_key)?;
    let (message, hint) = match record.kind {
        Kind::Image if of.kind == Kind::Image => (
            format!(
                "{} is an Image, and an Image cannot be of another",
                quoted(of.display_name())
            ),
            "name its Work here, and the Image that it copies in \"made_from\"",
        ),
        Kind::Intermediate if of.kind != Kind::Work || Some(of_key) == key => (
            format!(
                "an Intermediate Set is of a Primary Work, but {} is {}",
                quoted(of.display_name()),
                of.kind.label_with_article()
            ),
            "name a Primary Work; if this row is a picture of it, set its kind to image",
        ),
        Kind::Collection => (
            "a collection is not of another record".to_owned(),
            "name the collection above it in \"parent\"",
        ),
        Kind::Image | Kind::Intermediate | Kind::Work => return Ok(()),
    };
    let problem = Problem::new(ProblemKind::BadLink, message)
        .in_column("of")
        .hint(hint);
    Err(problem.into())
}

fn check_made_from(record: &Record) -> Result<()> {
    if record.made_from.is_none() || record.kind == Kind::Image {
        return Ok(());
    }
    let kind = record.kind.label_with_article();
    let message = format!("only an Image is made from something, and this is {kind}");
    let problem = Problem::new(ProblemKind::BadLink, message)
        .in_column("made_from")
        .hint("set its kind to image, or use the relation derivedFrom");
    Err(problem.into())
}

/// Checks that following `link` from the record neither returns to it nor takes too many steps.
fn check_chain(
    state: &ApplyState,
    record: &Record,
    key: Option<RecordKey>,
    column: &str,
    link: fn(&Record) -> Option<RecordKey>,
) -> ApplyResult<()> {
    let chain = state.batch.follow_links(link(record), link)?;
    if let Some(end) = chain.iter().position(|(step, _)| Some(*step) == key) {
        let mut ids = vec![quoted(record.display_name())];
        for (_, step) in &chain[..=end] {
            ids.push(quoted(step.display_name()));
        }
        let message = format!("these links would go round in a cycle: {}", ids.join(" → "));
        let problem = Problem::new(ProblemKind::Cycle, message)
            .in_column(column)
            .hint("remove one of the links");
        return Err(state.defer_or_fail(problem));
    }
    if chain.len() > MAX_CHAIN_LENGTH {
        let message = format!("this makes a chain of more than {MAX_CHAIN_LENGTH} links");
        let problem = Problem::new(ProblemKind::TooDeep, message)
            .in_column(column)
            .hint("link it to the original rather than to the copy before it");
        return Err(problem.into());
    }
    Ok(())
}

/// Checks that a changed id is not in use.
fn check_id_change(state: &ApplyState, before: &Record, after: &Record) -> ApplyResult<()> {
    if before.id.folded() == after.id.folded()
        || state.batch.find_by_id(after.id.as_str())?.is_none()
    {
        return Ok(());
    }
    let message = format!("another record has the id {}", quoted(after.id.as_str()));
    let problem = Problem::new(ProblemKind::DuplicateId, message)
        .in_column("id")
        .hint("choose an id that is free");
    Err(state.defer_or_fail(problem))
}

/// Checks that no other record depends on the record keeping its current kind.
fn check_kind_change(
    state: &ApplyState,
    existing: &ExistingRecord,
    new_kind: Kind,
) -> ApplyResult<()> {
    let key = existing.key;
    let before = &existing.record;
    if before.kind == new_kind {
        return Ok(());
    }
    let mut blocking_ids = Vec::new();
    for dependant_key in state.batch.dependants(key, MAX_DEPENDANTS_CHECKED)? {
        let dependant = state.batch.record(dependant_key)?;
        // An Image may be of anything but an Image, and may be made from any kind of record.
        let blocks_change = if dependant.of == Some(key) {
            new_kind == Kind::Image || dependant.kind != Kind::Image
        } else {
            dependant.made_from != Some(key)
        };
        if blocks_change {
            blocking_ids.push(quoted(dependant.display_name()));
        }
    }
    if blocking_ids.is_empty() {
        return Ok(());
    }
    let message = format!(
        "{} cannot become {}, as it is {} to {}",
        quoted(before.display_name()),
        new_kind.label_with_article(),
        before.kind.label_with_article(),
        format_list(&blocking_ids, 5)
    );
    let problem = Problem::new(ProblemKind::BadKind, message)
        .in_column("kind")
        .hint("link those to another record first");
    Err(state.defer_or_fail(problem))
}
