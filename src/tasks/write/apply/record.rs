//! Applies one draft to one record. [`apply_draft`] lists the steps.

use super::box_changes;
use super::custody;
use super::matching::{ExistingRecord, MatchColumn};
use super::state::{AppliedRecord, ApplyResult, ApplyState, NotApplied, RecordOutcome};
use super::targets::LinkTargets;
use super::{
    access, arrangement, container_values, earlier_import, files, housing, link_checks, links,
    matching, takeover, targets, transcriptions, values,
};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::change::diff_fields;
use crate::model::draft::Draft;
use crate::model::field::COMPONENT_ID;
use crate::model::record::{Access, Kind, Record, RecordKey};
use crate::model::review::ReviewStatus;
use crate::model::text::{format_list, quoted};
use crate::model::value_edit::EditedValues;
use crate::store::OpenRequest;
use crate::tasks::write::apply::Origin;
use crate::tasks::write::restrictions::values_warning;
use crate::views::originals::scans_of;

/// A change to one record that has been worked out but not yet written.
struct PlannedChange {
    /// The record that the draft matched, or `None` if the draft creates one.
    existing: Option<ExistingRecord>,
    /// The record as it will be stored.
    record: Record,
    /// What the draft's value edits did to staff-only marks.
    edited: EditedValues,
}

impl PlannedChange {
    fn existing_key(&self) -> Option<RecordKey> {
        self.existing.as_ref().map(|existing| existing.key)
    }
}

/// Creates or updates the record that the draft is about.
///
/// A draft that has to wait for another returns [`NotApplied::Wait`], and is later tried again from
/// the first step.
pub fn apply_draft(state: &mut ApplyState, draft: &Draft) -> ApplyResult<()> {
    if is_unneeded_placeholder(state, draft)? {
        return Ok(());
    }

    let unchanged =
        earlier_import::draft_that_keeps_record(state, draft, &matching::new_record_id(draft))?;
    let draft = unchanged.as_ref().unwrap_or(draft);

    // Work out the new record, and check it.
    let mut change = plan_change(state, draft)?;
    let existing_key = change.existing_key();
    link_checks::check_links(state, &change.record, change.existing.as_ref())?;
    files::attach(state, draft, existing_key, &mut change.record)?;
    let scans = files::measure_scans(state, draft, &change.record)?;

    // Put it in its containers and write it. A new collection may number its own containers, so it
    // needs its key first.
    let is_new_collection = existing_key.is_none() && change.record.kind == Kind::Collection;
    if !is_new_collection {
        change.record.containers =
            housing::resolve_containers(state, draft, existing_key, &change.record)?;
    }
    let key = write_change(state, draft, change)?;
    if is_new_collection {
        set_containers_of_stored(state, draft, key)?;
    }

    // Queue what must wait for the end of the input.
    container_values::defer(state, draft, key)?;
    links::defer(state, draft, key)?;

    // Give the record its scans.
    files::add_scans(state, draft, key, scans)?;
    takeover::take_over_scans_by_name(state, draft, key)?;
    set_display_of_scans(state, draft, key)?;
    transcriptions::add_missing(state, draft, key)?;
    custody::restore(state, draft, key)?;
    Ok(())
}

/// A display that is stated for a record other than an Image is meant for its scans.
fn set_display_of_scans(state: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    if !draft.display.is_stated() || state.batch.record(key)?.kind == Kind::Image {
        return Ok(());
    }
    let scans = scans_of(state.batch, key)?;
    if scans.is_empty() {
        let message = format!(
            "{} has no scan to rotate, mirror or invert",
            quoted(state.batch.record(key)?.display_name())
        );
        state.warn(
            draft.origin,
            Problem::new(ProblemKind::BadDisplay, message)
                .hint("set the display once its scans are recorded"),
        );
    }
    let may_update = state.options.update || state.batch.has_created(key)?;
    for scan in scans {
        if may_update || state.batch.has_created(scan)? {
            state.batch.update(scan, |scan| {
                scan.display = draft.display.apply_to(scan.display)
            })?;
        }
    }
    Ok(())
}

