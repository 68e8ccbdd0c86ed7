//! Turns one measured file into drafts, and applies them.

use std::path::Path;

use super::destination::{self, IngestOptions, PageNumbering, ScanDestination, ScanLinks};
use super::measure::{MeasureOutcome, MeasuredFile};
use super::pairing::find_paired_scan;
use super::path_fields;
use super::plan::PendingFile;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::access::Access;
use crate::model::draft::{Draft, FileRef, HousingPatch, Origin, ParsedDraft, Patch};
use crate::model::field::Field;
use crate::model::file::FileContent;
use crate::model::input_problems::InputProblems;

use crate::model::location::Place;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::{one_line, quoted};
use crate::model::value::Value;

use crate::store::{Batch, Reader};
use crate::tasks::report::Report;
use crate::tasks::write::apply::{Applier, ApplyOptions, scan_id};

pub struct ScanRecorder<'a> {
    options: &'a IngestOptions,
    target_links: Option<ScanLinks>,
    /// The collection, box and folder in the options.
    location_draft: Draft,
    /// What the options give every scan.
    defaults: ParsedDraft,
    numbering: PageNumbering,
    pub recorded_keys: Vec<RecordKey>,
}

/// Refuses defaults that have an error, or that state what only ingest may decide.
fn check_defaults(
    ParsedDraft {
        draft,
        problems: notes,
    }: &ParsedDraft,
) -> Result<()> {
    let stated = [
        ("kind", draft.kind.is_some() || draft.kind_blank),
        ("of", !draft.of.is_keep()),
        ("made_from", !draft.made_from.is_keep()),
        ("file", !draft.files.is_keep()),
        ("uuid", draft.uuid.is_some()),
        ("id", draft.id.is_some()),
    ];
    if let Some((name, _)) = stated.into_iter().find(|(_, is_stated)| *is_stated) {
        return Err(path_fields::reserved_field_error(name));
    }
    match notes.errors.first() {
        Some(problem) => Err(problem.clone().into()),
        None => Ok(()),
    }
}

/// Those of the defaults that a record which awaited its file has no value for.
fn defaults_for(awaiting: &Record, set: &Draft) -> Draft {
    let mut stated = set.stated_values.clone();
    let is_appended = |field: &Field| {
        !set.stated_values.replaced_fields.contains(field)
            && set
                .stated_values
                .values
                .iter()
                .any(|value| value.field == *field)
    };
    stated
        .drop_fields(|field| !is_appended(field) && awaiting.texts(field.name()).next().is_some());
    Draft {
        stated_values: stated,
        access: set.access,
        ..Draft::default()
    }
}

impl<'a> ScanRecorder<'a> {
    /// Refuses at once whatever would be wrong with every file.
    pub fn new(reader: &Reader, options: &'a IngestOptions) -> Result<Self> {
        if let Some(pattern) = &options.pattern {
            path_fields::validate_field_names(pattern)?;
        }
        let set = options.defaults.clone().unwrap_or_default();
        check_defaults(&set)?;
        let place = destination::location_draft(reader, options)?;
        let mut chosen = destination::links_from_options(reader, options)?;
        if chosen.is_none()
            && !place.housing.labels.is_empty()
            && let ScanDestination::Existing(links) =
                destination::find_by_container(reader, &place)?
        {
            chosen = Some(links);
        }
        Ok(Self {
            options,
            target_links: chosen,
            location_draft: place,
            defaults: set,
            numbering: PageNumbering::default(),
            recorded_keys: Vec::new(),
        })
    }

    pub fn target_record(&self) -> Option<RecordKey> {
        self.target_links.map(|links| links.of)
    }

    /// Whatever is wrong with the file goes to the report.
    pub fn record_file(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        measured: Result<MeasuredFile>,
    ) -> Result<()> {
        if let Err(error) =
            measured.and_then(|measured| self.take(batch, report, file, measured.outcome))
        {
            report.add_error(Origin::default(), error.into_refusal()?.in_file(&file.path));
        }
        Ok(())
    }

