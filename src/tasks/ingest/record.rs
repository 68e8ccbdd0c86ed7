//! Turns one measured file into drafts, and applies them.

use super::pdf_copies::{links_of_pdf_copy, or_item_with_pdf};
use super::pending_file::PendingFile;
use super::rescan;
use super::warnings::{duplicate_warning, replaced_earlier_warning, rescanned_warning};
use foldhash::HashMap;
use std::path::Path;

use super::destination::{self, IngestOptions, ScanDestination, ScanLinks};
use super::measure::{MeasureOutcome, MeasuredFile};
use super::numbering::PageNumbering;
use super::pairing::{PairedScan, find_paired_scan};
use super::{path_fields, replacement};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::access::Access;
use crate::model::draft::{Draft, FileRef, HousingPatch, Origin, ParsedDraft, Patch};
use crate::model::field::Field;
use crate::model::file::{FileContent, file_name_of};
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::location::Place;
use crate::model::path_match::is_generic_name;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::{fold_case, one_line, quoted};
use crate::model::value::Value;
use crate::store::{Batch, Reader};
use crate::tasks::ingest::BaseFolder;
use crate::tasks::ingest::pairing::RecordedNames;
use crate::tasks::report::Report;
use crate::tasks::write::apply::{Applier, ApplyOptions, scan_id};
use crate::views::placed_file::{PlacedFile, Placement};

pub struct ScanRecorder<'a> {
    options: &'a IngestOptions,
    base: &'a BaseFolder,
    recorded_names: RecordedNames,
    /// The links for every scan, if the options name a record or a container that holds one.
    target_links: Option<ScanLinks>,
    /// The collection, box and folder in the options.
    location_draft: Draft,
    /// The values that the options give every scan.
    defaults: ParsedDraft,
    numbering: PageNumbering,
    /// The key of the last record that existed before this ingest.
    last_earlier_key: RecordKey,
    pub recorded_keys: Vec<RecordKey>,
    /// The scans that have been replaced by a rescan, by the checksum that they had before.
    replaced_contents: HashMap<String, RecordKey>,
}

/// What is known about a new scan before its draft is complete.
struct NewScan {
    draft: Draft,
    links: ScanLinks,
    sequence: Option<u32>,
}

impl<'a> ScanRecorder<'a> {
    /// Fails at once on options that would be wrong for every file.
    pub fn new(reader: &Reader, base: &'a BaseFolder, options: &'a IngestOptions) -> Result<Self> {
        if let Some(pattern) = &options.pattern {
            path_fields::validate_field_names(pattern)?;
        }
        let defaults = options.defaults.clone().unwrap_or_default();
        check_defaults(&defaults)?;
        let location_draft = destination::location_draft(reader, options)?;
        let mut target_links = destination::links_from_options(reader, options)?;
        if target_links.is_none()
            && !location_draft.housing.labels.is_empty()
            && let ScanDestination::Existing(links) =
                destination::find_by_container(reader, &location_draft)?
        {
            target_links = Some(links);
        }
        Ok(Self {
            options,
            base,
            recorded_names: RecordedNames::default(),
            target_links,
            location_draft,
            defaults,
            numbering: PageNumbering::default(),
            last_earlier_key: reader.last_key()?,
            recorded_keys: Vec::new(),
            replaced_contents: reader.replaced_scan_contents()?,
        })
    }

    pub fn target_record(&self) -> Option<RecordKey> {
        self.target_links.map(|links| links.of)
    }

    /// Records one file. An error that concerns only this file goes to the report.
    pub fn record_file(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        measured: Result<MeasuredFile>,
    ) -> Result<()> {
        let result = measured.and_then(|measured| {
            self.try_record(batch, report, file, measured.outcome)?;
            measured.text.save(batch, report)
        });
        if let Err(error) = result {
            report.add_error(Origin::default(), error.into_refusal()?.in_file(&file.path));
        }
        Ok(())
    }

