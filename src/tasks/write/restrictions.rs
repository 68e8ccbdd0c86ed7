//! Warns about what the access check kept closed, and says how to open it.

use std::collections::BTreeMap;

use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::field::Field;
use crate::model::record::{Record, RecordKey};
use crate::model::text::{format_list, quoted};
use crate::store::{Batch, Restriction, RestrictionCause};

/// The maximum number of records or fields that one warning names.
const MAX_NAMED: usize = 5;

/// Returns one warning for each record with restricted values, and one for each cause that kept
/// entire records closed.
pub fn warnings(batch: &Batch, restrictions: &[Restriction]) -> Result<Vec<Problem>> {
    let mut warnings = Vec::new();
    let mut keys_by_cause: BTreeMap<RestrictionCause, Vec<RecordKey>> = BTreeMap::new();
    for restriction in restrictions {
        match restriction {
            Restriction::Record { key, cause, .. } => {
                keys_by_cause.entry(*cause).or_default().push(*key);
            }
            Restriction::Values { key, fields, .. } => {
                let record = batch.record(*key)?;
                warnings.push(values_warning(&record, fields, "it was not public before"));
            }
        }
    }
    for (cause, keys) in keys_by_cause {
        warnings.push(records_warning(batch, cause, &keys)?);
    }
    Ok(warnings)
}

fn records_warning(batch: &Batch, cause: RestrictionCause, keys: &[RecordKey]) -> Result<Problem> {
    let mut names = Vec::new();
    let mut ids = Vec::new();
    for key in keys {
        let record = batch.record(*key)?;
        names.push(quoted(record.display_name()));
        ids.push(record.id.to_string());
    }
    let names = format_list(&names, MAX_NAMED);
    let (stays, it, advice) = if keys.len() == 1 {
        ("stays", "it", "if it may be shown, make it public")
    } else {
        ("stay", "them", "if they may be shown, make them public")
    };
    let problem = match cause {
        RestrictionCause::NoLongerClosed => Problem::new(
            ProblemKind::KeptClosed,
            format!(
                "{names} {stays} staff-only, because nothing in this change asked to make {it} \
                 public"
            ),
        ),
        RestrictionCause::ReceivedClosedMaterial => Problem::new(
            ProblemKind::KeptClosed,
            format!(
                "{names} received the file or the folder of a closed record, so the public no \
                 longer sees {it}"
            ),
        ),
        RestrictionCause::RestrictionNote => Problem::new(
            ProblemKind::ScanRestricted,
            format!(
                "{names} {stays} staff-only, because a record above {it} has an access restriction"
            ),
        ),
    };
    Ok(problem.hint(Hint::new(advice, Remedy::MakePublic { ids })))
}

/// Returns the warning that new text in `fields` has been marked staff-only.
pub fn values_warning(record: &Record, fields: &[Field], reason: &str) -> Problem {
    let names: Vec<String> = fields.iter().map(|field| field.name().to_owned()).collect();
    let message = format!(
        "new text in the {} of {} is marked staff-only, because {reason}",
        format_list(&names, MAX_NAMED),
        quoted(record.display_name())
    );
    let mut arguments = Vec::new();
    for name in names {
        arguments.push("--public".to_owned());
        arguments.push(name);
    }
    let remedy = Remedy::Edit {
        id: Some(record.id.to_string()),
        arguments,
    };
    Problem::new(ProblemKind::KeptStaffOnly, message).hint(Hint::new(
        "if all the text in that field may be shown, remove the marks",
        remedy,
    ))
}

pub fn held_back_warning(batch: &Batch, key: RecordKey, above: RecordKey) -> Result<Problem> {
    if key == above {
        let message = format!(
            "{} will not be public until it is described",
            quoted(batch.record(key)?.own_title_or_name())
        );
        return Ok(Problem::new(ProblemKind::NotYetPublic, message)
            .hint("give it a title, and approve it again"));
    }
    let above = batch.record(above)?;
    let message = format!(
        "{} is approved, but will not be public until {} is too",
        quoted(batch.record(key)?.own_title_or_name()),
        quoted(above.own_title_or_name())
    );
    let remedy = Remedy::Edit {
        id: Some(above.id.to_string()),
        arguments: vec!["review.status=approved".to_owned()],
    };
    Ok(Problem::new(ProblemKind::NotYetPublic, message)
        .hint(Hint::new("approve that as well", remedy)))
}
