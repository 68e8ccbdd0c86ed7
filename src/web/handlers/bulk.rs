//! Changes a list of records: asks what to change, shows what would happen, and then does it.

use maud::html;

use crate::error::{Problem, ProblemKind, Result};
use crate::model::bulk_action::{BulkAction, BulkInputs};
use crate::model::text::format_count;
use crate::pages::staff::bulk::{BulkFormView, bulk_form_page, confirm_buttons};
use crate::pages::staff::write_report::OutcomeView;
use crate::tasks::bulk;
use crate::tasks::write::transaction::WriteOptions;
use crate::views::cards::{CARDS_PER_PAGE, load_cards};
use crate::views::worklist::Worklist;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};
use crate::web::{jobs, worklists};

fn permitted_action(request: &RequestContext, name: &str) -> Result<BulkAction> {
    let action = BulkAction::parse(name).ok_or_else(not_found)?;
    if !request.site.has_role(action.role()) {
        let message = format!("this needs the role of {}", action.role().name());
        return Err(Problem::new(ProblemKind::Forbidden, message)
            .hint("ask whoever runs the catalog")
            .into());
    }
    Ok(action)
}

pub fn change_form(request: &RequestContext) -> Result<Response> {
    let list = worklists::requested(request)?;
    let action = permitted_action(request, request.query.get("action"))?;
    form_page(request, &list, action, &BulkInputs::default())
}

fn form_page(
    request: &RequestContext,
    list: &Worklist,
    action: BulkAction,
    inputs: &BulkInputs,
) -> Result<Response> {
    let reader = request.read()?;
    let keys = reader.existing_keys(&list.keys)?;
    let view = BulkFormView {
        list,
        action,
        inputs,
        record_count: keys.len() as u64,
        first_cards: load_cards(&reader, &keys[..keys.len().min(CARDS_PER_PAGE)])?,
        user_names: reader
            .accounts()?
            .into_iter()
            .map(|account| account.name)
            .collect(),
    };
    Ok(Response::Page(bulk_form_page(&request.site, &view)))
}

/// Starts a dry run or the change, as the `step` input says. Without one, shows the form again.
pub fn change_list(request: &RequestContext) -> Result<Response> {
    let list = worklists::requested(request)?;
    let action = permitted_action(request, request.query.get("action"))?;
    let inputs = BulkInputs::from_form(|name| request.form.get(name));
    let dry_run = match request.form.get("step") {
        "try" => true,
        "apply" => false,
        _ => return form_page(request, &list, action, &inputs),
    };
    let title = format!(
        "{}: {}",
        action.label(),
        format_count(list.keys.len() as u64, "record")
    );
    let options = WriteOptions {
        dry_run,
        ..request.write_options(&title)
    };
    let site = request.site.clone();
    let form = request.form.clone();
    jobs::start_job(request, &title, move |_| {
        let report = report_or_failure(bulk::apply(&options, &list.keys, action, &inputs));
        let counts = report.counts_summary();
        let (summary, next_actions) = if dry_run || report.refused {
            let can_apply = !report.refused && !report.changes.is_empty();
            (
                format!("Nothing is stored yet. It would be: {counts}."),
                confirm_buttons(&site, &form.0, can_apply),
            )
        } else {
            (
                format!("Done: {counts}."),
                html! { a.button.primary href=(list.origin_url) autofocus { "Back to the records" } },
            )
        };
        Ok(OutcomeView {
            next_actions,
            ..outcome_view(report, &summary)
        })
    })
}

/// Handles a button that changes one record at once, such as Pass or Approve.
pub fn change_record(request: &RequestContext) -> Result<Response> {
    let (key, name) = {
        let reader = request.read()?;
        let key = request.record_key(&reader)?;
        (key, reader.record(key)?.own_title_or_name().to_owned())
    };
    let action = permitted_action(request, request.form.get("action"))?;
    let inputs = BulkInputs::from_form(|name| request.form.get(name));
    let options = request.write_options(&format!("{}: {name}", action.label()));
    let report = report_or_failure(bulk::apply(&options, &[key], action, &inputs));
    let summary = match action {
        BulkAction::Pass => format!("Passed {name}."),
        BulkAction::Rescan => format!("Asked for a rescan of {name}."),
        BulkAction::Submit => format!("Submitted {name}."),
        BulkAction::Approve => format!("Approved {name}."),
        BulkAction::SendBack => format!("Sent back {name}."),
        BulkAction::Delete => format!("Deleted the record of {name}. Its file stays where it is."),
        _ => format!("Changed {name}."),
    };
    Ok(request.redirect_with_notice(request.url_after(&report), outcome_view(report, &summary)))
}
