//! Adds and edits records, from a command or a form.

use std::path::Path;

use foldhash::HashSet;
use uuid::Uuid;

use super::file_locator::FileLocator;
use super::previews;
use super::progress::NoProgress;
use super::report::Report;
use super::write::apply::{Applier, ApplyOptions};
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::draft::{Draft, Origin, ParsedDraft, Patch};
use crate::model::field::Field;
use crate::model::input_problems::InputProblems;
use crate::model::record::{Record, RecordKey};
use crate::model::text::quoted;
use crate::model::value::Value;
use crate::model::value_edit::ValueEdit;
use crate::store::paths::BaseFolder;
use crate::store::{Batch, Catalog};
use crate::views::profile::ActiveProfile;
use crate::views::selection::SearchRequest;

/// The records that an edit is for.
pub enum EditTarget {
    /// An id, a UUID or anything else that names one record.
    Single(String),
    Several(Vec<String>),
    Selection(SearchRequest),
}

/// What to change in each record.
#[derive(Default)]
pub struct EditRequest {
    pub input: ParsedDraft,
    /// The names of wordings that the profile offers.
    pub wording_names: Vec<String>,
    /// Fields whose values are all to be staff-only (`true`) or public (`false`).
    pub staff_only_marks: Vec<(Field, bool)>,
}

/// The draft must have a kind, and an id or a made id.
pub fn add(writing: &WriteOptions, input: ParsedDraft) -> Result<Report> {
    let rules = ApplyOptions {
        create_only: true,
        ..ApplyOptions::default()
    };
    let catalog = Catalog::open_or_create(&writing.catalog_path)?;
    apply(writing, catalog, &rules, input.problems, |batch, _| {
        let mut draft = input.draft;
        resolve_parent_path(batch, &mut draft)?;
        Ok(vec![draft])
    })
}

pub fn edit(writing: &WriteOptions, target: &EditTarget, edit: EditRequest) -> Result<Report> {
    let EditRequest {
        input,
        wording_names: wordings,
        staff_only_marks: marks,
    } = edit;
    let ParsedDraft {
        draft: mut template,
        problems: notes,
    } = input;
    let is_single = matches!(target, EditTarget::Single(_));
    if !is_single {
        refuse_unique_properties(&template)?;
    }
    let rules = ApplyOptions {
        update: true,
        ..ApplyOptions::default()
    };
    apply(
        writing,
        Catalog::open(&writing.catalog_path)?,
        &rules,
        notes,
        |batch, base| {
            let keys = match target {
                EditTarget::Single(id) => vec![batch.require_record(id)?],
                EditTarget::Several(ids) => ids
                    .iter()
                    .map(|id| batch.require_record(id))
                    .collect::<Result<_>>()?,
                EditTarget::Selection(asking) => {
                    batch.select_in_export_order(&asking.to_strict_selection(batch)?)?
                }
            };
            let selected: HashSet<RecordKey> = keys.iter().copied().collect();
            let profile = if wordings.is_empty() {
                None
            } else {
                Some(ActiveProfile::load(batch, base, None)?)
            };
            resolve_parent_path(batch, &mut template)?;

            let mut drafts = Vec::new();
            for key in keys {
                let record = batch.record(key)?;
                let mut draft = template.clone();
                draft.uuid = Some(record.uuid);
                draft.id.get_or_insert_with(|| record.id.clone());
                if let Some(profile) = &profile {
                    for value in chosen_wordings(profile, batch, key, &wordings, is_single)? {
                        draft.stated_values.replace(value);
                    }
                }
                drop_inherited_changes(&mut draft, &record, &selected);
                set_marks(&mut draft, &record, &marks);
                drafts.push(draft);
            }
            Ok(drafts)
        },
    )
}

fn refuse_unique_properties(draft: &Draft) -> Result<()> {
    let name = if draft.id.is_some() {
        "id"
    } else if draft.uuid.is_some() {
        "uuid"
    } else if !draft.files.is_keep() {
        "file"
    } else {
        return Ok(());
    };
    Err(Error::usage(
        format!("no two records can have one {name}"),
        "edit them one at a time",
    ))
}

/// A parent may be typed as a path of codes, such as `99/1/15`, in place of an id.
fn resolve_parent_path(batch: &Batch, draft: &mut Draft) -> Result<()> {
    if let Patch::Set(typed) = &mut draft.arrangement.parent
        && batch.find_by_id(typed.as_str())?.is_none()
        && let Some(collection) = batch.find_unit(typed.as_str())?
    {
        *typed = batch.record(collection)?.id.clone();
    }
    Ok(())
}

