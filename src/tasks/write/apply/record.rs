//! Applies one draft to one record.

use std::rc::Rc;

use super::state::{
    AppliedRecord, ApplyResult, ApplyState, ChangePermission, NotApplied, RecordOutcome,
};
use super::targets::LinkTargets;
use super::{access, arrangement, files, housing, links, matching, takeover, targets, values};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::change::diff_fields;
use crate::model::draft::Draft;
use crate::model::record::{Access, Kind, MAX_CHAIN_LENGTH, Record, RecordKey};
use crate::model::text::{format_list, quoted};
use crate::model::value_edit::EditedValues;
use crate::store::OpenRequest;
use crate::tasks::write::restrictions::values_warning;

type ExistingRecord = Option<(RecordKey, Rc<Record>)>;

pub fn apply_draft(run: &mut ApplyState, draft: &Draft) -> ApplyResult<()> {
    if draft.is_placeholder
        && run
            .batch
            .find_by_id(matching::new_record_id(draft).as_str())?
            .is_some()
    {
        return Ok(());
    }
    let load = |run: &ApplyState, key: Option<RecordKey>| {
        key.map(|key| Ok::<_, NotApplied>((key, run.batch.record(key)?)))
            .transpose()
    };
    let mut present = load(run, matching::find_record(run, draft)?)?;
    let targets = targets::resolve(run, draft, present.as_ref().map(|(_, record)| &**record))?;
    if draft.has_errors {
        return Err(NotApplied::Reported);
    }
    let (mut record, mut edited) = shape(run, draft, &present, targets.clone())?;
    if let Some(twin) =
        arrangement::find_duplicate_collection(run, &record, present.as_ref().map(|(key, _)| *key))?
    {
        matching::reject_duplicate_row(run, draft, twin, "code")?;
        present = load(run, Some(twin))?;
        (record, edited) = shape(run, draft, &present, targets)?;
    }
    check_links(run, &record, &present)?;
    let key = present.as_ref().map(|(key, _)| *key);
    files::attach(run, draft, key, &mut record)?;
    let scans = files::measure_scans(run, draft, &record)?;
    // A new collection may number its own containers, so it is housed once it has a key.
    let is_housed_later = key.is_none() && record.kind == Kind::Collection;
    if !is_housed_later {
        record.containers = housing::resolve_containers(run, draft, key, &record)?;
    }
    let unclaimed = match &present {
        Some((_, before)) if takeover::is_unclaimed(run, before)? => Some(Rc::clone(before)),
        _ => None,
    };
    let mut requests = match &present {
        Some((_, before)) => {
            access::open_requests(run, draft, before, &record, unclaimed.is_some())
        }
        None => Vec::new(),
    };
    if edited.removes_staff_only_mark {
        requests.push(OpenRequest::ValuesUnmarked);
    }
    let is_provisional = record.provisional;
    let key = store(run, draft, present, record)?;
    for request in &requests {
        run.batch.request_opening(key, *request);
    }
    if !edited.fields_made_staff_only.is_empty() {
        let reason = "it replaces staff-only text";
        let warning = values_warning(
            &*run.batch.record(key)?,
            &edited.fields_made_staff_only,
            reason,
        );
        run.warn(draft.origin, warning);
    }
    if let Some(before) = unclaimed {
        if before.provisional && !is_provisional {
            run.taken_over.insert(key);
        }
        takeover::move_copies(run, key, &before, &requests)?;
    }
    if is_housed_later {
        let containers =
            housing::resolve_containers(run, draft, Some(key), &*run.batch.record(key)?)?;
        run.batch
            .update(key, |record| record.containers = containers)?;
    }
    housing::defer_shelves_and_barcodes(run, draft, key)?;
    links::defer(run, draft, key)?;
    files::add_scans(run, draft, key, scans)?;
    Ok(takeover::take_over_scans_by_name(run, draft, key)?)
}

