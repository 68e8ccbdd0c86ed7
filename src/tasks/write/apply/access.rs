//! Tells the batch's access check what a draft asks to open, and closes new scans beneath a restriction note.

use super::state::ApplyState;
use super::values;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::access::Access;
use crate::model::draft::{Draft, Origin};
use crate::model::record::Record;
use crate::model::text::quoted;
use crate::store::OpenRequest;

/// What the draft asks to open in a stored record. `is_unclaimed` says whether no one had described it.
pub fn open_requests(
    run: &ApplyState,
    draft: &Draft,
    before: &Record,
    after: &Record,
    is_unclaimed: bool,
) -> Vec<OpenRequest> {
    let mut requests = Vec::new();
    let states_access = draft.access == Some(Access::Public) || draft.access_until.get().is_some();
    let changes_access =
        (before.access, &before.access_until) != (after.access, &after.access_until);
    // Every exported row states its access, so there only a change to it is a request.
    if states_access && (changes_access || !run.is_exported_row(draft)) {
        requests.push(OpenRequest::AccessStated);
    }
    let is_described = if before.provisional {
        values::is_description_of_provisional(run, draft, before, after)
    } else {
        is_unclaimed && draft.uuid.is_none()
    };
    if is_described {
        requests.push(OpenRequest::Described);
    }
    requests
}

/// A new scan starts as staff-only beneath a finding aid's component that has an access note of its own.
pub fn close_if_restricted(run: &mut ApplyState, origin: Origin, scan: &mut Record) -> Result<()> {
    let Some(restricted) = run.batch.restriction_note_above(scan)? else {
        return Ok(());
    };
    scan.access = Access::Staff;
    let name = quoted(
        restricted
            .texts("title")
            .next()
            .unwrap_or(restricted.id.as_str()),
    );
    let message = format!("{name} has an access restriction, so the scan starts as staff-only");
    let hint = Hint::new(
        "if it may be shown, make it public",
        Remedy::MakePublic {
            ids: vec![scan.id.to_string()],
        },
    );
    run.warn(
        origin,
        Problem::new(ProblemKind::ScanRestricted, message).hint(hint),
    );
    Ok(())
}
