//! The forms that add, edit and delete a record.

use super::queue::{copy_from_previous, queue_position, url_after_save};
use crate::model::review::ReviewStatus;
use crate::model::value::Value;
use crate::views::record::scan_pages;
use maud::html;

use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::form::{FormBase, PlaceInputs, RecordForm};
use crate::model::access::Access;
use crate::model::change::diff_fields;
use crate::model::entry::Entry;
use crate::model::id::Id;
use crate::model::property::Property;
use crate::model::record::Kind;
use crate::model::text::{format_count, quoted};
use crate::pages::staff::record_form::{RecordFormView, SuggestedWording, record_form_page};
use crate::store::Reader;
use crate::tasks::delete::delete;
use crate::tasks::edit::{self, EditRequest, EditTarget};
use crate::tasks::report::Report;
use crate::views::profile::RecordContext;
use crate::web::params::FormParams;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// The properties that "Save and add next" carries to the next form, besides the containers.
const CARRIED_PROPERTIES: [Property; 8] = [
    Property::Group,
    Property::SubGroup,
    Property::Series,
    Property::Parent,
    Property::Of,
    Property::Level,
    Property::Access,
    Property::AccessUntil,
];

fn requested_kind(params: &FormParams) -> Kind {
    Kind::parse(params.get("kind")).unwrap_or(Kind::Work)
}

fn form_response(request: &RequestContext, view: &RecordFormView) -> Response {
    Response::form_with_errors(record_form_page(&request.site, view), &view.errors)
}

fn requested_entry(request: &RequestContext) -> Result<Entry> {
    let reader = request.read()?;
    reader.entry(request.record_key(&reader)?)
}

/// Returns the name of each record that the form refers to by a generated id.
fn names_of_generated_targets(
    reader: &Reader,
    form: &RecordForm,
) -> Result<Vec<(Property, String)>> {
    let mut names = Vec::new();
    for property in [Property::Of, Property::MadeFrom, Property::Parent] {
        if let Some(key) = reader.find_by_id(form.property(property))? {
            let record = reader.record(key)?;
            if record.id.is_generated() {
                names.push((property, quoted(record.display_name())));
            }
        }
    }
    Ok(names)
}

fn new_record_page(
    request: &RequestContext,
    kind: Kind,
    form: RecordForm,
    errors: Vec<Problem>,
) -> Result<Response> {
    let reader = request.read()?;
    let active_profile = request.active_profile(&reader)?;
    let rules = active_profile
        .profile
        .fields
        .iter()
        .filter(|rule| rule.applies_to_new_record(kind))
        .collect();
    let view = RecordFormView {
        kind,
        entry: None,
        target_names: names_of_generated_targets(&reader, &form)?,
        form,
        base: FormBase::default(),
        rules,
        wordings: Vec::new(),
        errors,
        concurrent_changes: Vec::new(),
        scan_pages: Vec::new(),
        queue: None,
    };
    Ok(form_response(request, &view))
}

pub fn new_record_form(request: &RequestContext) -> Result<Response> {
    let kind = requested_kind(&request.query);
    let form = RecordForm::from_posted(&request.query.0);
    new_record_page(request, kind, form, Vec::new())
}

pub fn create_record(request: &RequestContext) -> Result<Response> {
    let kind = requested_kind(&request.form);
    let form = RecordForm::from_posted(&request.form.0);
    if request.form.has("redisplay") {
        return new_record_page(request, kind, form, Vec::new());
    }
    if let Some(other_kind) = Kind::parse(request.query.get("switch")) {
        return new_record_page(request, other_kind, form, Vec::new());
    }
    if form.is_empty() {
        let problem = Problem::new(ProblemKind::EmptyRecord, "the form is empty")
            .hint("give the record a title, at least");
        return new_record_page(request, kind, form, vec![problem]);
    }

    let summary = form.summary();
    let texts = summary
        .iter()
        .flat_map(|(name, text)| [name.as_str(), text.as_str()]);
    let mut input = form.to_new_draft();
    input.draft.kind = Some(kind);
    input.draft.generated_id = Some(Id::generate(kind.id_letter(), texts));
    let name = name_of_new_record(&form, kind);
    let options = request.write_options(&format!("add {name}"));
    let report = report_or_failure(edit::add(&options, input));
    let url = match &report.id {
        Some(id) if !report.refused => record_url_by_id(request, id.as_str())?,
        _ => return new_record_page(request, kind, form, report.errors),
    };

    let mut outcome = outcome_view(report, "Saved.");
    if request.form.get("then") != "next" {
        return Ok(request.redirect_with_notice(url, outcome));
    }
    outcome.next_actions = html! { a href=(url) { (name) } };
    Ok(request.redirect_with_notice(next_form_url(&form, kind), outcome))
}

fn name_of_new_record(form: &RecordForm, kind: Kind) -> String {
    let title = form
        .values
        .iter()
        .find(|value| value.field.name() == "title");
    if let Some(title) = title {
        return title.text.clone();
    }
    match form.property(Property::Id) {
        "" => kind.label_with_article(),
        id => id.to_owned(),
    }
}

