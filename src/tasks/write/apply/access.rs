//! Works out what a draft asks to make public, for the access check at the end of the batch.
//! Also closes new scans that are beneath an access restriction.

use super::state::ApplyState;
use super::values;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::access::Access;
use crate::model::draft::{Draft, Origin};
use crate::model::record::Record;
use crate::model::text::quoted;
use crate::store::OpenRequest;

/// Returns what the draft asks to open in an existing record. `is_unclaimed` is whether no one had
/// described the record before.
pub fn open_requests(
    state: &ApplyState,
    draft: &Draft,
    before: &Record,
    after: &Record,
    is_unclaimed: bool,
) -> Vec<OpenRequest> {
    let mut requests = Vec::new();
    let states_access = draft.access == Some(Access::Public) || draft.access_until.get().is_some();
    let changes_access = before.access != after.access || before.access_until != after.access_until;
    // Every exported row states its access, so in such a row only a change counts as a request.
    if states_access && (changes_access || !state.is_exported_row(draft)) {
        requests.push(OpenRequest::AccessStated);
    }
    let is_described = if before.provisional {
        values::is_description_of_provisional(state, draft, before, after)
    } else {
        is_unclaimed && draft.uuid.is_none()
    };
    if is_described {
        requests.push(OpenRequest::Described);
    }
    requests
}

/// Makes a new scan staff-only if it is beneath a finding aid component with its own access note.
pub fn close_if_restricted(
    state: &mut ApplyState,
    origin: Origin,
    scan: &mut Record,
) -> Result<()> {
    let Some(restricted) = state.batch.restriction_note_above(scan)? else {
        return Ok(());
    };
    scan.access = Access::Staff;

    let name = quoted(restricted.own_title_or_name());
    let message = format!("{name} has an access restriction, so the scan starts as staff-only");
    let remedy = Remedy::MakePublic {
        ids: vec![scan.id.to_string()],
    };
    let warning = Problem::new(ProblemKind::ScanRestricted, message)
        .hint(Hint::new("if it may be shown, make it public", remedy));
    state.warn(origin, warning);
    Ok(())
}
