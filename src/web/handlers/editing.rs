//! Adds, edits and deletes a record.

use maud::html;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::formats::form::{FormBase, PlaceInputs, RecordForm};
use crate::model::access::Access;
use crate::model::change::differences;
use crate::model::id::Id;
use crate::model::property::Property;
use crate::model::record::Kind;
use crate::model::text::counted;
use crate::pages::staff::editing::{FormPage, Wording, page};
use crate::tasks::edit::{self, Edit, EditTarget};
use crate::tasks::report::Report;
use crate::views::profile::Case;
use crate::web::params::Fields;
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::{Reply, not_found};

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

fn kind_of(fields: &Fields) -> Kind {
    Kind::parse(fields.get("kind")).unwrap_or(Kind::Work)
}

fn new_record_page(
    visit: &Visit,
    kind: Kind,
    form: RecordForm,
    errors: Vec<Problem>,
) -> Result<Reply> {
    let house = visit.house(&visit.read()?)?;
    let form_page = FormPage {
        kind,
        entry: None,
        form,
        base: FormBase::default(),
        rules: house
            .profile
            .fields
            .iter()
            .filter(|rule| rule.is_for_new(kind))
            .collect(),
        wordings: Vec::new(),
        errors,
        their_changes: Vec::new(),
    };
    Ok(Reply::form(
        page(&visit.site, &form_page),
        &form_page.errors,
    ))
}

pub fn blank(visit: &Visit) -> Result<Reply> {
    new_record_page(
        visit,
        kind_of(&visit.query),
        RecordForm::read(&visit.query.0),
        Vec::new(),
    )
}

pub fn add(visit: &Visit) -> Result<Reply> {
    let kind = kind_of(&visit.form);
    let form = RecordForm::read(&visit.form.0);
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
    input.draft.made_id = Some(Id::made(kind.letter(), texts));
    let name = name_of_new_record(&form, kind);
    let report = settled(edit::add(&visit.writing(&format!("add {name}")), input));
    let (Some(id), false) = (report.id.clone(), report.refused) else {
        return new_record_page(visit, kind, form, report.errors);
    };

    let reader = visit.read()?;
    let address = visit
        .site
        .record(reader.record(reader.require(id.as_str())?)?.uuid);
    let mut saved = outcome(report, "Saved.");
    if visit.form.get("then") != "next" {
        return Ok(visit.then(address, saved));
    }
    saved.next = html! { a href=(address) { (name) } };
    Ok(visit.then(next_form_address(&form, kind), saved))
}

fn name_of_new_record(form: &RecordForm, kind: Kind) -> String {
    let title = form
        .values
        .iter()
        .find(|value| value.field.name() == "title");
    match (title, form.property(Property::Id)) {
        (Some(title), _) => title.text.clone(),
        (None, "") => kind.one(),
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
fn stored_record_page<'a>(case: &'a Case) -> Result<FormPage<'a>> {
    let entry = &case.entry;
    let mut rules = Vec::new();
    for rule in &case.house.profile.fields {
        if case.is_under(rule)? {
            rules.push(rule);
        }
    }
    let mut wordings = Vec::new();
    for choice in case.choices()? {
        if let Some(text) = choice.text {
            wordings.push(Wording {
                field: choice.field,
                when: choice.when,
                text,
            });
        }
    }
    let form = RecordForm::of(entry);
    Ok(FormPage {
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

pub fn form(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let house = visit.house(&reader)?;
    let case = house.case(&reader, visit.record(&reader)?)?;
    Ok(Reply::Page(page(&visit.site, &stored_record_page(&case)?)))
}

/// Saves only what the user changed. If the record has changed meanwhile, nothing is saved, and the
/// form comes back with both sets of changes.
pub fn save(visit: &Visit) -> Result<Reply> {
    let base: FormBase = serde_json::from_str(visit.form.get("base")).map_err(|_| not_found())?;
    let posted = RecordForm::read(&visit.form.0);
    let entry = {
        let reader = visit.read()?;
        reader.entry(visit.record(&reader)?)?
    };
    let record_page = visit.site.record(entry.record.uuid);
    if posted == base.form {
        return Ok(visit.then(record_page, outcome(Report::default(), "")));
    }

    let mut errors = Vec::new();
    if entry.revision() == base.revision {
        let mut input = posted.to_draft(&base.form, &entry.record.values);
        // The batch checks the revision again, in case another change is saved just now.
        input.draft.revision = Some(base.revision.clone());
        let writing = visit.writing(&format!(
            "edit {}",
            entry.title().unwrap_or(entry.record.id.as_str())
        ));
        let target = EditTarget::One(entry.record.uuid.to_string());
        let report = settled(edit::edit(
            &writing,
            &target,
            Edit {
                input,
                ..Edit::default()
            },
        ));
        if !report.refused {
            return Ok(visit.then(record_page, outcome(report, "Saved.")));
        }
        errors = report.errors;
    }

    let reader = visit.read()?;
    let house = visit.house(&reader)?;
    let case = house.case(&reader, visit.record(&reader)?)?;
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
        form_page.their_changes = differences(&base.form.summary(), &form_page.form.summary());
        form_page.form = posted.merged_with(&base.form, &form_page.form);
    }
    Ok(Reply::form(
        page(&visit.site, &form_page),
        &form_page.errors,
    ))
}

pub fn delete(visit: &Visit) -> Result<Reply> {
    let entry = {
        let reader = visit.read()?;
        reader.entry(visit.record(&reader)?)?
    };
    let uuid = entry.record.uuid;
    let name = entry.title().unwrap_or(entry.record.id.as_str());
    let writing = visit.writing(&format!("delete {name}"));
    let report = settled(crate::tasks::delete::delete(&writing, &[uuid.to_string()]));

    // Go to the nearest record that still exists. A provisional one above it may have been deleted too.
    let above = [&entry.of, &entry.parent]
        .into_iter()
        .flatten()
        .map(|other| other.uuid);
    let reader = visit.read()?;
    let mut address = "/".to_owned();
    for candidate in std::iter::once(uuid).chain(above) {
        if reader.find_uuid(candidate)?.is_some() {
            address = visit.site.record(candidate);
            break;
        }
    }
    Ok(visit.then(address, outcome(report, &format!("Deleted {name}."))))
}

/// The address of the record that the `id` parameter names.
fn address_by_id(visit: &Visit) -> Result<String> {
    let reader = visit.read()?;
    let key = reader.require(visit.query.get("id"))?;
    Ok(visit.site.record(reader.record(key)?.uuid))
}

pub fn show_by_id(visit: &Visit) -> Result<Reply> {
    Ok(Reply::See(address_by_id(visit)?))
}

pub fn edit_by_id(visit: &Visit) -> Result<Reply> {
    Ok(Reply::See(format!("{}/edit", address_by_id(visit)?)))
}

/// The button beside a warning that records were kept closed.
pub fn make_public(visit: &Visit) -> Result<Reply> {
    let ids: Vec<String> = serde_json::from_str(visit.form.get("ids")).map_err(|_| not_found())?;
    let writing = visit.writing(&format!(
        "make {} public",
        counted(ids.len() as u64, "record")
    ));
    let mut request = Edit::default();
    request.input.draft.access = Some(Access::Public);
    let report = settled(edit::edit(&writing, &EditTarget::Several(ids), request));
    Ok(visit.then(visit.back(), outcome(report, "Saved.")))
}