    fn try_record(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        outcome: MeasureOutcome,
    ) -> Result<()> {
        let content = match outcome {
            MeasureOutcome::New(content) => content,
            MeasureOutcome::Unchanged => {
                report.unchanged += 1;
                return Ok(());
            }
            MeasureOutcome::Rescanned => {
                report.warn(rescanned_warning().in_file(&file.path));
                report.unchanged += 1;
                return Ok(());
            }
        };
        let key = if let Some((key, _)) = file.existing_record {
            rescan::replace_file(batch, report, key, &file.stored_path, content)?;
            key
        } else if let Some(key) = file.awaited_by {
            self.attach_awaited(batch, report, file, key, content)?;
            report
                .files
                .push(PlacedFile::new(batch, key, Placement::Awaited)?);
            self.recorded_names.add(key, &file.stored_path);
            key
        } else if let Some(key) = self.find_lost_copy(batch, &content)? {
            rescan::replace_file(batch, report, key, &file.stored_path, content)?;
            key
        } else if let Some(&duplicate) = batch.find_by_checksum(&content.sha256)?.first() {
            if !self.move_unmatched_scan(batch, report, duplicate)? {
                report.warn(duplicate_warning(batch, duplicate)?.in_file(&file.path));
                report.unchanged += 1;
                return Ok(());
            }
            duplicate
        } else if self.target_links.is_none()
            && let Some(&replaced) = self.replaced_contents.get(&content.sha256)
        {
            report.warn(replaced_earlier_warning(batch, replaced)?.in_file(&file.path));
            report.unchanged += 1;
            return Ok(());
        } else if let Some(old) = self.scan_made_again(batch, file, &content)? {
            replacement::add_replacement(batch, report, file, old, content)?
        } else {
            self.add_scan(batch, report, file, content)?
        };
        self.recorded_keys.push(key);
        if self.recorded_keys.len() == 1 {
            report.id = Some(batch.record(key)?.id.clone());
        }
        Ok(())
    }

    /// Files an unmatched scan under the record that a copy of it was uploaded for. Returns whether
    /// it did.
    fn move_unmatched_scan(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        key: RecordKey,
    ) -> Result<bool> {
        let scan = batch.record(key)?;
        let (Some(target), Some(work), Some(file)) = (self.target_links, scan.of, &scan.file)
        else {
            return Ok(false);
        };
        if self.options.upload_folder.is_none()
            || target.of == work
            || !batch.record(work)?.provisional
        {
            return Ok(false);
        }
        let sequence = self.numbering.next_sequence(batch, target.of, &file.path)?;
        for member in batch.derivatives(key)?.into_iter().chain([key]) {
            batch.update(member, |member| {
                member.of = Some(target.of);
                member.sequence = Some(sequence);
            })?;
        }
        batch.update(key, |scan| {
            scan.made_from = scan.made_from.or(target.made_from)
        })?;
        report.updated += 1;
        report
            .files
            .push(PlacedFile::new(batch, key, Placement::Added)?);
        Ok(true)
    }

    /// Returns the scan that has this content but whose file is lost, if such scans are relinked.
    fn find_lost_copy(&self, batch: &Batch, content: &FileContent) -> Result<Option<RecordKey>> {
        if self.options.relinks_lost_files {
            for key in batch.find_by_checksum(&content.sha256)? {
                if rescan::is_file_lost(batch, self.base, key)? {
                    return Ok(Some(key));
                }
            }
        }
        Ok(None)
    }

    /// Returns the scan that the file is a rescan of, if rescans are held for review.
    fn scan_made_again(
        &mut self,
        batch: &Batch,
        file: &PendingFile,
        content: &FileContent,
    ) -> Result<Option<RecordKey>> {
        if self.options.is_rescan {
            return Ok(self.target_links.and_then(|links| links.made_from));
        }
        if !self.options.holds_rescans {
            return Ok(None);
        }
        let namesakes = self.recorded_names.candidates(batch, &file.stored_path)?;
        replacement::find_scan_to_replace(batch, namesakes, self.target_record(), file, content)
    }

    /// Gives the file to the record that awaits it.
    fn attach_awaited(
        &self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        key: RecordKey,
        content: Box<FileContent>,
    ) -> Result<()> {
        let record = batch.record(key)?;
        let draft = Draft {
            uuid: Some(record.uuid),
            files: file_patch(file, content),
            ..applicable_defaults(&record, &self.defaults.draft)
        };
        let problems = self.defaults.problems.clone();
        apply_now(batch, report, &file.path, draft, problems)
    }

