//! Adds, edits and deletes a record.

use maud::html;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::formats::form::{FormBase, PlaceInputs, RecordForm};
use crate::model::access::Access;
use crate::model::change::diff_fields;
use crate::model::id::Id;
use crate::model::property::Property;
use crate::model::record::Kind;
use crate::model::text::format_count;
use crate::pages::staff::record_form::{RecordFormView, SuggestedWording, record_form_page};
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

fn kind_of(fields: &FormParams) -> Kind {
    Kind::parse(fields.get("kind")).unwrap_or(Kind::Work)
}

fn new_record_page(
    visit: &RequestContext,
    kind: Kind,
    form: RecordForm,
    errors: Vec<Problem>,
) -> Result<Response> {
    let house = visit.active_profile(&visit.read()?)?;
    let form_page = RecordFormView {
        kind,
        entry: None,
        form,
        base: FormBase::default(),
        rules: house
            .profile
            .fields
            .iter()
            .filter(|rule| rule.applies_to_new_record(kind))
            .collect(),
        wordings: Vec::new(),
        errors,
        their_changes: Vec::new(),
    };
    Ok(Response::form_with_errors(
        record_form_page(&visit.site, &form_page),
        &form_page.errors,
    ))
}

pub fn new_record_form(visit: &RequestContext) -> Result<Response> {
    new_record_page(
        visit,
        kind_of(&visit.query),
        RecordForm::from_posted(&visit.query.0),
        Vec::new(),
    )
}

pub fn create_record(visit: &RequestContext) -> Result<Response> {
    let kind = kind_of(&visit.form);
    let form = RecordForm::from_posted(&visit.form.0);
    if form.is_empty() {
        let problem = Problem::new(ProblemKind::EmptyRecord, "the form is empty")
            .hint("give the record a title, at least");
        return new_record_page(visit, kind, form, vec![problem]);
    }

    let summary = form.summary();
    let texts = summary
        .iter()
        .flat_map(|(name, text)| [name.as_str(), text.as_str()]);
    let mut input = form.to_new_draft();
    input.draft.kind = Some(kind);
    input.draft.generated_id = Some(Id::generate(kind.id_letter(), texts));
    let name = name_of_new_record(&form, kind);
    let report = report_or_failure(edit::add(
        &visit.write_options(&format!("add {name}")),
        input,
    ));
    let (Some(id), false) = (report.id.clone(), report.refused) else {
        return new_record_page(visit, kind, form, report.errors);
    };

    let reader = visit.read()?;
    let address = visit
        .site
        .record_url(reader.record(reader.require_record(id.as_str())?)?.uuid);
    let mut saved = outcome_view(report, "Saved.");
    if visit.form.get("then") != "next" {
        return Ok(visit.redirect_with_notice(address, saved));
    }
    saved.next_actions = html! { a href=(address) { (name) } };
    Ok(visit.redirect_with_notice(next_form_address(&form, kind), saved))
}

fn name_of_new_record(form: &RecordForm, kind: Kind) -> String {
    let title = form
        .values
        .iter()
        .find(|value| value.field.name() == "title");
    match (title, form.property(Property::Id)) {
        (Some(title), _) => title.text.clone(),
        (None, "") => kind.label_with_article(),
        (None, id) => id.to_owned(),
    }
}

/// The address of a new form that starts with this one's collection, access and containers.
fn next_form_address(form: &RecordForm, kind: Kind) -> String {
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.append_pair("kind", kind.name());
    for (property, text) in &form.properties {
        if CARRIED_PROPERTIES.contains(property) {
            query.append_pair(property.name(), text);
        }
    }
    for place in &form.places {
        // An input that comes again begins the next place.
        query.append_pair("shelf", "");
        for (container_type, label) in &place.labels {
            query.append_pair(&PlaceInputs::input_name(container_type), label);
        }
    }
    format!("/new?{}", query.finish())
}

/// The form for the record as it is now.
fn stored_record_page<'a>(case: &'a RecordContext) -> Result<RecordFormView<'a>> {
    let entry = &case.entry;
    let mut rules = Vec::new();
    for rule in &case.active_profile.profile.fields {
        if case.is_in_scope_of(rule)? {
            rules.push(rule);
        }
    }
    let mut wordings = Vec::new();
    for choice in case.standard_texts()? {
        if let Some(text) = choice.text {
            wordings.push(SuggestedWording {
                field: choice.field,
                condition: choice.when_to_use,
                text,
            });
        }
    }
    let form = RecordForm::from_entry(entry);
    Ok(RecordFormView {
        kind: entry.record.kind,
        entry: Some(entry),
        base: FormBase {
            form: form.clone(),
            revision: entry.revision(),
        },
        form,
        rules,
        wordings,
        errors: Vec::new(),
        their_changes: Vec::new(),
    })
}