    fn take(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        found: MeasureOutcome,
    ) -> Result<()> {
        let mut pass_over = |problem: Option<Problem>| {
            problem
                .into_iter()
                .for_each(|problem| report.warn(problem.in_file(&file.path)));
            report.unchanged += 1;
            Ok(())
        };
        let content = match found {
            MeasureOutcome::New(content) => content,
            MeasureOutcome::Unchanged => return pass_over(None),
            MeasureOutcome::Rescanned => {
                let problem = Problem::new(
                    ProblemKind::Rescanned,
                    "it has other content than when it was recorded; the old facts are kept",
                );
                return pass_over(Some(problem.hint(Hint::new(
                    "if it was scanned again on purpose, replace the old facts",
                    Remedy::command("ingest", &["FILE", "--replace"]),
                ))));
            }
        };
        let original = batch
            .find_by_checksum(&content.sha256)?
            .first()
            .map(|key| batch.record(*key))
            .transpose()?;
        if let Some(original) =
            original.filter(|_| file.existing_record.is_none() && file.awaited_by.is_none())
        {
            let path = original.file.as_ref().map_or("", |file| &file.path);
            let problem = Problem::new(
                ProblemKind::DuplicateScan,
                format!(
                    "it is the same as \"{path}\" ({}), so it was not recorded again",
                    original.id
                ),
            );
            return pass_over(Some(
                problem.hint(
                    Hint::new(
                        "if that file has moved here, relink it",
                        Remedy::command("relink", &["DIR"]),
                    )
                    .or(
                        "to keep both, add an Image for this one",
                        Remedy::command("add", &["image", "of=ID", "file=PATH"]),
                    ),
                ),
            ));
        }
        let key = match &file.existing_record {
            Some((key, _)) => replace(batch, report, &file.path, *key, content)?,
            None => self.add(batch, report, file, content)?,
        };
        self.recorded_keys.push(key);
        if self.recorded_keys.len() == 1 {
            report.id = Some(batch.record(key)?.id.clone());
        }
        Ok(())
    }

    fn add(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        content: Box<FileContent>,
    ) -> Result<RecordKey> {
        let (sha256, caption) = (
            content.sha256.clone(),
            content.facts.embedded.caption.clone(),
        );
        let files = Patch::Set(vec![FileRef {
            path: file.stored_path.clone(),
            found_at: Some(file.path.clone()),
            content: Some(content),
            ..FileRef::default()
        }]);
        let mut notes = self.defaults.problems.clone();
        if let Some(key) = file.awaited_by {
            let awaiting = batch.record(key)?;
            let draft = Draft {
                uuid: Some(awaiting.uuid),
                files,
                ..defaults_for(&awaiting, &self.defaults.draft)
            };
            apply(batch, report, &file.path, draft, notes)?;
            return Ok(key);
        }

        let mut stated = self.location_draft.clone();
        if let Some(pattern) = &self.options.pattern {
            let from_path = path_fields::draft_from_path(pattern, &file.path)?;
            notes.warnings.extend(from_path.problems.warnings);
            stated.id.clone_from(&from_path.draft.id);
            stated.overlay(from_path.draft);
        }
        let twin = find_paired_scan(batch, &file.stored_path, &sha256)?
            .map(|twin| Ok::<_, Error>((batch.record(twin.key)?, twin)))
            .transpose()?;
        let twin = twin.filter(|(other, _)| {
            self.target_links
                .is_none_or(|links| other.of == Some(links.of))
        });
        let (links, sequence) = match &twin {
            Some((other, twin)) => {
                stated = Draft::default();
                // Both files show one picture, so a new master is as restricted as its copy.
                if other.access == Access::Staff && !twin.is_master {
                    stated.access = Some(Access::Staff);
                    stated.access_until = other.access_until.clone().into();
                }
                let made_from = if twin.is_master {
                    Some(twin.key)
                } else {
                    other.made_from
                };
                (
                    ScanLinks {
                        of: other.of.unwrap_or(twin.key),
                        made_from,
                    },
                    other.sequence,
                )
            }
            None => self.place_scan(batch, report, file, &mut stated, caption)?,
        };
        let mut scan = stated;
        scan.overlay(self.defaults.draft.clone());
        let id = |key: RecordKey| batch.record(key).map(|record| record.id.clone());
        let scan = Draft {
            id: Some(batch.unused_id(scan_id(&file.stored_path))?),
            kind: Some(Kind::Image),
            of: Patch::Set(id(links.of)?),
            made_from: links.made_from.map(id).transpose()?.into(),
            sequence: scan.sequence.clone().apply_to(sequence).into(),
            files,
            ..scan
        };
        apply(batch, report, &file.path, scan, notes)?;
        let key = batch.require_by_path(&file.stored_path)?;
        // A copy that came before its master is made from it, unless staff have described it otherwise.
        if let Some((_, copy)) =
            twin.filter(|(other, twin)| !twin.is_master && other.id.is_generated())
        {
            batch.update(copy.key, |copy| copy.made_from = Some(key))?;
        }
        Ok(key)
    }