/// The record as the draft would have it, less its file and its containers.
fn shape(
    run: &mut ApplyState,
    draft: &Draft,
    present: &ExistingRecord,
    targets: LinkTargets,
) -> ApplyResult<(Record, EditedValues)> {
    let before = present.as_ref().map(|(_, record)| &**record);
    let is_unclaimed = before.map_or(Ok(true), |record| takeover::is_unclaimed(run, record))?;
    let mut record = match before {
        Some(before) if run.options.create_only && !is_unclaimed => {
            let problem = Problem::new(
                ProblemKind::Exists,
                format!("{} exists already", quoted(before.id.as_str())),
            );
            return Err(problem
                .hint(
                    Hint::from("give the new record another id")
                        .or("or change that one", Remedy::edit("FIELD=TEXT"))
                        .about(before.id.as_str()),
                )
                .into());
        }
        Some(before) => before.clone(),
        None if draft.kind_blank => {
            let problem =
                Problem::new(ProblemKind::MissingKind, "the kind is empty").in_column("kind");
            return Err(problem
                .hint("write work, intermediate, image or collection")
                .into());
        }
        None => Record::new(matching::new_record_id(draft), Kind::Work),
    };
    if let Some(id) = draft
        .id
        .as_ref()
        .filter(|_| !draft.id_from_file || record.provisional)
    {
        // Another spelling of the same id is a correction only when the row is known by its UUID.
        if draft.uuid.is_some() || is_unclaimed || id.folded() != record.id.folded() {
            record.id = id.clone();
        }
    }
    record.uuid = draft.uuid.filter(|_| is_unclaimed).unwrap_or(record.uuid);
    record.of = targets.of.apply_to(record.of);
    record.made_from = targets.made_from.apply_to(record.made_from);
    record.kind = match draft.kind.unwrap_or(record.kind) {
        Kind::Work | Kind::Intermediate if record.of.is_some() => Kind::Intermediate,
        Kind::Intermediate if draft.kind.is_none() => Kind::Work,
        kind => kind,
    };
    record.sequence = draft.sequence.clone().apply_to(record.sequence);
    record.access = draft
        .access
        .unwrap_or(if draft.access_until.get().is_some() {
            Access::Staff
        } else {
            record.access
        });
    record.access_until = draft.access_until.clone().apply_to(record.access_until);
    if record.access == Access::Public
        && record.access_until.take().is_some()
        && draft.access_until.get().is_some()
    {
        let problem = Problem::new(
            ProblemKind::BadAccess,
            "a public record cannot have a day on which it becomes public",
        );
        return Err(problem
            .in_column("access_until")
            .hint("set access to staff, or empty this cell")
            .into());
    }

    let edited = values::apply_values(run, draft, &mut record, is_unclaimed)?;
    arrangement::apply_arrangement(
        run,
        draft,
        present.as_ref().map(|(key, _)| *key),
        targets.parent,
        &mut record,
    )?;
    record.provisional = values::stays_provisional(run, draft, before, &record);
    links::drop_redundant(&mut record);
    Ok((record, edited))
}

/// The database would refuse all of these too, but not in words that help.
fn check_links(run: &ApplyState, record: &Record, present: &ExistingRecord) -> ApplyResult<()> {
    let refuse = |column: &str, message: String, hint: &str| {
        Problem::new(ProblemKind::BadLink, message)
            .in_column(column)
            .hint(hint)
    };
    let key = present.as_ref().map(|(key, _)| *key);
    let of = record.of.map(|of| run.batch.record(of)).transpose()?;
    match (record.kind, of.as_deref()) {
        (Kind::Image | Kind::Intermediate, None) => {
            let message = format!(
                "{} must say which record it is of",
                record.kind.label_with_article()
            );
            let hint = "give the id of its Work as \"of\", or the relation \"Document for ID\"";
            return Err(Problem::new(ProblemKind::MissingOf, message)
                .in_column("of")
                .hint(hint)
                .into());
        }
        (
            Kind::Image,
            Some(
                of @ Record {
                    kind: Kind::Image, ..
                },
            ),
        ) => {
            let message = format!(
                "{} is an Image, and an Image cannot be of another",
                quoted(of.id.as_str())
            );
            return Err(refuse(
                "of",
                message,
                "name its Work here, and the Image that it copies in \"made_from\"",
            )
            .into());
        }
        (Kind::Intermediate, Some(of)) if of.kind != Kind::Work || record.of == key => {
            let message = format!(
                "an Intermediate Set is of a Primary Work, but {} is {}",
                quoted(of.id.as_str()),
                of.kind.label_with_article()
            );
            return Err(refuse(
                "of",
                message,
                "name a Primary Work; if this row is a picture of it, set its kind to image",
            )
            .into());
        }
        (Kind::Collection, Some(_)) => {
            let message = "a collection is not of another record".to_owned();
            return Err(refuse("of", message, "name the collection above it in \"parent\"").into());
        }
        _ => {}
    }
    if record.made_from.is_some() && record.kind != Kind::Image {
        let message = format!(
            "only an Image is made from something, and this is {}",
            record.kind.label_with_article()
        );
        return Err(refuse(
            "made_from",
            message,
            "set its kind to image, or use the relation derivedFrom",
        )
        .into());
    }
    check_chain(run, record, key, "made_from", |record| record.made_from)?;
    check_chain(run, record, key, "parent", |record| record.parent)?;
    let Some((key, before)) = present else {
        return Ok(());
    };
    if before.id.folded() != record.id.folded()
        && run.batch.find_by_id(record.id.as_str())?.is_some()
    {
        let problem = Problem::new(
            ProblemKind::DuplicateId,
            format!("another record has the id {}", quoted(record.id.as_str())),
        );
        return Err(run.defer_or_fail(problem.in_column("id").hint("choose an id that is free")));
    }
    if before.kind != record.kind {
        check_new_kind(run, *key, before, record.kind)?;
    }
    Ok(())
}

