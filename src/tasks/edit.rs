//! Adds and edits records, from a command or a form.

use super::write::follow_collection;
use crate::formats::form::RecordForm;
use crate::model::entry::Entry;
use crate::views::suggest::find_by_typed_title;
use std::path::Path;

use foldhash::HashSet;

use super::file_locator::FileLocator;
use super::previews;
use super::progress::NoProgress;
use super::report::Report;
use super::write::apply::{Applier, ApplyOptions};
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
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

/// The records to edit.
pub enum EditTarget {
    /// An id, a UUID or anything else that names one record.
    Single(String),
    Several(Vec<String>),
    Keys(Vec<RecordKey>),
    Selection(SearchRequest),
}

impl EditTarget {
    fn is_single(&self) -> bool {
        matches!(self, Self::Single(_))
    }

    fn find_records(&self, batch: &Batch) -> Result<Vec<RecordKey>> {
        match self {
            Self::Single(id) => Ok(vec![batch.require_record(id)?]),
            Self::Several(ids) => ids.iter().map(|id| batch.require_record(id)).collect(),
            Self::Keys(keys) => batch.existing_keys(keys),
            Self::Selection(search) => {
                batch.select_in_export_order(&search.to_strict_selection(batch)?)
            }
        }
    }
}

/// What to change in each record.
#[derive(Default)]
pub struct EditRequest {
    pub input: ParsedDraft,
    /// The names of standard wordings from the profile, to be set as values.
    pub wording_names: Vec<String>,
    /// Fields whose values are all to become staff-only (`true`) or public (`false`).
    pub staff_only_marks: Vec<(Field, bool)>,
    /// Whether a record that changes collection keeps its box number, but in the new collection. A
    /// form shows the two together, so that is what its user sees.
    pub boxes_follow_collection: bool,
}

/// Creates a record. The draft must have a kind, and an id or a generated id.
pub fn add(options: &WriteOptions, input: ParsedDraft) -> Result<Report> {
    let apply_options = ApplyOptions {
        create_only: true,
        ..ApplyOptions::default()
    };
    let catalog = Catalog::open_or_create(&options.catalog_path)?;
    let problems = input.problems;
    apply_drafts(
        options,
        catalog,
        &apply_options,
        problems,
        |batch, _, report| {
            let mut draft = input.draft;
            if draft.id.is_none()
                && let Some(id) = &draft.generated_id
                && let Some(identical) = batch.find_by_id(id.as_str())?
            {
                report.warn(identical_record_warning(&*batch.record(identical)?));
                draft.generated_id = Some(batch.unused_id(id.clone())?);
            }
            resolve_typed_links(batch, &mut draft)?;
            Ok(vec![draft])
        },
    )
}

fn identical_record_warning(earlier: &Record) -> Problem {
    let message = format!(
        "{} was added before with exactly the same details; this is another record",
        quoted(earlier.display_name())
    );
    let hint = Hint::new(
        "if they are one item, undo this",
        Remedy::Undo { batch: None },
    );
    Problem::new(ProblemKind::IdenticalRow, message).hint(hint)
}

pub fn edit(
    options: &WriteOptions,
    target: &EditTarget,
    mut request: EditRequest,
) -> Result<Report> {
    if !target.is_single() {
        reject_unique_properties(&request.input.draft)?;
    }
    let apply_options = ApplyOptions {
        update: true,
        ..ApplyOptions::default()
    };
    let catalog = Catalog::open(&options.catalog_path)?;
    let problems = std::mem::take(&mut request.input.problems);
    apply_drafts(
        options,
        catalog,
        &apply_options,
        problems,
        |batch, base, _| drafts_for_edit(batch, base, target, request),
    )
}