    /// Creates a digital Image for the file, and returns its key.
    fn add_scan(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        content: Box<FileContent>,
    ) -> Result<RecordKey> {
        let mut problems = self.defaults.problems.clone();
        let mut stated = self.location_draft.clone();
        if let Some(pattern) = &self.options.pattern {
            let from_path = path_fields::draft_from_path(pattern, &file.path)?;
            problems.warnings.extend(from_path.problems.warnings);
            stated.id.clone_from(&from_path.draft.id);
            stated.overlay(from_path.draft);
        }
        let namesakes = self.recorded_names.candidates(batch, &file.stored_path)?;
        let paired = self.find_pair(batch, namesakes.clone(), file, &content.sha256)?;
        let is_copy = paired.as_ref().is_some_and(|pair| pair.is_master);
        let mut scan = match &paired {
            Some(paired) => scan_beside_pair(batch, paired)?,
            None => self.place_master(batch, report, file, stated, &content)?,
        };

        scan.draft.overlay(self.defaults.draft.clone());
        let draft = Draft {
            id: Some(batch.unused_id(scan_id(&file.stored_path))?),
            kind: Some(Kind::Image),
            of: Patch::Set(batch.record(scan.links.of)?.id.clone()),
            made_from: match scan.links.made_from {
                Some(source) => Patch::Set(batch.record(source)?.id.clone()),
                None => Patch::Clear,
            },
            sequence: scan.draft.sequence.clone().apply_to(scan.sequence).into(),
            files: file_patch(file, content),
            ..scan.draft
        };
        // A copy that arrived before its master is made from it, unless staff have named the copy.
        let earlier_copy = match paired {
            Some(pair) if !pair.is_master && batch.record(pair.key)?.id.is_generated() => {
                Some(pair.key)
            }
            _ => None,
        };
        apply_now(batch, report, &file.path, draft, problems)?;
        let key = batch.require_by_path(&file.stored_path)?;
        if let Some(copy) = earlier_copy {
            batch.update(copy, |copy| copy.made_from = Some(key))?;
        }
        self.recorded_names.add(key, &file.stored_path);
        let placement = if is_copy {
            Placement::AccessCopy
        } else {
            Placement::Added
        };
        report.files.push(PlacedFile::new(batch, key, placement)?);
        if !is_copy {
            self.warn_of_same_name(batch, report, file, key, &namesakes)?;
        }
        Ok(key)
    }

    /// Warns if the new scan may be a rescan of one from an earlier ingest.
    fn warn_of_same_name(
        &self,
        batch: &Batch,
        report: &mut Report,
        file: &PendingFile,
        key: RecordKey,
        namesakes: &[(RecordKey, String)],
    ) -> Result<()> {
        let scan = batch.record(key)?;
        let name = fold_case(file_name_of(&file.stored_path));
        let is_generic = is_generic_name(&name);
        for (other_key, other_path) in namesakes {
            if *other_key > self.last_earlier_key || fold_case(file_name_of(other_path)) != name {
                continue;
            }
            let other = batch.record(*other_key)?;
            if other.of == scan.of || !is_generic {
                report.warn(rescan::same_name_warning(&other, &scan, &file.path));
                break;
            }
        }
        Ok(())
    }

    /// Finds the file's master or access copy, unless that is of a record other than the target.
    fn find_pair(
        &self,
        batch: &Batch,
        namesakes: Vec<(RecordKey, String)>,
        file: &PendingFile,
        sha256: &str,
    ) -> Result<Option<PairedScan>> {
        let Some(paired) = find_paired_scan(batch, namesakes, &file.stored_path, sha256)? else {
            return Ok(None);
        };
        if let Some(target) = self.target_record()
            && batch.record(paired.key)?.of != Some(target)
        {
            return Ok(None);
        }
        Ok(Some(paired))
    }

    /// Finds or creates the record that a master is of. A new Work takes the description in
    /// `stated`; otherwise the scan does.
    fn place_master(
        &mut self,
        batch: &mut Batch,
        report: &mut Report,
        file: &PendingFile,
        mut stated: Draft,
        content: &FileContent,
    ) -> Result<NewScan> {
        let stated_id = stated.id.take();
        let mut is_placed_by_name = false;
        let mut sequence = None;
        let destination = if let Some(links) = self.target_links {
            ScanDestination::Existing(links)
        } else if let Some(id) = stated_id {
            let title = id.to_string();
            ScanDestination::Provisional { id, title }
        } else if !stated.housing.labels.is_empty() {
            destination::find_by_container(batch, &stated)?
        } else if let Some(links) = links_of_pdf_copy(batch, file, content)? {
            ScanDestination::Existing(links)
        } else {
            let (destination, page) = destination::find_by_file_name(batch, file, &content.facts)?;
            is_placed_by_name = true;
            sequence = page;
            or_item_with_pdf(batch, destination, file, content)?
        };
        let links = match destination {
            ScanDestination::Existing(links) => links,
            ScanDestination::Provisional { id, title } => {
                if batch.find_by_id(id.as_str())?.is_none() {
                    let embedded = &content.facts.embedded;
                    let title = embedded
                        .title
                        .as_deref()
                        .or(embedded.caption.as_deref())
                        .map_or(title, one_line);
                    let work = take_provisional_work(&mut stated, id.clone(), title);
                    apply_now(batch, report, &file.path, work, InputProblems::default())?;
                }
                ScanLinks::for_target(batch, batch.require_record(id.as_str())?)?
            }
        };
        reconcile_location(batch, report, file, links, &mut stated)?;
        if !is_placed_by_name {
            let path = &file.stored_path;
            sequence = Some(self.numbering.next_sequence(batch, links.of, path)?);
        }
        Ok(NewScan {
            draft: stated,
            links,
            sequence,
        })
    }
}