pub fn edit_record_form(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let house = visit.active_profile(&reader)?;
    let case = house.record_context(&reader, visit.record_key(&reader)?)?;
    Ok(Response::Page(record_form_page(
        &visit.site,
        &stored_record_page(&case)?,
    )))
}

/// Saves only what the user changed. If the record has changed meanwhile, nothing is saved, and the
/// form comes back with both sets of changes.
pub fn update_record(visit: &RequestContext) -> Result<Response> {
    let base: FormBase = serde_json::from_str(visit.form.get("base")).map_err(|_| not_found())?;
    let posted = RecordForm::from_posted(&visit.form.0);
    let entry = {
        let reader = visit.read()?;
        reader.entry(visit.record_key(&reader)?)?
    };
    let record_page = visit.site.record_url(entry.record.uuid);
    if posted == base.form {
        return Ok(visit.redirect_with_notice(record_page, outcome_view(Report::default(), "")));
    }

    let mut errors = Vec::new();
    if entry.revision() == base.revision {
        let mut input = posted.to_draft(&base.form, &entry.record.values);
        // The batch checks the revision again, in case another change is saved just now.
        input.draft.revision = Some(base.revision.clone());
        let writing = visit.write_options(&format!(
            "edit {}",
            entry.title().unwrap_or(entry.record.id.as_str())
        ));
        let target = EditTarget::Single(entry.record.uuid.to_string());
        let report = report_or_failure(edit::edit(
            &writing,
            &target,
            EditRequest {
                input,
                ..EditRequest::default()
            },
        ));
        if !report.refused {
            return Ok(visit.redirect_with_notice(record_page, outcome_view(report, "Saved.")));
        }
        errors = report.errors;
    }

    let reader = visit.read()?;
    let house = visit.active_profile(&reader)?;
    let case = house.record_context(&reader, visit.record_key(&reader)?)?;
    let mut form_page = stored_record_page(&case)?;
    if form_page.base.revision == base.revision {
        form_page.errors = errors;
        form_page.form = posted;
    } else {
        let problem = Problem::new(
            ProblemKind::Conflict,
            "someone has changed this record since you opened it, as shown here",
        )
        .hint("the form now has their changes and yours; check it, and save again");
        form_page.errors = vec![problem];
        form_page.their_changes = diff_fields(&base.form.summary(), &form_page.form.summary());
        form_page.form = posted.merged_with(&base.form, &form_page.form);
    }
    Ok(Response::form_with_errors(
        record_form_page(&visit.site, &form_page),
        &form_page.errors,
    ))
}

pub fn delete_record(visit: &RequestContext) -> Result<Response> {
    let entry = {
        let reader = visit.read()?;
        reader.entry(visit.record_key(&reader)?)?
    };
    let uuid = entry.record.uuid;
    let name = entry.title().unwrap_or(entry.record.id.as_str());
    let writing = visit.write_options(&format!("delete {name}"));
    let report = report_or_failure(crate::tasks::delete::delete(&writing, &[uuid.to_string()]));

    // Go to the nearest record that still exists. A provisional one above it may have been deleted too.
    let above = [&entry.of, &entry.parent]
        .into_iter()
        .flatten()
        .map(|other| other.uuid);
    let reader = visit.read()?;
    let mut address = "/".to_owned();
    for candidate in std::iter::once(uuid).chain(above) {
        if reader.find_by_uuid(candidate)?.is_some() {
            address = visit.site.record_url(candidate);
            break;
        }
    }
    Ok(visit.redirect_with_notice(address, outcome_view(report, &format!("Deleted {name}."))))
}

/// The address of the record that the `id` parameter names.
fn address_by_id(visit: &RequestContext) -> Result<String> {
    let reader = visit.read()?;
    let key = reader.require_record(visit.query.get("id"))?;
    Ok(visit.site.record_url(reader.record(key)?.uuid))
}

pub fn show_by_id(visit: &RequestContext) -> Result<Response> {
    Ok(Response::Redirect(address_by_id(visit)?))
}

pub fn edit_by_id(visit: &RequestContext) -> Result<Response> {
    Ok(Response::Redirect(format!(
        "{}/edit",
        address_by_id(visit)?
    )))
}

/// The button beside a warning that records were kept closed.
pub fn make_public(visit: &RequestContext) -> Result<Response> {
    let ids: Vec<String> = serde_json::from_str(visit.form.get("ids")).map_err(|_| not_found())?;
    let writing = visit.write_options(&format!(
        "make {} public",
        format_count(ids.len() as u64, "record")
    ));
    let mut request = EditRequest::default();
    request.input.draft.access = Some(Access::Public);
    let report = report_or_failure(edit::edit(&writing, &EditTarget::Several(ids), request));
    Ok(visit.redirect_with_notice(visit.return_url(), outcome_view(report, "Saved.")))
}