/// Saves a form for each of several records, in one batch. `edit_form` is given a record's form as
/// it is stored, and changes it.
pub fn edit_forms(
    options: &WriteOptions,
    keys: &[RecordKey],
    edit_form: impl Fn(&Entry, &mut RecordForm) -> Result<()>,
) -> Result<Report> {
    let apply_options = ApplyOptions {
        update: true,
        ..ApplyOptions::default()
    };
    let catalog = Catalog::open(&options.catalog_path)?;
    apply_drafts(
        options,
        catalog,
        &apply_options,
        InputProblems::default(),
        |batch, _, report| {
            let mut drafts = Vec::new();
            for key in batch.existing_keys(keys)? {
                let entry = batch.entry(key)?;
                let stored = RecordForm::from_entry(&entry);
                let mut form = stored.clone();
                edit_form(&entry, &mut form)?;
                if form == stored {
                    continue;
                }
                let ParsedDraft {
                    mut draft,
                    problems,
                } = form.to_draft(&stored, &entry.record.values);
                let name_record = |mut problem: Problem| {
                    problem.message = format!(
                        "{}: {}",
                        quoted(entry.record.own_title_or_name()),
                        problem.message
                    );
                    problem
                };
                if let Some(error) = problems.errors.into_iter().next() {
                    return Err(name_record(error).into());
                }
                for warning in problems.warnings {
                    report.warn(name_record(warning));
                }
                draft.uuid = Some(entry.record.uuid);
                draft.id = Some(entry.record.id.clone());
                drafts.push(draft);
            }
            Ok(drafts)
        },
    )
}

/// Returns one draft for each record of the target.
fn drafts_for_edit(
    batch: &Batch,
    base: &BaseFolder,
    target: &EditTarget,
    request: EditRequest,
) -> Result<Vec<Draft>> {
    let keys = target.find_records(batch)?;
    let selected: HashSet<RecordKey> = keys.iter().copied().collect();
    let profile = if request.wording_names.is_empty() {
        None
    } else {
        Some(ActiveProfile::load(batch, base, None)?)
    };
    let mut template = request.input.draft;
    resolve_typed_links(batch, &mut template)?;

    let mut drafts = Vec::new();
    for key in keys {
        let record = batch.record(key)?;
        let mut draft = template.clone();
        draft.uuid = Some(record.uuid);
        draft.id.get_or_insert_with(|| record.id.clone());
        if let Some(profile) = &profile {
            for value in wording_values(profile, batch, key, &request.wording_names, target)? {
                draft.stated_values.replace(value);
            }
        }
        drop_inherited_changes(&mut draft, &record, &selected);
        set_staff_only_marks(&mut draft, &record, &request.staff_only_marks);
        let mut member_drafts = Vec::new();
        if request.boxes_follow_collection {
            member_drafts = follow_collection::restate_boxes(batch, key, &mut draft)?;
        }
        drafts.push(draft);
        drafts.extend(member_drafts);
    }
    Ok(drafts)
}