/// Whether the draft only ensures that some record has its id, and one already does.
fn is_unneeded_placeholder(state: &ApplyState, draft: &Draft) -> Result<bool> {
    if !draft.is_placeholder {
        return Ok(false);
    }
    let id = matching::new_record_id(draft);
    Ok(state.batch.find_by_id(id.as_str())?.is_some())
}

/// Matches the draft to a record, resolves its links, and works out the new record.
fn plan_change(state: &mut ApplyState, draft: &Draft) -> ApplyResult<PlannedChange> {
    let existing = match matching::find_record(state, draft)? {
        Some(key) => Some(ExistingRecord::load(state, key)?),
        None => None,
    };
    let before = existing.as_ref().map(|existing| existing.record.as_ref());
    let targets = targets::resolve(state, draft, before)?;
    if draft.has_errors {
        return Err(NotApplied::Reported);
    }
    let change = build_change(state, draft, existing, targets.clone())?;

    // A collection also matches by its parent, level and code, which are known only now.
    let duplicate =
        arrangement::find_duplicate_collection(state, &change.record, change.existing_key())?;
    let Some(key) = duplicate else {
        return Ok(change);
    };
    matching::reject_duplicate_row(state, draft, key, MatchColumn::Code)?;
    let existing = ExistingRecord::load(state, key)?;
    build_change(state, draft, Some(existing), targets)
}

/// Applies everything in the draft, except files and containers, to a copy of the existing record
/// or to a new record.
fn build_change(
    state: &mut ApplyState,
    draft: &Draft,
    existing: Option<ExistingRecord>,
    targets: LinkTargets,
) -> ApplyResult<PlannedChange> {
    let key = existing.as_ref().map(|existing| existing.key);
    let before = existing.as_ref().map(|existing| existing.record.as_ref());
    let is_unclaimed = match before {
        Some(before) => takeover::is_unclaimed(state, before)?,
        None => true,
    };
    let mut record = match before {
        Some(before) if state.options.create_only && !is_unclaimed => {
            return Err(already_exists_problem(before).into());
        }
        Some(before) => before.clone(),
        None => new_record(draft)?,
    };

    apply_identity(draft, &mut record, is_unclaimed);
    record.of = targets.of.apply_to(record.of);
    record.made_from = targets.made_from.apply_to(record.made_from);
    record.kind = resolve_kind(draft, &record);
    record.sequence = draft.sequence.clone().apply_to(record.sequence);
    apply_access(draft, &mut record)?;
    let edited = values::apply_values(state, draft, &mut record, is_unclaimed)?;
    arrangement::apply_arrangement(state, draft, key, targets.parent, &mut record)?;
    record.provisional = values::stays_provisional(state, draft, before, &record);
    links::drop_redundant(&mut record);
    if before.is_some_and(|before| before.provisional)
        && !record.provisional
        && state.batch.creates_drafts()?
        && record.review.is_approved()
    {
        // What is described for the first time is a new record, even if its scans came earlier.
        record.review.status = ReviewStatus::Draft;
    }
    draft.review.apply_to(&mut record.review);
    if record.kind == Kind::Image {
        record.display = draft.display.apply_to(record.display);
    }
    if before.is_none_or(|before| before.provisional && !record.provisional) {
        let row = draft.list_order.unwrap_or(draft.origin.row);
        record.list_position = Some(state.batch.list_position(Origin {
            row,
            ..draft.origin
        }));
    }
    Ok(PlannedChange {
        existing,
        record,
        edited,
    })
}

fn new_record(draft: &Draft) -> Result<Record> {
    if draft.kind_blank {
        let problem = Problem::new(ProblemKind::MissingKind, "the kind is empty")
            .in_column("kind")
            .hint("write work, intermediate, image or collection");
        return Err(problem.into());
    }
    Ok(Record::new(matching::new_record_id(draft), Kind::Work))
}