/// Returns the URL of a new form, prefilled with this form's collection, access and containers.
fn next_form_url(form: &RecordForm, kind: Kind) -> String {
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.append_pair("kind", kind.name());
    for (property, text) in &form.properties {
        if CARRIED_PROPERTIES.contains(property) {
            query.append_pair(property.name(), text);
        }
    }
    for place in &form.places {
        // A repeated input starts the next place.
        query.append_pair("shelf", "");
        for (container_type, label) in &place.labels {
            query.append_pair(&PlaceInputs::input_name(container_type), label);
        }
    }
    format!("/new?{}", query.finish())
}

/// Builds the form from the record as it is stored.
fn stored_record_form<'a>(
    request: &RequestContext,
    context: &'a RecordContext,
) -> Result<RecordFormView<'a>> {
    let entry = &context.entry;
    let mut rules = Vec::new();
    for rule in &context.active_profile.profile.fields {
        if context.is_in_scope_of(rule)? {
            rules.push(rule);
        }
    }
    let mut wordings = Vec::new();
    for standard in context.standard_texts()? {
        if let Some(text) = standard.text {
            wordings.push(SuggestedWording {
                field: standard.field,
                condition: standard.when_to_use,
                text,
            });
        }
    }
    let base = FormBase::from_entry(entry);
    Ok(RecordFormView {
        kind: entry.record.kind,
        entry: Some(entry),
        form: base.form.clone(),
        target_names: names_of_generated_targets(context.reader, &base.form)?,
        base,
        rules,
        wordings,
        errors: Vec::new(),
        concurrent_changes: Vec::new(),
        scan_pages: scan_pages(context.reader, entry.key)?,
        queue: queue_position(request, context.reader)?,
    })
}

pub fn edit_record_form(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let active_profile = request.active_profile(&reader)?;
    let context = active_profile.record_context(&reader, request.record_key(&reader)?)?;
    Ok(form_response(
        request,
        &stored_record_form(request, &context)?,
    ))
}

/// Saves only what the user changed. If someone else has changed the record in the meantime,
/// nothing is saved, and the form is shown again with both sets of changes.
pub fn update_record(request: &RequestContext) -> Result<Response> {
    let base: FormBase = serde_json::from_str(request.form.get("base")).map_err(|_| not_found())?;
    let mut posted = RecordForm::from_posted(&request.form.0);
    if is_deleted(request)? {
        return offer_as_new_record(request, &base, posted);
    }
    if request.form.has("copy") {
        copy_from_previous(request, &base, &mut posted)?;
    }
    if request.form.has("copy") || request.form.has("redisplay") {
        return redisplay_edit_form(request, &base, posted, Vec::new());
    }
    if let Some(problem) = missing_note_problem(&posted) {
        return redisplay_edit_form(request, &base, posted, vec![problem]);
    }
    let entry = requested_entry(request)?;
    let record_url = url_after_save(request, &entry)?;
    if posted == base.form {
        return Ok(request.redirect_with_notice(record_url, outcome_view(Report::default(), "")));
    }
    if entry.revision() != base.revision {
        return redisplay_edit_form(request, &base, posted, Vec::new());
    }

    let mut input = posted.to_draft(&base.form, &entry.record.values);
    // The batch checks the revision again, in case another change is being saved right now.
    input.draft.revision = Some(base.revision.clone());
    let changes = EditRequest {
        input,
        boxes_follow_collection: true,
        ..EditRequest::default()
    };
    let options = request.write_options(&format!("edit {}", entry.record.own_title_or_name()));
    let target = EditTarget::Single(entry.record.uuid.to_string());
    let report = report_or_failure(edit::edit(&options, &target, changes));
    if report.refused {
        return redisplay_edit_form(request, &base, posted, report.errors);
    }
    let saved = requested_entry(request)?;
    let mut summary = saved_summary(&entry, &saved);
    if request.query.has("list") {
        summary = format!("{}: {summary}", saved.record.own_title_or_name());
    }
    Ok(request.redirect_with_notice(record_url, outcome_view(report, &summary)))
}

fn missing_note_problem(posted: &RecordForm) -> Option<Problem> {
    let is_sent_back = posted.property(Property::ReviewStatus) == ReviewStatus::Draft.name();
    if !is_sent_back || !posted.property(Property::ReviewNote).is_empty() {
        return None;
    }
    Some(
        Problem::new(ProblemKind::BadReview, "a record is sent back with a note")
            .hint("write what is to be changed, beside the button"),
    )
}

/// Says what the public can no longer see, and which of a public record's values they now can.
fn saved_summary(before: &Entry, after: &Entry) -> String {
    match after.record.review.status {
        status if status == before.record.review.status => {}
        ReviewStatus::Submitted => return "Saved and submitted.".to_owned(),
        ReviewStatus::Approved => return "Approved.".to_owned(),
        ReviewStatus::Draft if !before.record.provisional => return "Sent back.".to_owned(),
        ReviewStatus::Draft => return "Saved as a draft.".to_owned(),
    }
    if before.public && !after.public {
        return "Saved. The public can no longer see it, or anything beneath it.".to_owned();
    }
    let was_hidden = |value: &&Value| {
        before
            .record
            .values
            .iter()
            .any(|old| old.text == value.text && old.staff_only)
    };
    let released_count = after
        .record
        .values
        .iter()
        .filter(|value| value.is_public())
        .filter(was_hidden)
        .count();
    if after.public && released_count > 0 {
        return format!(
            "Saved. {} became public.",
            format_count(released_count as u64, "staff-only value")
        );
    }
    "Saved.".to_owned()
}