/// Leaves out the changes that the record will inherit from another selected record.
fn drop_inherited_changes(draft: &mut Draft, record: &Record, selected: &HashSet<RecordKey>) {
    let is_selected = |key: Option<RecordKey>| key.is_some_and(|key| selected.contains(&key));
    if record.parent.is_none() && is_selected(record.of) {
        draft.leave_collection_unchanged();
    }
    draft.stated_values.drop_fields(|field| {
        if record.values.iter().any(|value| value.field == *field) {
            false
        } else if field.name() == "rights" {
            record.is_digital() && is_selected(record.made_from.or(record.of))
        } else {
            field.is_inherited() && is_selected(record.image_of())
        }
    });
}

/// Marks or unmarks both the stored values of each field and those that the draft states.
fn set_marks(draft: &mut Draft, record: &Record, marks: &[(Field, bool)]) {
    let mark_for = |value: &Value| {
        marks
            .iter()
            .find(|(field, _)| *field == value.field)
            .map(|(_, mark)| *mark)
    };
    for (position, value) in record.values.iter().enumerate() {
        if let Some(staff_only) = mark_for(value) {
            draft.value_edits.push(ValueEdit::Reword(
                position,
                Value {
                    staff_only,
                    ..value.clone()
                },
            ));
        }
    }
    for value in &mut draft.stated_values.values {
        value.staff_only = mark_for(value).unwrap_or(value.staff_only);
    }
}

/// The values for the named wordings. Among many records, one that a wording is not meant for is skipped.
fn chosen_wordings(
    house: &ActiveProfile,
    batch: &Batch,
    key: RecordKey,
    names: &[String],
    is_single: bool,
) -> Result<Vec<Value>> {
    let choices = house.record_context(batch, key)?.standard_texts()?;
    let mut values = Vec::new();
    for name in names {
        let Some(choice) = choices.iter().find(|choice| choice.name == *name) else {
            let mut offers = house.profile.fields.iter().flat_map(|rule| &rule.offers);
            if !is_single && offers.any(|offer| offer.name == *name) {
                continue;
            }
            let message = format!(
                "{} offers no wording {} for this record",
                house.profile.name,
                quoted(name)
            );
            return Err(Problem::new(ProblemKind::UnknownChoice, message)
                .hint(Hint::new(
                    "see which wordings it does offer",
                    Remedy::Show { id: None },
                ))
                .into());
        };
        let Some(text) = &choice.text else {
            let message = format!("the wording {} lacks a name to put in it", quoted(name));
            return Err(Problem::new(ProblemKind::UnknownChoice, message)
                .hint(Hint::new(
                    "name the repository",
                    Remedy::Settings {
                        arguments: &["repository=NAME"],
                    },
                ))
                .into());
        };
        let Some(field) = Field::from_heading(&choice.field) else {
            let message = format!(
                "the wording {} is for {}, which is not a field",
                quoted(name),
                quoted(&choice.field)
            );
            return Err(Problem::new(ProblemKind::UnknownField, message)
                .hint("correct the profile")
                .into());
        };
        values.push(Value::new(field, text.clone()));
    }
    Ok(values)
}

/// Applies the drafts in one batch. `notes` are the problems found in the input that they came from.
fn apply(
    writing: &WriteOptions,
    mut catalog: Catalog,
    rules: &ApplyOptions,
    notes: InputProblems,
    make_drafts: impl FnOnce(&Batch, &BaseFolder) -> Result<Vec<Draft>>,
) -> Result<Report> {
    let base = BaseFolder::new(&catalog.folder());
    let mut has_files = false;
    let mut report = writing.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let drafts = make_drafts(batch, &base)?;
        let mut applier = Applier::new(batch, report, rules)?;
        applier.report_input_problems(Origin::default(), notes);
        for mut draft in drafts {
            if !draft.files.is_keep() {
                has_files = true;
                let mut notes = InputProblems::default();
                FileLocator::new(&base, BaseFolder::new(Path::new("")), None)
                    .resolve_files(&mut draft, &mut notes)?;
                applier.report_input_problems(draft.origin, notes);
            }
            applier.apply(&draft)?;
            // Every other record would report the same errors.
            if draft.has_errors {
                break;
            }
        }
        applier.finish()?;
        Ok(())
    })?;
    if report.batch.is_some() && has_files {
        previews::generate_missing(&mut catalog, &mut report, &NoProgress);
    }
    Ok(report)
}

/// Numbers Images in the order given. An access copy gets the number of its master.
pub fn reorder_images(writing: &WriteOptions, images: &[Uuid]) -> Result<Report> {
    let mut catalog = Catalog::open(&writing.catalog_path)?;
    writing.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, _| {
        for (uuid, sequence) in images.iter().zip(1..) {
            let key = batch.require_record(&uuid.to_string())?;
            let image = batch.record(key)?;
            let mut keys = vec![key];
            if image.file.is_some() {
                keys.extend(batch.derivatives(key)?);
            }
            for key in keys {
                if batch.record(key)?.of == image.of {
                    batch.update(key, |record| record.sequence = Some(sequence))?;
                }
            }
        }
        Ok(())
    })
}