fn already_exists_problem(record: &Record) -> Problem {
    let id = record.id.as_str();
    let hint = Hint::from("give the new record another id")
        .or("or change that one", Remedy::edit("FIELD=TEXT"))
        .about(id);
    let message = format!("{} exists already", quoted(id));
    Problem::new(ProblemKind::Exists, message).hint(hint)
}

/// Sets the record's id and UUID. Only a new or unclaimed record takes the draft's UUID.
fn apply_identity(draft: &Draft, record: &mut Record, is_unclaimed: bool) {
    if let Some(id) = &draft.id
        && (!draft.id_from_file || record.provisional)
    {
        // Another spelling of the same id is a correction only when the row is known by its UUID.
        if draft.uuid.is_some() || is_unclaimed || id.folded() != record.id.folded() {
            record.id = id.clone();
        }
    }
    if is_unclaimed && let Some(uuid) = draft.uuid {
        record.uuid = uuid;
    }
}

/// Returns the record's new kind. A Work that is of another record is an Intermediate Set, and an
/// Intermediate Set that loses its `of` becomes a Work unless the draft states the kind.
fn resolve_kind(draft: &Draft, record: &Record) -> Kind {
    match draft.kind.unwrap_or(record.kind) {
        Kind::Work | Kind::Intermediate if record.of.is_some() => Kind::Intermediate,
        Kind::Intermediate if draft.kind.is_none() => Kind::Work,
        kind => kind,
    }
}

/// Sets the record's access. An opening date on its own makes the record staff-only until then.
fn apply_access(draft: &Draft, record: &mut Record) -> Result<()> {
    let states_date = draft.access_until.get().is_some();
    if let Some(access) = draft.access {
        record.access = access;
    } else if states_date {
        record.access = Access::Staff;
    }
    if record.access != Access::Public {
        let current = record.access_until.take();
        record.access_until = draft.access_until.clone().apply_to(current);
        return Ok(());
    }
    if states_date {
        let message = "a public record cannot have a day on which it becomes public";
        let problem = Problem::new(ProblemKind::BadAccess, message)
            .in_column("access_until")
            .hint("make the record staff-only, or remove the day");
        return Err(problem.into());
    }
    record.access_until = None;
    Ok(())
}

/// Writes the record, and tells the batch's access check what the draft asked to open.
fn write_change(state: &mut ApplyState, draft: &Draft, change: PlannedChange) -> Result<RecordKey> {
    let PlannedChange {
        existing,
        mut record,
        edited,
    } = change;
    let mut was_unclaimed = false;
    let mut requests = Vec::new();
    if let Some(existing) = &existing {
        was_unclaimed = takeover::is_unclaimed(state, &existing.record)?;
        requests = access::open_requests(state, draft, &existing.record, &record, was_unclaimed);
        let becomes_scan = record.is_digital() && !existing.record.is_digital() && !was_unclaimed;
        let is_public_unasked =
            record.access == Access::Public && !requests.contains(&OpenRequest::AccessStated);
        if becomes_scan && is_public_unasked {
            access::close_if_restricted(state, draft.origin, &mut record)?;
        }
    }
    if edited.removes_staff_only_mark {
        requests.push(OpenRequest::ValuesUnmarked);
    }

    let is_provisional = record.provisional;
    let key = match &existing {
        Some(existing) => update_record(state, draft, existing, record)?,
        None => create_record(state, draft, record)?,
    };
    state.request_openings(key, &requests);
    if let Some(status) = draft.review.status
        && existing
            .as_ref()
            .is_none_or(|existing| existing.record.review.status != status)
    {
        state.batch.state_review_status(key, status);
    }
    warn_of_new_staff_only_text(state, draft, key, &edited)?;

    if was_unclaimed && let Some(existing) = &existing {
        if existing.record.provisional && !is_provisional {
            state.taken_over.insert(key);
        }
        takeover::move_copies(state, key, &existing.record, &requests)?;
    }
    Ok(key)
}