/// Refuses a draft that would give several records the same id, UUID or file.
fn reject_unique_properties(draft: &Draft) -> Result<()> {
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

/// Replaces each link that was typed as a title, or a parent typed as a path of codes such as
/// `99/1/15`, with the record's id.
fn resolve_typed_links(batch: &Batch, draft: &mut Draft) -> Result<()> {
    if let Patch::Set(parent) = &mut draft.arrangement.parent
        && batch.find_by_id(parent.as_str())?.is_none()
        && let Some(collection) = batch.find_unit(parent.as_str())?
    {
        *parent = batch.record(collection)?.id.clone();
    }
    let properties = [
        &mut draft.of,
        &mut draft.made_from,
        &mut draft.arrangement.parent,
    ];
    let targets = properties.into_iter().filter_map(Patch::get_mut);
    for target in targets.chain(draft.links.stated.iter_mut().map(|(_, id)| id)) {
        if let Some(key) = find_by_typed_title(batch, target.as_str())? {
            *target = batch.record(key)?.id.clone();
        }
    }
    Ok(())
}

/// Drops the changes that the record will inherit from another selected record.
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

/// Marks or unmarks both the stored values of each field and the values that the draft states.
fn set_staff_only_marks(draft: &mut Draft, record: &Record, marks: &[(Field, bool)]) {
    for (position, value) in record.values.iter().enumerate() {
        if let Some(staff_only) = mark_for(marks, &value.field) {
            let marked = Value {
                staff_only,
                ..value.clone()
            };
            draft.value_edits.push(ValueEdit::Reword(position, marked));
        }
    }
    for value in &mut draft.stated_values.values {
        if let Some(staff_only) = mark_for(marks, &value.field) {
            value.staff_only = staff_only;
        }
    }
}

fn mark_for(marks: &[(Field, bool)], field: &Field) -> Option<bool> {
    let (_, staff_only) = marks.iter().find(|(marked, _)| marked == field)?;
    Some(*staff_only)
}

/// Returns the values of the named wordings for one record. When several records are edited, a
/// wording that the profile offers only for other records is skipped.
fn wording_values(
    active: &ActiveProfile,
    batch: &Batch,
    key: RecordKey,
    names: &[String],
    target: &EditTarget,
) -> Result<Vec<Value>> {
    let wordings = active.record_context(batch, key)?.standard_texts()?;
    let mut values = Vec::new();
    for name in names {
        let Some(wording) = wordings.iter().find(|wording| wording.name == *name) else {
            let mut offers = active.profile.fields.iter().flat_map(|rule| &rule.offers);
            if !target.is_single() && offers.any(|offer| offer.name == *name) {
                continue;
            }
            return Err(unknown_wording_problem(&active.profile.name, name).into());
        };
        let Some(text) = &wording.text else {
            return Err(incomplete_wording_problem(name).into());
        };
        let Some(field) = Field::from_heading(&wording.field) else {
            let message = format!(
                "the wording {} is for {}, which is not a field",
                quoted(name),
                quoted(&wording.field)
            );
            let problem = Problem::new(ProblemKind::UnknownField, message);
            return Err(problem.hint("correct the profile").into());
        };
        values.push(Value::new(field, text.clone()));
    }
    Ok(values)
}

fn unknown_wording_problem(profile_name: &str, name: &str) -> Problem {
    let name = quoted(name);
    let message = format!("{profile_name} offers no wording {name} for this record");
    Problem::new(ProblemKind::UnknownChoice, message).hint(Hint::new(
        "see which wordings it does offer",
        Remedy::Show { id: None },
    ))
}

fn incomplete_wording_problem(name: &str) -> Problem {
    let message = format!("the wording {} lacks a name to put in it", quoted(name));
    let remedy = Remedy::Settings {
        arguments: &["repository=NAME"],
    };
    Problem::new(ProblemKind::UnknownChoice, message).hint(Hint::new("name the repository", remedy))
}

/// Applies the drafts from `make_drafts` in one batch. `input_problems` are those found while
/// parsing the command or form.
fn apply_drafts(
    options: &WriteOptions,
    mut catalog: Catalog,
    apply_options: &ApplyOptions,
    input_problems: InputProblems,
    make_drafts: impl FnOnce(&Batch, &BaseFolder, &mut Report) -> Result<Vec<Draft>>,
) -> Result<Report> {
    let base = BaseFolder::new(&catalog.folder());
    let mut has_files = false;
    let mut report = options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let drafts = make_drafts(batch, &base, report)?;
        let mut applier = Applier::new(batch, report, apply_options)?;
        applier.report_input_problems(Origin::default(), input_problems);
        for mut draft in drafts {
            if !draft.files.is_keep() {
                has_files = true;
                let current_folder = BaseFolder::new(Path::new(""));
                let mut locator = FileLocator::new(&base, current_folder, None);
                let mut file_problems = InputProblems::default();
                locator.resolve_files(&mut draft, &mut file_problems)?;
                applier.report_input_problems(draft.origin, file_problems);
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
