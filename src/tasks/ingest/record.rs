//! Turns one measured file into drafts, and applies them.

use std::path::Path;

use super::destination::{self, Destination, Links, Numbering, Options};
use super::measure::{Found, Measured};
use super::pairing::twin;
use super::path_fields;
use super::plan::Pending;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::access::Access;
use crate::model::draft::{Draft, FileRef, Housing, Origin, ParsedDraft, Patch};
use crate::model::field::Field;
use crate::model::file::Content;
use crate::model::input_problems::Notes;

use crate::model::location::Place;
use crate::model::record::{Key, Kind, Record};
use crate::model::text::{one_line, quoted};
use crate::model::value::Value;

use crate::store::{Batch, Reader};
use crate::tasks::report::Report;
use crate::tasks::write::apply::{Applier, Rules, scan_id};

pub struct Recorder<'a> {
    options: &'a Options,
    chosen: Option<Links>,
    /// The collection, box and folder in the options.
    place: Draft,
    /// What the options give every scan.
    set: ParsedDraft,
    numbering: Numbering,
    pub recorded: Vec<Key>,
}

/// Refuses defaults that have an error, or that state what only ingest may decide.
fn check_defaults(ParsedDraft { draft, notes }: &ParsedDraft) -> Result<()> {
    let stated = [
        ("kind", draft.kind.is_some() || draft.kind_blank),
        ("of", !draft.of.is_keep()),
        ("made_from", !draft.made_from.is_keep()),
        ("file", !draft.files.is_keep()),
        ("uuid", draft.uuid.is_some()),
        ("id", draft.id.is_some()),
    ];
    if let Some((name, _)) = stated.into_iter().find(|(_, is_stated)| *is_stated) {
        return Err(path_fields::decided_by_ingest(name));
    }
    match notes.errors.first() {
        Some(problem) => Err(problem.clone().into()),
        None => Ok(()),
    }
}

/// Those of the defaults that a record which awaited its file has no value for.
fn defaults_for(awaiting: &Record, set: &Draft) -> Draft {
    let mut stated = set.edits.clone();
    let is_appended = |field: &Field| {
        !set.edits.replaced.contains(field)
            && set.edits.values.iter().any(|value| value.field == *field)
    };
    stated
        .drop_fields(|field| !is_appended(field) && awaiting.texts(field.name()).next().is_some());
    Draft {
        edits: stated,
        access: set.access,
        ..Draft::default()
    }
}

impl<'a> Recorder<'a> {
    /// Refuses at once whatever would be wrong with every file.
    pub fn new(reader: &Reader, options: &'a Options) -> Result<Self> {
        if let Some(pattern) = &options.pattern {
            path_fields::check_names(pattern)?;
        }
        let set = options.set.clone().unwrap_or_default();
        check_defaults(&set)?;
        let place = destination::place(reader, options)?;
        let mut chosen = destination::chosen(reader, options)?;
        if chosen.is_none()
            && !place.housing.labels.is_empty()
            && let Destination::Known(links) = destination::housed(reader, &place)?
        {
            chosen = Some(links);
        }
        Ok(Self {
            options,
            chosen,
            place,
            set,
            numbering: Numbering::default(),
            recorded: Vec::new(),
        })
    }

    pub fn chosen_work(&self) -> Option<Key> {
        self.chosen.map(|links| links.of)
    }

    /// Whatever is wrong with the file goes to the report.
    pub fn record(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &Pending,
        measured: Result<Measured>,
    ) -> Result<()> {
        if let Err(error) =
            measured.and_then(|measured| self.take(batch, report, file, measured.found))
        {
            report.error(Origin::default(), error.into_refusal()?.in_file(&file.path));
        }
        Ok(())
    }