fn create_record(state: &mut ApplyState, draft: &Draft, mut record: Record) -> Result<RecordKey> {
    if draft.access.is_none() {
        access::close_if_restricted(state, draft.origin, &mut record)?;
    }
    state.create_record(draft.origin, record)
}

/// Replaces the existing record, if it has changed and the draft is permitted to change it.
fn update_record(
    state: &mut ApplyState,
    draft: &Draft,
    existing: &ExistingRecord,
    record: Record,
) -> Result<RecordKey> {
    let key = existing.key;
    let before = existing.record.as_ref();
    let permission = matching::change_permission(state, draft, existing)?;
    let mut outcome = RecordOutcome::Unchanged;
    if record != *before {
        if !files::is_only_file_arrival(before, &record) && !only_adds_component_id(before, &record)
        {
            permission.check(&before.id, || describe_changes(state, before, &record))?;
        }
        if before.id.folded() != record.id.folded() {
            warn_of_lost_zeros(state, draft, before, &record);
            state.renamed.insert(before.id.folded(), key);
        }
        outcome = if state.batch.has_created(key)? {
            RecordOutcome::Created
        } else {
            RecordOutcome::Updated
        };
        box_changes::collect(state, draft, before, &record)?;
        state.batch.update(key, |stored| *stored = record)?;
        links::drop_redundant_incoming(state.batch, key)?;
    }
    let applied = AppliedRecord {
        origin: draft.origin,
        outcome,
        permission,
    };
    state.mark_applied(key, applied);
    Ok(key)
}

fn set_containers_of_stored(
    state: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
) -> ApplyResult<()> {
    let record = state.batch.record(key)?;
    let containers = housing::resolve_containers(state, draft, Some(key), &record)?;
    state
        .batch
        .update(key, |record| record.containers = containers)?;
    Ok(())
}

/// Describes the differences for an error message, as in `title from "A" to "B"`.
fn describe_changes(state: &ApplyState, before: &Record, after: &Record) -> Result<String> {
    let changes = diff_fields(
        &state.batch.record_columns(before)?,
        &state.batch.record_columns(after)?,
    );
    if changes.is_empty() {
        return Ok("values' attributes".to_owned());
    }
    let changes: Vec<String> = changes.iter().map(ToString::to_string).collect();
    Ok(format_list(&changes, 3))
}

fn warn_of_new_staff_only_text(
    state: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
    edited: &EditedValues,
) -> Result<()> {
    let fields = &edited.fields_made_staff_only;
    if !fields.is_empty() {
        let record = state.batch.record(key)?;
        let warning = values_warning(&record, fields, "it replaces staff-only text");
        state.warn(draft.origin, warning);
    }
    Ok(())
}

/// Warns if the new id is the old one without its leading zeros.
fn warn_of_lost_zeros(state: &mut ApplyState, draft: &Draft, before: &Record, after: &Record) {
    if before.id.as_str().trim_start_matches('0') != after.id.as_str() {
        return;
    }
    let message = format!(
        "the id \"{}\" became \"{}\"; a spreadsheet may have dropped its zeros",
        before.id, after.id
    );
    let hint = Hint::new(
        "if so, undo this, and edit an xlsx export instead of a CSV",
        Remedy::Undo { batch: None },
    );
    let warning = Problem::new(ProblemKind::SpreadsheetDamage, message)
        .in_column("id")
        .hint(hint);
    state.warn(draft.origin, warning);
}

/// The first release did not keep a component's `id`, so importing a finding aid again adds it.
fn only_adds_component_id(before: &Record, after: &Record) -> bool {
    let mut without_id = after.clone();
    without_id
        .values
        .retain(|value| value.field.name() != COMPONENT_ID);
    without_id == *before
}
