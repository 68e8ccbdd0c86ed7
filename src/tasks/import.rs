//! Imports sheets and XML: all of them in one batch, or nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use foldhash::HashMap;

use super::locate::{Index, Locator};
use super::previews;
use super::progress::Progress;
use super::report::Report;
use super::strict::Strict;
use super::write::apply::{Applier, Rules, Seen, Source};
use super::write::transaction::{Listing, Writing};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::formats::input::{Input, Standard};
use crate::formats::sheet::save::{Csv, Rows};
use crate::formats::sheet::{Row, Sheet};
use crate::formats::vra::{Reference, Vra};
use crate::model::draft::{Draft, Origin};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::query::{Phrase, Query, Test};
use crate::model::record::{Audience, Key};
use crate::model::selector::Selector;
use crate::store::paths::Base;
use crate::store::{Batch, Catalog, Reader, Selection};
use crate::views::profile::House;

/// Rows pass from the thread that parses to the one that writes this many at a time.
const ROWS_AT_ONCE: usize = 128;

#[derive(Debug, Default)]
pub struct Options {
    /// A folder to look in, by name, for files that are not where the sheet says.
    pub files: Option<PathBuf>,
    /// For a sheet that came from elsewhere: the only folders in which its scans may be. Its paths start from the first.
    pub fences: Vec<Base>,
    pub update: bool,
    pub id_prefix: String,
    pub box_scope: Option<String>,
    pub skip_bad: bool,
    pub strict: bool,
    /// The profile to be strict about, if not the catalog's own.
    pub profile: Option<String>,
}

pub fn import(
    writing: &Writing,
    inputs: &mut [Input],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Report> {
    // An update that cannot tell its rows apart would add every one of them again.
    let sheets = inputs.iter().filter_map(|input| {
        if let Input::Sheet(sheet) = input {
            Some(&**sheet)
        } else {
            None
        }
    });
    for Sheet { mapping, table, .. } in
        sheets.filter(|sheet| options.update && !sheet.headings().contains_key("id"))
    {
        if let Some(repeat) = mapping
            .warnings
            .iter()
            .find(|warning| warning.kind == ProblemKind::IdNotUnique)
        {
            return Err(repeat
                .clone()
                .in_file(&table.path)
                .hint("an update needs an id for each row; mend the repeat")
                .into());
        }
    }
    let index = options.files.as_deref().map(Index::beneath).transpose()?;
    let mut catalog = Catalog::open_or_start(&writing.catalog)?;
    tie_loose_ends(&catalog.read(Audience::Staff)?, inputs)?;
    let sources = inputs.iter().map(|input| {
        let (headings, lines) = match input {
            Input::Sheet(sheet) => (sheet.headings(), Vec::new()),
            Input::Xml(xml) => (HashMap::default(), xml.lines.clone()),
        };
        Source {
            path: input.path().to_owned(),
            headings,
            lines,
        }
    });
    let rules = Rules {
        update: options.update,
        id_prefix: options.id_prefix.clone(),
        box_scope: options.box_scope.clone(),
        explains_dependants: options.skip_bad,
        sources: sources.collect(),
        ..Rules::default()
    };
    let pass = Pass {
        base: Base::new(&catalog.folder()),
        index,
        fences: &options.fences,
        rules,
        progress,
    };
    // A fault may show only at the end, after its row was written. So bad rows are not picked out
    // of a batch: the batch is rolled back, and made again without them.
    let mut left_out = BTreeSet::new();
    let mut errors = Vec::new();
    let house = || {
        House::open(
            &catalog.read(Audience::Staff)?,
            &pass.base,
            options.profile.as_deref(),
        )
    };
    let mut strict = options.strict.then(house).transpose()?.map(Strict::new);
    loop {
        let mut report = writing.batch(&mut catalog, Listing::InDryRun, |batch, report| {
            let seen = pass.run(batch, report, inputs, &left_out)?;
            strict
                .iter_mut()
                .try_for_each(|strict| strict.judge(batch, report, &pass.rules, &seen))
        })?;
        if let Some(strict) = &mut strict
            && strict.learn(&catalog.read(Audience::Staff)?)?
        {
            continue;
        }
        let can_skip = options.skip_bad && report.refused && !report.bad_rows.is_subset(&left_out);
        errors.append(&mut report.errors);
        left_out.append(&mut report.bad_rows);
        if can_skip {
            continue;
        }
        (report.errors, report.bad_rows) = (errors, left_out);
        report.close();
        if !report.refused && !writing.dry_run {
            report.rejects = write_rejects(inputs, &report)?;
            previews::catch_up(&mut catalog, &mut report, progress);
        }
        return Ok(report);
    }
}

/// Looks for what a VRA file's relations name but it does not hold: in the other files, and then in the catalog.
fn tie_loose_ends(reader: &Reader, inputs: &mut [Input]) -> Result<()> {
    let mut files: Vec<&mut Vra> = Vec::new();
    for input in inputs {
        if let Input::Xml(xml) = input
            && let Standard::Vra(vra) = &mut xml.standard
        {
            files.push(vra);
        }
    }
    let mut learnt = Vec::new();
    for (at, file) in files.iter().enumerate() {
        for reference in file.loose_ends() {
            let others = files.iter().enumerate().filter(|(other, _)| *other != at);
            let mut found: Vec<_> = others
                .flat_map(|(_, other)| other.find(&reference))
                .collect();
            for key in if found.is_empty() {
                recorded(reader, &reference)?
            } else {
                Vec::new()
            } {
                found.extend(
                    Some(reader.record(key)?)
                        .filter(|record| !record.provisional)
                        .map(|record| (record.id.clone(), record.kind)),
                );
            }
            learnt.extend(
                found
                    .into_iter()
                    .map(|target| (at, reference.clone(), target)),
            );
        }
    }
    learnt
        .into_iter()
        .for_each(|(at, reference, (id, kind))| files[at].learn(reference, id, kind));
    Ok(())
}

/// The records with this id, or that came from VRA with this number.
fn recorded(reader: &Reader, reference: &Reference) -> Result<Vec<Key>> {
    const NUMBER: &str = "id_number.former_id";
    let (Reference::Id(name) | Reference::Number(name)) = reference;
    let mut keys = Vec::new();
    if let Some(phrase) = Phrase::new(name).filter(|_| matches!(reference, Reference::Number(_))) {
        let query = Query::Is(Test::Field(Selector::Field(Field::named(NUMBER)), phrase));
        for key in reader.in_order(&Selection {
            query,
            ..Selection::default()
        })? {
            keys.extend(
                reader
                    .record(key)?
                    .texts(NUMBER)
                    .any(|number| number == name)
                    .then_some(key),
            );
        }
    }
    keys.extend(reader.find(name)?);
    Ok(keys)
}

struct Pass<'a> {
    base: Base,
    index: Option<Index>,
    fences: &'a [Base],
    rules: Rules,
    progress: &'a dyn Progress,
}

