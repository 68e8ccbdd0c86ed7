//! Makes one change to a list of records, as one batch.

use super::edit::{self, EditRequest, EditTarget};
use super::rehouse::{MoveDestination, MoveSource, rehouse};
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use super::{delete, merge, regroup};
use crate::error::{Error, Result};
use crate::model::bulk_action::{BulkAction, BulkInputs};
use crate::model::draft::{Draft, ParsedDraft};
use crate::model::field::Field;
use crate::model::parse;
use crate::model::property::Property;
use crate::model::quality::QualityVerdict;
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::review::ReviewStatus;
use crate::model::selector::Selector;
use crate::model::text::quoted;
use crate::store::{Catalog, Reader};
use crate::views::originals::find_housed_originals;
use crate::views::worklist::{master_scans_of_all, without_duplicates};

/// Records that have been deleted since they were listed are left out.
pub fn apply(
    options: &WriteOptions,
    listed: &[RecordKey],
    action: BulkAction,
    inputs: &BulkInputs,
) -> Result<Report> {
    let keys = {
        let catalog = Catalog::open(&options.catalog_path)?;
        let reader = catalog.read(Audience::Staff)?;
        records_to_change(&reader, reader.existing_keys(listed)?, action)?
    };
    let text = inputs.text.as_str();
    let edit_with = |input: ParsedDraft| {
        let request = EditRequest {
            input,
            ..EditRequest::default()
        };
        edit::edit(options, &EditTarget::Keys(keys.clone()), request)
    };
    let set = |properties: &[(Property, &str)]| edit_with(property_draft(properties)?);
    match action {
        BulkAction::Set => edit_with(values_draft(&[(&inputs.field, text)], true)?),
        BulkAction::Add => edit_with(values_draft(
            &[(&inputs.field, required(text, "the text to add")?)],
            false,
        )?),
        BulkAction::AddToExhibit => {
            let theme = required(text, "the exhibit's name")?;
            edit_with(values_draft(
                &[("theme", theme), ("sub_theme", &inputs.section)],
                false,
            )?)
        }
        BulkAction::Replace => replace_text(options, &keys, inputs),
        BulkAction::MoveToBox => rehouse(options, &MoveSource::Keys(keys), &destination(inputs)?),
        BulkAction::MoveToSeries => {
            match required(text, "the series")?.split('/').collect::<Vec<_>>()[..] {
                // All three codes may also start a new series.
                [group, sub_group, series] if !text.contains(' ') => set(&[
                    (Property::Group, group),
                    (Property::SubGroup, sub_group),
                    (Property::Series, series),
                ]),
                _ => set(&[(Property::Parent, text)]),
            }
        }
        BulkAction::SetAccess => set(&[(Property::Access, text), (Property::AccessUntil, "")]),
        BulkAction::Assign => set(&[(Property::Assignee, text)]),
        BulkAction::Submit => set(&[(Property::ReviewStatus, ReviewStatus::Submitted.name())]),
        BulkAction::Approve => set(&[(Property::ReviewStatus, ReviewStatus::Approved.name())]),
        BulkAction::SendBack => set(&[
            (Property::ReviewStatus, ReviewStatus::Draft.name()),
            (
                Property::ReviewNote,
                required(text, "a note that says what to change")?,
            ),
        ]),
        BulkAction::Pass => set_verdict(options, &keys, QualityVerdict::Passed, ""),
        BulkAction::Rescan => set_verdict(options, &keys, QualityVerdict::Rescan, text),
        BulkAction::SetDisplay => {
            let mut stated = vec![
                (Property::Rotation, inputs.rotation.as_str()),
                (Property::Mirror, &inputs.mirror),
                (Property::Negative, &inputs.negative),
            ];
            stated.retain(|(_, text)| !text.is_empty());
            set(&stated)
        }
        BulkAction::Group => regroup::group(options, &keys),
        BulkAction::Split => regroup::split(options, &keys, text == "together"),
        BulkAction::Merge => {
            merge::merge_all(options, &keys, required(text, "the record to keep")?)
        }
        BulkAction::Delete => delete::delete_with_images(options, &keys),
    }
}