fn check_chain(
    run: &ApplyState,
    record: &Record,
    key: Option<RecordKey>,
    column: &str,
    link: fn(&Record) -> Option<RecordKey>,
) -> ApplyResult<()> {
    let chain = run.batch.follow_links(link(record), link)?;
    if let Some(end) = chain.iter().position(|(step, _)| Some(*step) == key) {
        let ids = [record]
            .into_iter()
            .chain(chain[..=end].iter().map(|(_, step)| &***step));
        let ids: Vec<String> = ids.map(|step| quoted(step.id.as_str())).collect();
        let problem = Problem::new(
            ProblemKind::Cycle,
            format!("these links would go round in a cycle: {}", ids.join(" → ")),
        );
        return Err(run.defer_or_fail(problem.in_column(column).hint("remove one of the links")));
    }
    if chain.len() > MAX_CHAIN_LENGTH {
        let problem = Problem::new(
            ProblemKind::TooDeep,
            format!("this makes a chain of more than {MAX_CHAIN_LENGTH} links"),
        );
        return Err(problem
            .in_column(column)
            .hint("link it to the original rather than to the copy before it")
            .into());
    }
    Ok(())
}

/// A record keeps its kind while others rely on that.
fn check_new_kind(
    run: &ApplyState,
    key: RecordKey,
    before: &Record,
    kind: Kind,
) -> ApplyResult<()> {
    let mut reliant = Vec::new();
    for dependant in run.batch.dependants(key, 1000)? {
        let other = run.batch.record(dependant)?;
        let is_of_it = other.of == Some(key);
        let relies = if is_of_it {
            kind == Kind::Image || other.kind != Kind::Image
        } else {
            other.made_from != Some(key)
        };
        reliant.extend(relies.then(|| quoted(other.id.as_str())));
    }
    if reliant.is_empty() {
        return Ok(());
    }
    let (id, reliant) = (quoted(before.id.as_str()), format_list(&reliant, 5));
    let message = format!(
        "{id} cannot become {}, as it is {} to {reliant}",
        kind.label_with_article(),
        before.kind.label_with_article()
    );
    Err(run.defer_or_fail(
        Problem::new(ProblemKind::BadKind, message)
            .in_column("kind")
            .hint("link those to another record first"),
    ))
}

fn store(
    run: &mut ApplyState,
    draft: &Draft,
    present: ExistingRecord,
    mut record: Record,
) -> ApplyResult<RecordKey> {
    let Some((key, before)) = present else {
        if draft.access.is_none() {
            access::close_if_restricted(run, draft.origin, &mut record)?;
        }
        let key = run.batch.create(record)?;
        run.mark_applied(
            key,
            AppliedRecord {
                origin: draft.origin,
                outcome: RecordOutcome::Created,
                permission: ChangePermission::Granted,
            },
        );
        return Ok(key);
    };
    let permit = matching::change_permission(run, draft, key, &before)?;
    let mut outcome = RecordOutcome::Unchanged;
    if record != *before {
        if !files::is_only_file_arrival(&before, &record) {
            permit.check(&before.id, || describe(run, &before, &record))?;
        }
        if before.id.folded() != record.id.folded() {
            warn_of_lost_zeros(run, draft, &before, &record);
            run.renamed.insert(before.id.folded(), key);
        }
        outcome = if run.batch.has_created(key)? {
            RecordOutcome::Created
        } else {
            RecordOutcome::Updated
        };
        run.batch.update(key, |stored| *stored = record)?;
    }
    run.mark_applied(
        key,
        AppliedRecord {
            origin: draft.origin,
            outcome,
            permission: permit,
        },
    );
    Ok(key)
}

fn describe(run: &ApplyState, before: &Record, after: &Record) -> Result<String> {
    let changes = diff_fields(
        &run.batch.record_columns(before)?,
        &run.batch.record_columns(after)?,
    );
    let changes: Vec<String> = changes.iter().map(ToString::to_string).collect();
    Ok(if changes.is_empty() {
        "values' attributes".to_owned()
    } else {
        format_list(&changes, 3)
    })
}

fn warn_of_lost_zeros(run: &mut ApplyState, draft: &Draft, before: &Record, after: &Record) {
    if before.id.as_str().trim_start_matches('0') == after.id.as_str() {
        let message = format!(
            "the id \"{}\" became \"{}\"; a spreadsheet may have dropped its zeros",
            before.id, after.id
        );
        let problem = Problem::new(ProblemKind::SpreadsheetDamage, message).in_column("id");
        run.warn(
            draft.origin,
            problem.hint(Hint::new(
                "if so, undo this, and edit an xlsx export instead of a CSV",
                Remedy::Undo { batch: None },
            )),
        );
    }
}