impl Pass<'_> {
    fn run(
        &self,
        batch: &mut Batch,
        report: &mut Report,
        inputs: &mut [Input],
        left_out: &BTreeSet<Origin>,
    ) -> Result<HashMap<Key, Seen>> {
        report.rows = inputs.iter().map(Input::rows).sum();
        for input in inputs.iter() {
            for warning in input.warnings() {
                let file = warning
                    .file
                    .clone()
                    .unwrap_or_else(|| input.path().display().to_string());
                report.warn(Problem {
                    file: Some(file),
                    ..warning.clone()
                });
            }
        }
        if let Some(index) = &self.index {
            for warning in &index.unreadable {
                report.warn(warning.clone());
            }
        }
        self.progress.stage("Importing", report.rows);
        let mut applier = Applier::new(batch, report, &self.rules)?;
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel::<Vec<Row>>(16);
            // Used rows go back to be freed, which spares the busier thread.
            let (give_back, used) = mpsc::channel();
            let send = move |rows: Vec<Row>| {
                used.try_iter().for_each(drop::<Vec<Row>>);
                // The writer hangs up only when it has an error of its own to give.
                sender.send(rows).map_err(|_| Error::Closed)
            };
            let parser = scope.spawn(move || self.parse(inputs, left_out, send));
            for mut rows in receiver {
                self.progress.advance(rows.len() as u64);
                for Row {
                    origin,
                    drafts,
                    notes,
                } in &mut rows
                {
                    applier.note(*origin, std::mem::take(notes));
                    drafts.iter().try_for_each(|draft| applier.offer(draft))?;
                }
                let _ = give_back.send(rows);
            }
            parser
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        self.progress.stage("Linking and indexing", 0);
        applier.finish()
    }

    fn parse(
        &self,
        inputs: &mut [Input],
        left_out: &BTreeSet<Origin>,
        send: impl Fn(Vec<Row>) -> Result<()>,
    ) -> Result<()> {
        let mut rows = Vec::new();
        for (input, source) in inputs.iter_mut().zip(0..) {
            let here = self
                .fences
                .first()
                .cloned()
                .unwrap_or_else(|| Base::beside(input.path()));
            let mut locator =
                Locator::new(&self.base, here, self.index.as_ref()).within(self.fences);
            input.each_row(
                source,
                |origin| left_out.contains(&origin),
                |mut row| {
                    for draft in &mut row.drafts {
                        locator.resolve(draft, &mut row.notes)?;
                        add_prefix(draft, &self.rules.id_prefix);
                    }
                    rows.push(row);
                    if rows.len() < ROWS_AT_ONCE {
                        Ok(())
                    } else {
                        send(std::mem::take(&mut rows))
                    }
                },
            )?;
        }
        send(rows)
    }
}