    /// Finds or makes the record that a master is of. A new Work takes the description out
    /// of `stated`, and what is left there is the scan's.
    fn place_scan(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        stated: &mut Draft,
        caption: Option<String>,
    ) -> Result<(ScanLinks, Option<u32>)> {
        let id = stated.id.take();
        let (destination, by_name) = match (self.target_links, id) {
            (Some(links), _) => (ScanDestination::Existing(links), None),
            (None, Some(id)) => (
                ScanDestination::Provisional(id.clone(), id.to_string()),
                None,
            ),
            (None, None) if !stated.housing.labels.is_empty() => {
                (destination::find_by_container(batch, stated)?, None)
            }
            (None, None) => destination::find_by_file_name(batch, &file.stored_path)
                .map(|(destination, sequence)| (destination, Some(sequence)))?,
        };
        let links = match destination {
            ScanDestination::Existing(links) => links,
            ScanDestination::Provisional(id, title) => {
                if batch.find_by_id(id.as_str())?.is_none() {
                    let mut work = std::mem::take(stated);
                    stated.sequence = std::mem::take(&mut work.sequence);
                    work.id = Some(id.clone());
                    work.provisional = Some(true);
                    if !work
                        .stated_values
                        .replaced_fields
                        .contains(&Field::from_name("title"))
                    {
                        work.stated_values.replace(Value::new(
                            Field::from_name("title"),
                            caption.map_or(title, |caption| one_line(&caption)),
                        ));
                    }
                    apply(batch, report, &file.path, work, InputProblems::default())?;
                }
                ScanLinks::for_target(batch, batch.require_record(id.as_str())?)?
            }
        };
        settle_place(batch, report, file, links, stated)?;
        let sequence = by_name.map_or_else(
            || {
                self.numbering
                    .next_sequence(batch, links.of, &file.stored_path)
                    .map(Some)
            },
            Ok,
        )?;
        Ok((links, sequence))
    }
}

/// A scan carries a box only where its original has none recorded.
fn settle_place(
    batch: &Batch,
    report: &mut Report,
    file: &PendingFile,
    links: ScanLinks,
    stated: &mut Draft,
) -> Result<()> {
    let original = batch.record(links.made_from.unwrap_or(links.of))?;
    let places = batch.places(&original)?;
    let labels = stated.housing.place(0);
    let is_elsewhere = |place: &Place| {
        labels
            .iter()
            .any(|label| !place.containers.iter().any(|own| own.name.is_same(label)))
    };
    if let Some(place) = places.first().filter(|_| places.iter().all(is_elsewhere)) {
        let message = format!(
            "it is said to be from elsewhere, but {} is in {}",
            quoted(original.id.as_str()),
            place.describe()
        );
        report.warn(
            Problem::new(ProblemKind::PlaceDiffers, message)
                .in_file(&file.path)
                .hint("the record's place was kept; check which is right"),
        );
    }
    if !places.is_empty() || labels.is_empty() {
        stated.leave_collection_unchanged();
        stated.housing = HousingPatch::default();
    }
    Ok(())
}

/// Gives a scan the facts of its new content. The verdict on the old scan goes with it.
fn replace(
    batch: &mut Batch,
    report: &mut Report,
    path: &Path,
    key: RecordKey,
    content: Box<FileContent>,
) -> Result<RecordKey> {
    if let Some(stated) = batch.record(key)?.texts("measurements.resolution").next() {
        let problem = Problem::new(
            ProblemKind::StatedResolution,
            format!(
                "its record still gives {} as its true resolution",
                quoted(stated)
            ),
        );
        report.warn(
            problem.in_file(path).hint(
                Hint::new("if the new file is right, clear that", Remedy::edit("ppi="))
                    .about(batch.record(key)?.id.as_str()),
            ),
        );
    }
    report.updated += 1;
    batch.update(key, |scan| {
        scan.values.retain(|value| value.field.name() != "quality");
        scan.file
            .iter_mut()
            .for_each(|file| file.content = Some(content.clone()));
    })?;
    Ok(key)
}

/// Applies one draft at once, so that the next file can find its record.
fn apply(
    batch: &mut Batch,
    report: &mut Report,
    path: &Path,
    draft: Draft,
    notes: InputProblems,
) -> Result<()> {
    let (rules, mut own) = (ApplyOptions::default(), Report::default());
    let mut applier = Applier::new(batch, &mut own, &rules)?;
    applier.report_input_problems(draft.origin, notes);
    applier.apply(&draft)?;
    applier.finish()?;
    report.created += own.created;
    report.updated += own.updated;
    own.warnings
        .into_iter()
        .for_each(|warning| report.warn(warning.in_file(path)));
    own.errors
        .into_iter()
        .next()
        .map_or(Ok(()), |problem| Err(problem.into()))
}