/// Refuses defaults that have an error, or that set what only ingest may set.
fn check_defaults(defaults: &ParsedDraft) -> Result<()> {
    let draft = &defaults.draft;
    let reserved = [
        ("kind", draft.kind.is_some() || draft.kind_blank),
        ("of", !draft.of.is_keep()),
        ("made_from", !draft.made_from.is_keep()),
        ("file", !draft.files.is_keep()),
        ("uuid", draft.uuid.is_some()),
        ("id", draft.id.is_some()),
    ];
    for (name, is_stated) in reserved {
        if is_stated {
            return Err(path_fields::reserved_field_error(name));
        }
    }
    match defaults.problems.errors.first() {
        Some(problem) => Err(problem.clone().into()),
        None => Ok(()),
    }
}

/// Returns the defaults for an existing record, without those that would replace its values.
fn applicable_defaults(record: &Record, defaults: &Draft) -> Draft {
    let all = &defaults.stated_values;
    let mut stated_values = all.clone();
    stated_values.drop_fields(|field| {
        let is_appended = !all.replaced_fields.contains(field)
            && all.values.iter().any(|value| value.field == *field);
        !is_appended && record.texts(field.name()).next().is_some()
    });
    Draft {
        stated_values,
        access: defaults.access,
        review: defaults.review.clone(),
        display: defaults.display.clone(),
        ..Draft::default()
    }
}

fn file_patch(file: &PendingFile, content: Box<FileContent>) -> Patch<Vec<FileRef>> {
    Patch::Set(vec![FileRef {
        path: file.stored_path.clone(),
        found_at: Some(file.path.clone()),
        content: Some(content),
        ..FileRef::default()
    }])
}

/// Places a new scan with its master or access copy, as the same page of the same record.
fn scan_beside_pair(batch: &Batch, paired: &PairedScan) -> Result<NewScan> {
    let other = batch.record(paired.key)?;
    let mut draft = Draft::default();
    // Both files show one picture, so a new master is as restricted as its copy.
    if other.access == Access::Staff && !paired.is_master {
        draft.access = Some(Access::Staff);
        draft.access_until = other.access_until.clone().into();
    }
    let made_from = if paired.is_master {
        Some(paired.key)
    } else {
        other.made_from
    };
    let of = other.of.unwrap_or(paired.key);
    Ok(NewScan {
        draft,
        links: ScanLinks { of, made_from },
        sequence: other.sequence,
    })
}

/// Moves everything except the sequence from `stated` to the draft of a provisional Work.
fn take_provisional_work(stated: &mut Draft, id: Id, default_title: String) -> Draft {
    let mut work = std::mem::take(stated);
    stated.sequence = std::mem::take(&mut work.sequence);
    stated.display = std::mem::take(&mut work.display);
    work.id = Some(id);
    work.provisional = Some(true);
    let title = Field::from_name("title");
    if !work.stated_values.replaced_fields.contains(&title) {
        work.stated_values.replace(Value::new(title, default_title));
    }
    work
}

/// Keeps the stated box and folder on the scan only if its original has none recorded. Warns if the
/// original is recorded as being somewhere else.
fn reconcile_location(
    batch: &Batch,
    report: &mut Report,
    file: &PendingFile,
    links: ScanLinks,
    stated: &mut Draft,
) -> Result<()> {
    let original = batch.record(links.original())?;
    let places = batch.places(&original)?;
    let labels = stated.housing.place(0);
    let is_stated_place = |place: &Place| {
        let has_label = |label| place.containers.iter().any(|c| c.name.is_same(label));
        labels.iter().all(has_label)
    };
    if let Some(place) = places.first()
        && !places.iter().any(is_stated_place)
    {
        let message = format!(
            "it is said to be from elsewhere, but {} is in {}",
            quoted(original.display_name()),
            place.describe()
        );
        let warning = Problem::new(ProblemKind::PlaceDiffers, message)
            .in_file(&file.path)
            .hint("the record's place was kept; check which is right");
        report.warn(warning);
    }
    if !places.is_empty() || labels.is_empty() {
        stated.leave_collection_unchanged();
        stated.housing = HousingPatch::default();
    }
    Ok(())
}

/// Applies one draft immediately, so that the next file can find its record. Fails with the draft's
/// first error, if it has any.
fn apply_now(
    batch: &mut Batch,
    report: &mut Report,
    path: &Path,
    draft: Draft,
    problems: InputProblems,
) -> Result<()> {
    let options = ApplyOptions::default();
    let mut draft_report = Report::default();
    let mut applier = Applier::new(batch, &mut draft_report, &options)?;
    applier.report_input_problems(draft.origin, problems);
    applier.apply(&draft)?;
    applier.finish()?;

    report.created += draft_report.created;
    report.updated += draft_report.updated;
    for warning in draft_report.warnings {
        report.warn(warning.in_file(path));
    }
    match draft_report.errors.into_iter().next() {
        Some(problem) => Err(problem.into()),
        None => Ok(()),
    }
}