fn add_prefix(draft: &mut Draft, prefix: &str) {
    if !prefix.is_empty() {
        draft
            .ids_mut()
            .filter(|id| !id.is_made())
            .for_each(|id| *id = Id::stored(format!("{prefix}{id}")));
    }
}

/// Writes each sheet's bad rows beside it, where their file names still lead to the scans.
fn write_rejects(inputs: &mut [Input], report: &Report) -> Result<Vec<PathBuf>> {
    let mut written = Vec::new();
    for (input, source) in inputs.iter_mut().zip(0..) {
        let Input::Sheet(sheet) = input else { continue };
        let bad_rows = report
            .bad_rows
            .iter()
            .filter(|origin| origin.source == source);
        let mut reasons: BTreeMap<u32, Vec<String>> =
            bad_rows.map(|origin| (origin.row, Vec::new())).collect();
        if reasons.is_empty() {
            continue;
        }
        let name = sheet.table.path.display().to_string();
        for error in report
            .errors
            .iter()
            .filter(|error| error.file.as_ref() == Some(&name))
        {
            let hint = error
                .hint
                .as_ref()
                .map(|hint| format!(" ({hint})"))
                .unwrap_or_default();
            let reason = format!(
                "{}{hint}",
                Problem {
                    file: None,
                    row: None,
                    ..error.clone()
                }
            );
            error
                .row
                .and_then(|row| reasons.get_mut(&row))
                .into_iter()
                .for_each(|row| row.push(reason.clone()));
        }
        let (path, file) = new_rejects_file(&sheet.table.path)?;
        let mut csv = Box::new(Csv::new(file)?);
        // The reasons go first, so that a row with too many cells cannot run into them.
        let kept: Vec<usize> = (0..sheet.table.headings.len())
            .filter(|at| sheet.table.headings[*at] != REASONS)
            .collect();
        let headings = sheet.table.headings.clone();
        csv.row(
            &[REASONS]
                .into_iter()
                .chain(kept.iter().map(|at| headings[*at].as_str()))
                .collect::<Vec<_>>(),
        )?;
        sheet.table.each_row(|row| {
            let Some(reasons) = reasons
                .get(&row.number)
                .map(|reasons| format!("row {}: {}", row.number, reasons.join("; ")))
            else {
                return Ok(());
            };
            let cells = kept
                .iter()
                .copied()
                .chain(headings.len()..row.cells.len())
                .map(|at| row.cell(at));
            csv.row(
                &[reasons.as_str()]
                    .into_iter()
                    .chain(cells)
                    .collect::<Vec<_>>(),
            )
        })?;
        csv.finish()?;
        written.push(path);
    }
    Ok(written)
}

/// The heading of the column of reasons, which an import passes over.
const REASONS: &str = "import_errors";

/// A file that does not exist yet, beside the sheet or failing that in the current folder.
fn new_rejects_file(sheet: &Path) -> Result<(PathBuf, File)> {
    let stem = sheet.file_stem().unwrap_or_default().to_string_lossy();
    let create = |folder: &Path| {
        let mut path = folder.join(format!("{stem}.rejected.csv"));
        let mut count = 1;
        loop {
            match File::create_new(&path) {
                Ok(file) => return Ok((path, file)),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
                    count += 1;
                    path = folder.join(format!("{stem}.rejected-{count}.csv"));
                }
                Err(cause) => return Err(Error::writing(&path, &cause)),
            }
        }
    };
    create(sheet.parent().unwrap_or(Path::new(""))).or_else(|_| create(Path::new("")))
}