fn is_deleted(request: &RequestContext) -> Result<bool> {
    Ok(request
        .read()?
        .find_by_uuid(request.parse_path_param()?)?
        .is_none())
}

/// Shows what the user typed for a record that has been deleted, as the form for a new record.
fn offer_as_new_record(
    request: &RequestContext,
    base: &FormBase,
    mut posted: RecordForm,
) -> Result<Response> {
    for value in &mut posted.values {
        if let Some(position) = value.position.take()
            && base.staff_only.contains(&position)
        {
            value.staff_only.get_or_insert(true);
        }
    }
    if Id::from_stored(posted.property(Property::Id).to_owned()).is_generated() {
        posted.properties.remove(&Property::Id);
    }
    let message = "this record has been deleted since you opened it";
    let hint = Hint::from("save this form to add it as a new record").or(
        "or undo the deletion in another tab, and then reload this page",
        Remedy::History,
    );
    let problem = Problem::new(ProblemKind::Conflict, message).hint(hint);
    new_record_page(
        request,
        requested_kind(&request.form),
        posted,
        vec![problem],
    )
}

/// Shows a form that was not saved: with its `errors`, or merged with a conflicting change.
fn redisplay_edit_form(
    request: &RequestContext,
    base: &FormBase,
    posted: RecordForm,
    errors: Vec<Problem>,
) -> Result<Response> {
    if is_deleted(request)? {
        return offer_as_new_record(request, base, posted);
    }
    let reader = request.read()?;
    let active_profile = request.active_profile(&reader)?;
    let context = active_profile.record_context(&reader, request.record_key(&reader)?)?;
    let mut view = stored_record_form(request, &context)?;
    if view.base.revision == base.revision {
        view.errors = errors;
        view.form = posted;
    } else {
        let message = "someone has changed this record since you opened it, as shown here";
        let problem = Problem::new(ProblemKind::Conflict, message).hint(
            "the form now has their changes and yours; where you both changed the same thing, \
             it has yours. Check it, and save again",
        );
        view.errors = vec![problem];
        view.concurrent_changes = diff_fields(&base.summary(), &view.base.summary());
        view.form = posted.merged_with(base, &view.form);
    }
    Ok(form_response(request, &view))
}

pub fn delete_record(request: &RequestContext) -> Result<Response> {
    let entry = requested_entry(request)?;
    let name = entry.record.own_title_or_name();
    let options = request.write_options(&format!("delete {name}"));
    let report = report_or_failure(delete(&options, &[entry.record.uuid.to_string()]));
    let url = url_after_delete(request, &entry)?;
    Ok(request.redirect_with_notice(url, outcome_view(report, &format!("Deleted {name}."))))
}

/// Returns the URL of the nearest record that still exists. The deletion may have been refused, or
/// may have removed a provisional record above this one too.
fn url_after_delete(request: &RequestContext, entry: &Entry) -> Result<String> {
    let candidates = [
        Some(entry.record.uuid),
        entry.of.as_ref().map(|of| of.uuid),
        entry.parent.as_ref().map(|parent| parent.uuid),
    ];
    let reader = request.read()?;
    for candidate in candidates {
        if let Some(uuid) = candidate
            && reader.find_by_uuid(uuid)?.is_some()
        {
            return Ok(request.site.record_url(uuid));
        }
    }
    Ok("/".to_owned())
}

fn record_url_by_id(request: &RequestContext, id: &str) -> Result<String> {
    let reader = request.read()?;
    let key = reader.require_record(id)?;
    Ok(request.site.record_url(reader.record(key)?.uuid))
}

pub fn show_by_id(request: &RequestContext) -> Result<Response> {
    let url = record_url_by_id(request, request.query.get("id"))?;
    Ok(Response::Redirect(url))
}

pub fn edit_by_id(request: &RequestContext) -> Result<Response> {
    let url = record_url_by_id(request, request.query.get("id"))?;
    Ok(Response::Redirect(format!("{url}/edit")))
}

/// Handles the button beside a warning that records were kept closed.
pub fn make_public(request: &RequestContext) -> Result<Response> {
    let ids: Vec<String> =
        serde_json::from_str(request.form.get("ids")).map_err(|_| not_found())?;
    let records = format_count(ids.len() as u64, "record");
    let options = request.write_options(&format!("make {records} public"));
    let mut changes = EditRequest::default();
    changes.input.draft.access = Some(Access::Public);
    let report = report_or_failure(edit::edit(&options, &EditTarget::Several(ids), changes));
    Ok(request.redirect_with_notice(request.return_url(), outcome_view(report, "Saved.")))
}
