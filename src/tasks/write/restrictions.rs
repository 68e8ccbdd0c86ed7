//! Warns about what the access check kept closed, and says how to open it.

use std::collections::BTreeMap;

use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::field::Field;
use crate::model::record::{Record, RecordKey};
use crate::model::text::{format_list, quoted};
use crate::store::{Batch, Restriction, RestrictionCause};

const MAX_NAMED: usize = 5;

pub fn warnings(batch: &Batch, restrictions: &[Restriction]) -> Result<Vec<Problem>> {
    let mut warnings = Vec::new();
    let mut records: BTreeMap<RestrictionCause, Vec<RecordKey>> = BTreeMap::new();
    for restriction in restrictions {
        match restriction {
            Restriction::Record { key, cause, .. } => records.entry(*cause).or_default().push(*key),
            Restriction::Values { key, fields, .. } => {
                let reason = "it was not public before";
                warnings.push(values_warning(&*batch.record(*key)?, fields, reason));
            }
        }
    }
    for (cause, keys) in records {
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
    let (stays, it) = if keys.len() == 1 {
        ("stays", "it")
    } else {
        ("stay", "them")
    };
    let problem = match cause {
        RestrictionCause::NoLongerClosed => Problem::new(
            ProblemKind::KeptClosed,
            format!(
                "{names} {stays} staff-only, because nothing in this change asked to make {it} public"
            ),
        ),
        RestrictionCause::ReceivedClosedMaterial => Problem::new(
            ProblemKind::KeptClosed,
            format!(
                "{names} received the file or the folder of a closed record, so the public no longer sees {it}"
            ),
        ),
        RestrictionCause::RestrictionNote => Problem::new(
            ProblemKind::ScanRestricted,
            format!(
                "{names} {stays} staff-only, because a record above {it} has an access restriction"
            ),
        ),
    };
    let advice = if keys.len() == 1 {
        "if it may be shown, make it public"
    } else {
        "if they may be shown, make them public"
    };
    Ok(problem.hint(Hint::new(advice, Remedy::MakePublic { ids })))
}

/// Says that new text in these fields has been marked staff-only.
pub fn values_warning(record: &Record, fields: &[Field], reason: &str) -> Problem {
    let names: Vec<String> = fields.iter().map(|field| field.name().to_owned()).collect();
    let message = format!(
        "new text in the {} of {} is marked staff-only, because {reason}",
        format_list(&names, MAX_NAMED),
        quoted(record.display_name())
    );
    let remedy = Remedy::Edit {
        id: Some(record.id.to_string()),
        arguments: names
            .into_iter()
            .flat_map(|name| ["--public".to_owned(), name])
            .collect(),
    };
    Problem::new(ProblemKind::KeptStaffOnly, message)
        .hint(Hint::new("if it may be shown, remove the mark", remedy))
}
