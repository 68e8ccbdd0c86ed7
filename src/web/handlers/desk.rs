//! Acts on each barcode that is scanned at the desk.

use crate::error::{Problem, ProblemKind, Result};
use crate::model::parse::optional_day;
use crate::model::record::Material;
use crate::model::text::{normalize, quoted};
use crate::pages::staff::desk::{BORROWER_PREFIX, DeskMode, DeskState, desk_page};
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Reader;
use crate::tasks::container_selector::ContainerSelector;
use crate::tasks::loans::{CustodyChange, LoanExtent, MaterialSelector, change_custody, reshelve};
use crate::tasks::report::Report;
use crate::views::custody::{borrowers, material_name};
use crate::views::inventory::is_same_shelf;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

fn requested_state(request: &RequestContext) -> DeskState {
    let mode = DeskMode::parse(request.query.get("mode")).unwrap_or(DeskMode::CheckIn);
    let due = if request.form.has("due") {
        request.form.get("due")
    } else {
        request.query.get("due")
    };
    DeskState {
        due: due.to_owned(),
        ..DeskState::new(mode, request.query.get("to"))
    }
}

pub fn show(request: &RequestContext) -> Result<Response> {
    let borrowers = borrowers(&request.read()?)?;
    Ok(Response::Page(desk_page(
        &request.site,
        &requested_state(request),
        &borrowers,
    )))
}

pub fn scan(request: &RequestContext) -> Result<Response> {
    let state = requested_state(request);
    let code = normalize(request.form.get("code"));
    let material = find_material(&request.read()?, &code)?;
    if let Some((selector, name)) = material {
        let (result, summary) = act_on(request, &state, &selector, &name);
        return Ok(request.redirect_with_notice(
            state.url(),
            outcome_view(report_or_failure(result), &summary),
        ));
    }
    let reader = request.read()?;
    let Some(next) = state_after_scan(&reader, &state, &code)? else {
        return Ok(refuse_unknown_code(request, state, &code));
    };
    if next.mode == DeskMode::Reshelve
        && !next.destination.is_empty()
        && recorded_shelf(&reader, &code)?.is_none()
    {
        let summary = format!(
            "{code} is a new shelf: the catalog has no box on it. If that is a mistake, scan Reshelve again."
        );
        return Ok(request.redirect_with_notice(
            next.url(),
            OutcomeView {
                summary,
                ..OutcomeView::default()
            },
        ));
    }
    Ok(Response::Redirect(next.url()))
}

/// Also forgets the borrower or shelf, since the code may have been meant as a new one.
fn refuse_unknown_code(request: &RequestContext, mut state: DeskState, code: &str) -> Response {
    let message = format!(
        "no container has the barcode {}, and no record has it as its id",
        quoted(code)
    );
    let hint = match state.mode {
        DeskMode::CheckIn => "find the box in the catalog, and give it this barcode",
        DeskMode::CheckOut => {
            "if it is a new borrower, scan it again; otherwise scan the borrower again"
        }
        DeskMode::Reshelve => "if it is a new shelf, scan it again; otherwise scan the shelf again",
    };
    state.destination.clear();
    let report =
        Report::from_refusal(Problem::new(ProblemKind::BarcodeUnknown, message).hint(hint));
    request.redirect_with_notice(state.url(), outcome_view(report, ""))
}

/// Returns the shelf as the catalog spells it, if any box is on it.
fn recorded_shelf(reader: &Reader, code: &str) -> Result<Option<String>> {
    let mut shelves = reader
        .shelved_containers()?
        .into_iter()
        .map(|(_, shelf)| shelf);
    Ok(shelves.find(|shelf| is_same_shelf(shelf, code)))
}

/// Returns the container or record that a code names, with a name for messages.
fn find_material(reader: &Reader, code: &str) -> Result<Option<(MaterialSelector, String)>> {
    if let Some(key) = reader.find_container_by_barcode_or_address(code)? {
        let selector = ContainerSelector {
            key: Some(key),
            ..ContainerSelector::default()
        };
        return Ok(Some((
            MaterialSelector::Container(selector),
            material_name(reader, Material::Container(key))?,
        )));
    }
    let Some(key) = reader.find_by_id(code)? else {
        return Ok(None);
    };
    let selector = MaterialSelector::Ids(vec![code.to_owned()], LoanExtent::Item);
    Ok(Some((
        selector,
        material_name(reader, Material::Item(key))?,
    )))
}

/// Returns the new state if the code chooses a mode, a borrower or a shelf.
fn state_after_scan(reader: &Reader, state: &DeskState, code: &str) -> Result<Option<DeskState>> {
    if let Some(mode) = DeskMode::parse(code) {
        return Ok(Some(DeskState::new(mode, "")));
    }
    if let Some(borrower) = code.strip_prefix(BORROWER_PREFIX) {
        return Ok(Some(DeskState {
            due: state.due.clone(),
            ..DeskState::new(DeskMode::CheckOut, borrower)
        }));
    }
    if state.mode == DeskMode::Reshelve
        && let Some(shelf) = recorded_shelf(reader, code)?
    {
        return Ok(Some(DeskState::new(state.mode, &shelf)));
    }
    if state.mode != DeskMode::CheckIn && state.destination.is_empty() {
        return Ok(Some(DeskState {
            due: state.due.clone(),
            ..DeskState::new(state.mode, code)
        }));
    }
    Ok(None)
}

/// Returns the result, and a summary for the case that it succeeded.
fn act_on(
    request: &RequestContext,
    state: &DeskState,
    selector: &MaterialSelector,
    name: &str,
) -> (Result<Report>, String) {
    let destination = &state.destination;
    match (state.mode, selector) {
        (DeskMode::CheckIn, _) => {
            let options = request.write_options(&format!("check in {name}"));
            (
                change_custody(&options, selector, &CustodyChange::CheckIn),
                format!("Checked in {name}."),
            )
        }
        (DeskMode::CheckOut, _) => {
            let options = request.write_options(&format!("check out {name}"));
            let change =
                optional_day(&state.due).and_then(|due| CustodyChange::check_out(destination, due));
            (
                change.and_then(|change| change_custody(&options, selector, &change)),
                format!("Checked out {name} to {destination}."),
            )
        }
        (DeskMode::Reshelve, MaterialSelector::Container(container)) if !destination.is_empty() => {
            let options = request.write_options(&format!("put {name} on shelf {destination}"));
            (
                reshelve(&options, container, destination),
                format!("{name} is now in its place on shelf {destination}."),
            )
        }
        (DeskMode::Reshelve, _) => {
            let problem = Problem::new(
                ProblemKind::BadContainer,
                format!("{name} was not reshelved"),
            )
            .hint("scan the shelf first, and then a box");
            (Err(problem.into()), String::new())
        }
    }
}