/// Returns the records that the action applies to, which for some are the scans or the originals of
/// those listed.
fn records_to_change(
    reader: &Reader,
    listed: Vec<RecordKey>,
    action: BulkAction,
) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    match action {
        BulkAction::Pass | BulkAction::Rescan | BulkAction::Group | BulkAction::Split => {
            return master_scans_of_all(reader, &listed);
        }
        BulkAction::SetDisplay => {
            for master in master_scans_of_all(reader, &listed)? {
                keys.push(master);
                // An access copy that has been turned already is left as it is.
                for copy in reader.derivatives(master)? {
                    if reader.record(copy)?.display == reader.record(master)?.display {
                        keys.push(copy);
                    }
                }
            }
        }
        BulkAction::MoveToBox => {
            for key in listed {
                keys.extend(originals_to_move(reader, key)?);
            }
        }
        BulkAction::Submit => {
            for key in listed {
                if reader.record(key)?.review.status == ReviewStatus::Draft {
                    keys.push(key);
                }
            }
        }
        _ => keys = listed,
    }
    Ok(without_duplicates(keys))
}

/// Returns the records that stand for the record's original. If none is in a container yet, that is
/// the record itself, or what a scan was made from.
fn originals_to_move(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let mut originals = Vec::new();
    for &original in &find_housed_originals(reader, key)?.keys {
        // A whole folder does not move with one of its items.
        if original == key || reader.record(original)?.kind != Kind::Collection {
            originals.push(original);
        }
    }
    if originals.is_empty() {
        let record = reader.record(key)?;
        let source = if record.is_digital() {
            record.made_from.or(record.of)
        } else {
            None
        };
        originals.push(source.unwrap_or(key));
    }
    Ok(originals)
}

fn required<'a>(text: &'a str, what: &str) -> Result<&'a str> {
    if text.is_empty() {
        return Err(Error::usage(format!("{what} is missing"), "fill it in"));
    }
    Ok(text)
}

fn unknown_field(name: &str) -> Error {
    Error::usage(
        format!("there is no field {}", quoted(name)),
        "choose one from the list",
    )
}

fn property_draft(properties: &[(Property, &str)]) -> Result<ParsedDraft> {
    let mut draft = Draft::default();
    for (property, text) in properties {
        property.set(&mut draft, text, None)?;
    }
    Ok(ParsedDraft {
        draft,
        ..ParsedDraft::default()
    })
}

/// Each line of a text is one value, except in a field of prose.
fn values_draft(texts: &[(&str, &str)], replaces: bool) -> Result<ParsedDraft> {
    let mut input = ParsedDraft::default();
    for (name, text) in texts {
        let field = Field::from_heading(name).ok_or_else(|| unknown_field(name))?;
        let stated = &mut input.draft.stated_values;
        let is_prose = matches!(field.element(), "description" | "rights" | "inscription");
        for line in text
            .split(|c| c == '\n' && !is_prose)
            .map(str::trim)
            .filter(|line| !line.is_empty())
        {
            stated.values.push(parse::value(
                &field,
                line.to_owned(),
                None,
                name,
                &mut input.problems,
            ));
        }
        if replaces {
            stated.replaced_fields.push(field);
        }
    }
    input.draft.has_errors = !input.problems.errors.is_empty();
    Ok(input)
}

fn replace_text(options: &WriteOptions, keys: &[RecordKey], inputs: &BulkInputs) -> Result<Report> {
    let selector = Selector::parse(&inputs.field).ok_or_else(|| unknown_field(&inputs.field))?;
    let find = required(&inputs.find, "the text to find")?;
    edit::edit_forms(options, keys, |_, form| {
        form.replace_text(|field| selector.covers(field.name()), find, &inputs.text);
        Ok(())
    })
}

fn destination(inputs: &BulkInputs) -> Result<MoveDestination> {
    required(
        &format!("{}{}", inputs.box_label, inputs.folder),
        "the box or the folder",
    )?;
    let if_stated = |text: &String| (!text.is_empty()).then(|| text.clone());
    Ok(MoveDestination {
        unit: if_stated(&inputs.text),
        box_label: if_stated(&inputs.box_label),
        folder: if_stated(&inputs.folder),
        shelf: None,
        allow_join: true,
    })
}

/// The note of an earlier request for a rescan goes with that verdict.
fn set_verdict(
    options: &WriteOptions,
    scans: &[RecordKey],
    verdict: QualityVerdict,
    note: &str,
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        for &key in scans {
            let before = batch.record(key)?;
            batch.update(key, |scan| {
                if !note.is_empty() {
                    scan.review.note = Some(note.to_owned());
                } else if QualityVerdict::from_record(scan) == Some(QualityVerdict::Rescan) {
                    scan.review.note = None;
                }
                scan.values.retain(|value| value.field.name() != "quality");
                scan.values.push(verdict.to_value());
                scan.values.sort_by(|a, b| a.field.cmp(&b.field));
            })?;
            if batch.record(key)? == before {
                report.unchanged += 1;
            } else {
                report.updated += 1;
            }
        }
        Ok(())
    })
}
