//! Adding, editing and deleting a record.

use maud::html;

use crate::error::{Problem, Result};
use crate::formats::form::{self, cell, cells_of, changes, with_changes};
use crate::formats::sheet::Assignment;
use crate::formats::sheet::column::Column;
use crate::model::change::{Cells, differences};
use crate::model::record::Kind;
use crate::pages::staff::editing::{Form, page};
use crate::tasks::edit::{self, Which};
use crate::tasks::report::Report;
use crate::views::profile::Case;
use crate::web::params::Fields;
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::{Reply, not_found};

/// What "Save and add next" carries to the next form, besides the containers.
const KEPT: [&str; 7] = [
    "group",
    "sub_group",
    "series",
    "parent",
    "of",
    "level",
    "access",
];

fn kind_of(fields: &Fields) -> Kind {
    Kind::parse(fields.get("kind")).unwrap_or(Kind::Work)
}

fn new_form(visit: &Visit, kind: Kind, cells: Cells, errors: Vec<Problem>) -> Result<Reply> {
    let house = visit.house(&visit.read()?)?;
    let rules = house
        .profile
        .fields
        .iter()
        .filter(|rule| rule.is_for_new(kind))
        .collect();
    let form = Form {
        kind,
        entry: None,
        cells,
        base: Default::default(),
        rules,
        offers: Vec::new(),
        errors,
        theirs: Vec::new(),
    };
    Ok(Reply::form(page(&visit.site, &form), &form.errors))
}

pub fn blank(visit: &Visit) -> Result<Reply> {
    new_form(
        visit,
        kind_of(&visit.query),
        form::read(&visit.query.0),
        Vec::new(),
    )
}

pub fn add(visit: &Visit) -> Result<Reply> {
    let (kind, cells) = (kind_of(&visit.form), form::read(&visit.form.0));
    let name = [
        cell(&cells, "title"),
        cell(&cells, "id"),
        kind.one().as_str(),
    ]
    .into_iter()
    .find(|name| !name.is_empty())
    .map(String::from)
    .unwrap_or_default();
    let added = changes(&Cells::new(), &cells).and_then(|mut assignments| {
        assignments.retain(|assignment| !assignment.text.is_empty());
        if assignments
            .iter()
            .all(|assignment| assignment.column == Column::Access)
        {
            return Err(Problem::new("empty-record", "the form is empty")
                .hint("give the record a title, at least")
                .into());
        }
        edit::add(&visit.writing(&format!("add {name}")), kind, &assignments)
    });
    let report = settled(added);
    let Some(id) = report.id.clone().filter(|_| !report.refused) else {
        return new_form(visit, kind, cells, report.errors);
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
    let is_kept = |name: &str| {
        KEPT.contains(&name) || matches!(Column::from_heading(name), Some(Column::Container(_)))
    };
    let kept = cells
        .iter()
        .filter(|(name, _)| is_kept(name))
        .map(|(name, text)| (name.as_str(), text.as_str()));
    Ok(visit.then(
        format!(
            "/new?{}",
            Fields::encode(&kept.chain([("kind", kind.name())]).collect::<Vec<_>>())
        ),
        saved,
    ))
}

/// The form for the record as it now is.
fn form_for<'a>(case: &'a Case) -> Result<Form<'a>> {
    let (entry, mut rules) = (&case.entry, Vec::new());
    for rule in &case.house.profile.fields {
        rules.extend(case.is_under(rule)?.then_some(rule));
    }
    let offers = case
        .choices()?
        .into_iter()
        .filter_map(|choice| Some([choice.field, choice.when, choice.text?]))
        .collect();
    let cells = cells_of(entry);
    let base = (cells.clone(), entry.revision());
    Ok(Form {
        kind: entry.record.kind,
        entry: Some(entry),
        cells,
        base,
        rules,
        offers,
        errors: Vec::new(),
        theirs: Vec::new(),
    })
}

pub fn form(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let house = visit.house(&reader)?;
    Ok(Reply::Page(page(
        &visit.site,
        &form_for(&house.case(&reader, visit.record(&reader)?)?)?,
    )))
}

/// Only what the visitor changed is saved. If the record has changed meanwhile, the form comes back with both sets of changes.
pub fn save(visit: &Visit) -> Result<Reply> {
    let (base, revision): (Cells, String) =
        serde_json::from_str(visit.form.get("base")).map_err(|_| not_found())?;
    let own = changes(&base, &form::read(&visit.form.0))?;
    let entry = visit
        .read()
        .and_then(|reader| reader.entry(visit.record(&reader)?))?;
    // Even an empty edit would make a provisional record a real one.
    if own.is_empty() {
        return Ok(visit.then(
            visit.site.record(entry.record.uuid),
            outcome(Report::default(), ""),
        ));
    }
    let mut errors = Vec::new();
    if entry.revision() == revision {
        // The batch checks it again, for a change that lands just now.
        let assignments = [
            own.clone(),
            vec![Assignment::new(Column::Revision, &revision)],
        ]
        .concat();
        let writing = visit.writing(&format!(
            "edit {}",
            entry.title().unwrap_or(entry.record.id.as_str())
        ));
        let report = settled(edit::edit(
            &writing,
            &Which::One(entry.record.uuid.to_string()),
            &assignments,
            &[],
        ));
        if !report.refused {
            return Ok(visit.then(
                visit.site.record(entry.record.uuid),
                outcome(report, "Saved."),
            ));
        }
        errors = report.errors;
    }
    let reader = visit.read()?;
    let house = visit.house(&reader)?;
    let case = house.case(&reader, visit.record(&reader)?)?;
    let mut form = Form {
        errors,
        ..form_for(&case)?
    };
    if form.base.1 != revision {
        let problem = Problem::new(
            "conflict",
            "someone has changed this record since you opened it, as shown here",
        );
        form.errors = vec![
            problem.hint("the form now has their changes, with yours laid over them; look it over, and save again"),
        ];
        form.theirs = differences(&base, &form.cells);
    }
    form.cells = with_changes(form.cells, &own);
    Ok(Reply::form(page(&visit.site, &form), &form.errors))
}

pub fn delete(visit: &Visit) -> Result<Reply> {
    let entry = visit
        .read()
        .and_then(|reader| reader.entry(visit.record(&reader)?))?;
    let (uuid, name) = (
        entry.record.uuid,
        entry.title().unwrap_or(entry.record.id.as_str()),
    );
    let report = settled(edit::delete(
        &visit.writing(&format!("delete {name}")),
        &[uuid.to_string()],
    ));
    // What held it may have gone with it.
    let reader = visit.read()?;
    let near = [Some(uuid)]
        .into_iter()
        .chain([&entry.of, &entry.parent].map(|above| above.as_ref().map(|above| above.uuid)))
        .flatten();
    let left = near
        .into_iter()
        .find(|uuid| reader.find_uuid(*uuid).is_ok_and(|key| key.is_some()));
    Ok(visit.then(
        left.map_or("/".to_owned(), |uuid| visit.site.record(uuid)),
        outcome(report, &format!("Deleted {name}.")),
    ))
}