    fn take(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &Pending,
        found: Found,
    ) -> Result<()> {
        let mut pass_over = |problem: Option<Problem>| {
            problem
                .into_iter()
                .for_each(|problem| report.warn(problem.in_file(&file.path)));
            report.unchanged += 1;
            Ok(())
        };
        let content = match found {
            Found::New(content) => content,
            Found::Same => return pass_over(None),
            Found::Rescanned => {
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
            .find_checksum(&content.sha256)?
            .first()
            .map(|key| batch.record(*key))
            .transpose()?;
        if let Some(original) =
            original.filter(|_| file.known.is_none() && file.awaited_by.is_none())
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
        let key = match &file.known {
            Some((key, _)) => replace(batch, report, &file.path, *key, content)?,
            None => self.add(batch, report, file, content)?,
        };
        self.recorded.push(key);
        if self.recorded.len() == 1 {
            report.id = Some(batch.record(key)?.id.clone());
        }
        Ok(())
    }

    fn add(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &Pending,
        content: Box<Content>,
    ) -> Result<Key> {
        let (sha256, caption) = (
            content.sha256.clone(),
            content.facts.embedded.caption.clone(),
        );
        let files = Patch::Set(vec![FileRef {
            path: file.stored.clone(),
            found: Some(file.path.clone()),
            content: Some(content),
            ..FileRef::default()
        }]);
        let mut notes = self.set.notes.clone();
        if let Some(key) = file.awaited_by {
            let awaiting = batch.record(key)?;
            let draft = Draft {
                uuid: Some(awaiting.uuid),
                files,
                ..defaults_for(&awaiting, &self.set.draft)
            };
            apply(batch, report, &file.path, draft, notes)?;
            return Ok(key);
        }

        let mut stated = self.place.clone();
        if let Some(pattern) = &self.options.pattern {
            let from_path = path_fields::read(pattern, &file.path)?;
            notes.warnings.extend(from_path.notes.warnings);
            stated.id.clone_from(&from_path.draft.id);
            stated.overlay(from_path.draft);
        }
        let twin = twin(batch, &file.stored, &sha256)?
            .map(|twin| Ok::<_, Error>((batch.record(twin.key)?, twin)))
            .transpose()?;
        let twin =
            twin.filter(|(other, _)| self.chosen.is_none_or(|links| other.of == Some(links.of)));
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
                    Links {
                        of: other.of.unwrap_or(twin.key),
                        made_from,
                    },
                    other.sequence,
                )
            }
            None => self.place_scan(batch, report, file, &mut stated, caption)?,
        };
        let mut scan = stated;
        scan.overlay(self.set.draft.clone());
        let id = |key: Key| batch.record(key).map(|record| record.id.clone());
        let scan = Draft {
            id: Some(batch.free_id(scan_id(&file.stored))?),
            kind: Some(Kind::Image),
            of: Patch::Set(id(links.of)?),
            made_from: links.made_from.map(id).transpose()?.into(),
            sequence: scan.sequence.clone().over(sequence).into(),
            files,
            ..scan
        };
        apply(batch, report, &file.path, scan, notes)?;
        let key = batch.require_file(&file.stored)?;
        // A copy that came before its master is made from it, unless staff have described it otherwise.
        if let Some((_, copy)) = twin.filter(|(other, twin)| !twin.is_master && other.id.is_made())
        {
            batch.change(copy.key, |copy| copy.made_from = Some(key))?;
        }
        Ok(key)
    }

    /// Finds or makes the record that a master is of. A new Work takes the description out
    /// of `stated`, and what is left there is the scan's.
    fn place_scan(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &Pending,
        stated: &mut Draft,
        caption: Option<String>,
    ) -> Result<(Links, Option<u32>)> {
        let id = stated.id.take();
        let (destination, by_name) = match (self.chosen, id) {
            (Some(links), _) => (Destination::Known(links), None),
            (None, Some(id)) => (Destination::Provisional(id.clone(), id.to_string()), None),
            (None, None) if !stated.housing.labels.is_empty() => {
                (destination::housed(batch, stated)?, None)
            }
            (None, None) => destination::named(batch, &file.stored)
                .map(|(destination, sequence)| (destination, Some(sequence)))?,
        };
        let links = match destination {
            Destination::Known(links) => links,
            Destination::Provisional(id, title) => {
                if batch.find(id.as_str())?.is_none() {
                    let mut work = std::mem::take(stated);
                    stated.sequence = std::mem::take(&mut work.sequence);
                    work.id = Some(id.clone());
                    work.provisional = Some(true);
                    if !work.edits.replaced.contains(&Field::named("title")) {
                        work.edits.replace(Value::new(
                            Field::named("title"),
                            caption.map_or(title, |caption| one_line(&caption)),
                        ));
                    }
                    apply(batch, report, &file.path, work, Notes::default())?;
                }
                Links::to(batch, batch.require(id.as_str())?)?
            }
        };
        settle_place(batch, report, file, links, stated)?;
        let sequence = by_name.map_or_else(
            || self.numbering.next(batch, links.of, &file.stored).map(Some),
            Ok,
        )?;
        Ok((links, sequence))
    }
}

/// A scan carries a box only where its original has none recorded.
fn settle_place(
    batch: &Batch,
    report: &mut Report,
    file: &Pending,
    links: Links,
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
        stated.keep_collection();
        stated.housing = Housing::default();
    }
    Ok(())
}

/// Gives a scan the facts of its new content. The verdict on the old scan goes with it.
fn replace(
    batch: &mut Batch,
    report: &mut Report,
    path: &Path,
    key: Key,
    content: Box<Content>,
) -> Result<Key> {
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
    batch.change(key, |scan| {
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
    notes: Notes,
) -> Result<()> {
    let (rules, mut own) = (Rules::default(), Report::default());
    let mut applier = Applier::new(batch, &mut own, &rules)?;
    applier.note(draft.origin, notes);
    applier.offer(&draft)?;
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
