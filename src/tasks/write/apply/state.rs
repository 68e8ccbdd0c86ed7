//! The options for applying drafts, and the state that is shared while they are applied.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::sheet::table::RowNumbering;
use crate::model::container::ContainerKey;
use crate::model::draft::{Draft, LinkEdits, Origin};
use crate::model::id::Id;
use crate::model::location::Container;
use crate::model::record::{Record, RecordKey};
use crate::model::relation::RelationType;
use crate::store::{Batch, OpenRequest, Spool};
use crate::tasks::report::Report;

/// Searching for a similar id is slow, so only about this many unknown ids get a suggestion.
const MAX_SUGGESTIONS: u32 = 50;

/// The report's example record is chosen from this many rows at the top of the first input.
const EXAMPLE_ROWS: u32 = 30;

#[derive(Debug, Default)]
pub struct ApplyOptions {
    /// Whether a draft may change a record that it matches by id, file or code.
    pub update: bool,
    /// Whether a draft must create a record, as for the `add` command.
    pub create_only: bool,
    /// The prefix that was added to every id. A link that is not found is tried again without it.
    pub id_prefix: String,
    /// The level of the collections that number the boxes.
    pub box_scope: Option<String>,
    /// Whether to report a row that is skipped only because it links to a row with an error.
    pub report_dependent_rows: bool,
    /// The input files, indexed by [`Origin::source`]. Empty for a command's own arguments.
    pub sources: Vec<InputSource>,
}

/// What is needed to point a user to a place in an input file.
#[derive(Debug)]
pub struct InputSource {
    pub path: PathBuf,
    /// The input's own heading for each native column.
    pub headings: HashMap<String, String>,
    /// For XML, the line on which each record begins.
    pub lines: Vec<u32>,
    pub numbering: RowNumbering,
}

impl InputSource {
    fn line(&self, origin: Origin) -> Option<u32> {
        let index = origin.row.checked_sub(1)?;
        self.lines.get(index as usize).copied()
    }
}

impl ApplyOptions {
    /// Adds the file and row to a problem, and names its column by the input's own heading.
    pub fn add_location(&self, origin: Origin, mut problem: Problem) -> Problem {
        let Some(source) = self.sources.get(origin.source as usize) else {
            return problem;
        };
        if let Some(column) = &mut problem.column
            && let Some(heading) = source.headings.get(column.as_str())
        {
            column.clone_from(heading);
        }
        problem.row = None;
        if let Some(line) = source.line(origin) {
            problem.message = match problem.column.take() {
                Some(column) => format!("line {line}, {column}: {}", problem.message),
                None => format!("line {line}: {}", problem.message),
            };
        } else if origin.row > 0 {
            let (file, row) = source.numbering.locate(&source.path, origin.row);
            problem.file = Some(file);
            return problem.in_row(row);
        }
        problem.in_file(&source.path)
    }

    /// Describes `origin` as `row 4` or `line 12`, for a message about `current`. The file is named
    /// too if the two are in different files.
    pub fn describe_origin(&self, origin: Origin, current: Origin) -> String {
        let source = self.sources.get(origin.source as usize);
        let position = match source.and_then(|source| source.line(origin)) {
            Some(line) => format!("line {line}"),
            None => source.map_or_else(
                || format!("row {}", origin.row),
                |source| source.numbering.describe(origin.row),
            ),
        };
        match source {
            Some(source) if origin.source != current.source => {
                format!("{}, {position}", source.path.display())
            }
            _ => position,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ApplyPhase {
    /// More drafts may arrive.
    Reading,
    /// All drafts have arrived, but some are waiting for others.
    Retrying,
    /// Nothing more will change, so a problem that another row might have resolved is now an error.
    Final,
}

/// Why a draft was not applied.
pub enum NotApplied {
    /// The draft must wait for the draft with this folded id, or else for the end of the input.
    Wait(Option<String>),
    /// The draft has errors, which are already in the report.
    Reported,
    Error(Error),
}

pub type ApplyResult<T> = Result<T, NotApplied>;

impl From<Error> for NotApplied {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Problem> for NotApplied {
    fn from(problem: Problem) -> Self {
        Self::Error(problem.into())
    }
}

/// What happened to a record. Where several apply, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RecordOutcome {
    Unchanged,
    Updated,
    Created,
}

/// Whether a row may change the record that it matched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChangePermission {
    Granted,
    /// The row could change the record only with [`ApplyOptions::update`].
    NeedsUpdate,
    /// The record has changed since the row was exported.
    Stale,
}

impl ChangePermission {
    /// Fails unless the permission is granted. `describe_change` supplies the change for the error
    /// message, as in `title from "A" to "B"`.
    pub fn check(self, id: &Id, describe_change: impl FnOnce() -> Result<String>) -> Result<()> {
        let problem = match self {
            Self::Granted => return Ok(()),
            Self::NeedsUpdate => {
                let message = format!(
                    "\"{id}\" exists already, and this would change its {}",
                    describe_change()?
                );
                let hint = Hint::new(
                    "if it is the same record, let the sheet change it",
                    Remedy::ImportAsUpdate,
                )
                .or(
                    "if the sheet reuses ids, give them a prefix",
                    Remedy::ImportWithIdPrefix,
                );
                Problem::new(ProblemKind::WouldChange, message).hint(hint)
            }
            Self::Stale => {
                let message = format!(
                    "\"{id}\" has been changed since this row was exported, and the row would \
                     change its {}",
                    describe_change()?
                );
                let hint = "export it again and repeat your edit; or, to overwrite the other \
                            change, empty the revision cell";
                Problem::new(ProblemKind::Conflict, message).hint(hint)
            }
        };
        Err(problem.into())
    }
}

/// Which row was applied to a record, and with what result.
#[derive(Clone, Copy)]
pub struct AppliedRecord {
    pub origin: Origin,
    pub outcome: RecordOutcome,
    pub permission: ChangePermission,
}

impl AppliedRecord {
    pub fn permitted(origin: Origin, outcome: RecordOutcome) -> Self {
        Self {
            origin,
            outcome,
            permission: ChangePermission::Granted,
        }
    }
}

/// An Image's `of` or `made_from`, as stated from the other end by the record `stated_by`.
#[derive(Serialize, Deserialize)]
pub struct ReverseLink {
    pub relation: RelationType,
    pub stated_by: Id,
}

/// A box that a record has left for another.
pub struct BoxChange {
    pub origin: Origin,
    pub old_name: String,
    /// Without the shelf or barcode, if the record's row states a new one.
    pub old_box: Container,
}

/// The shelf or barcode that a record's row states for its box.
pub struct StatedContainerValue {
    /// Empty for a blank cell.
    pub text: String,
    pub stated_by: RecordKey,
}

impl StatedContainerValue {
    /// Returns the text to store, or `None` for a blank cell.
    pub fn new_text(&self) -> Option<&str> {
        if self.text.is_empty() {
            None
        } else {
            Some(&self.text)
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ContainerProperty {
    Shelf,
    Barcode,
}

impl ContainerProperty {
    pub fn name(self) -> &'static str {
        match self {
            Self::Shelf => "shelf",
            Self::Barcode => "barcode",
        }
    }

    pub fn field_mut(self, container: &mut Container) -> &mut Option<String> {
        match self {
            Self::Shelf => &mut container.shelf,
            Self::Barcode => &mut container.barcode,
        }
    }
}

pub struct ApplyState<'r, 'b> {
    pub batch: &'r mut Batch<'b>,
    pub report: &'r mut Report,
    pub options: &'r ApplyOptions,
    pub phase: ApplyPhase,
    /// The records that a draft has been applied to.
    pub applied: HashMap<RecordKey, AppliedRecord>,
    /// The drafts that were refused, by folded id.
    pub failed: HashMap<String, Origin>,
    /// The records that have been given a new id, by their old folded id.
    pub renamed: HashMap<String, RecordKey>,
    /// The waiting drafts, each named by its own folded id and tagged with the id that it awaits.
    pub waiting: Spool<Draft>,
    /// Each is named by the folded id of the Image that it is about.
    pub reverse_links: Spool<ReverseLink>,
    pub deferred_links: Spool<(RecordKey, LinkEdits)>,
    pub deferred_container_values:
        BTreeMap<(ContainerKey, ContainerProperty), StatedContainerValue>,
    /// Keyed by the old and the new outermost container.
    pub box_changes: BTreeMap<(ContainerKey, ContainerKey), BoxChange>,
    /// For each input, the provisional collection that numbers its boxes that have no collection.
    pub provisional_box_scopes: HashMap<u32, RecordKey>,
    /// Whether the catalog had any provisional record at the start.
    pub had_provisional: bool,
    /// Whether the catalog had any file at the start.
    pub had_files: bool,
    /// The containers that records have been put in. Tracked only if `had_provisional` is set.
    pub filled_containers: BTreeSet<ContainerKey>,
    /// The records that were provisional until one of these drafts described them.
    pub taken_over: HashSet<RecordKey>,
    pub suggestions_left: u32,
    /// The key of the last record that existed at the start.
    pub last_earlier_key: RecordKey,
    /// For each parent whose collections have been looked up by title, their keys by folded title.
    pub collections_by_title: HashMap<Option<RecordKey>, HashMap<String, RecordKey>>,
}

impl<'r, 'b> ApplyState<'r, 'b> {
    pub fn new(
        batch: &'r mut Batch<'b>,
        report: &'r mut Report,
        options: &'r ApplyOptions,
    ) -> Result<Self> {
        Ok(Self {
            had_provisional: batch.has_provisional()?,
            had_files: batch.has_files()?,
            last_earlier_key: batch.last_key()?,
            collections_by_title: HashMap::default(),
            filled_containers: BTreeSet::new(),
            batch,
            report,
            options,
            phase: ApplyPhase::Reading,
            applied: HashMap::default(),
            failed: HashMap::default(),
            renamed: HashMap::default(),
            waiting: Spool::new()?,
            reverse_links: Spool::new()?,
            deferred_links: Spool::new()?,
            deferred_container_values: BTreeMap::new(),
            box_changes: BTreeMap::new(),
            provisional_box_scopes: HashMap::default(),
            taken_over: HashSet::default(),
            suggestions_left: MAX_SUGGESTIONS,
        })
    }

    /// Whether the draft is a row of a native export, which repeats everything that is stored.
    pub fn is_exported_row(&self, draft: &Draft) -> bool {
        draft.uuid.is_some() && !self.options.sources.is_empty()
    }

    /// Whether the draft describes its record from scratch, rather than changing what is stored.
    pub fn is_new_description(&self, draft: &Draft) -> bool {
        draft.uuid.is_none() && !self.options.update
    }

    /// Whether a draft has already been applied to the record.
    pub fn is_applied(&self, key: RecordKey) -> bool {
        self.applied.contains_key(&key)
    }

    /// Reports an error, which refuses the batch.
    pub fn add_error(&mut self, origin: Origin, problem: Problem) {
        let problem = self.options.add_location(origin, problem);
        self.report.refused = true;
        self.report.add_error(origin, problem);
    }

    pub fn warn(&mut self, origin: Origin, problem: Problem) {
        self.report.warn(self.options.add_location(origin, problem));
    }

    /// Creates a record, and marks it as created by the row at `origin`.
    pub fn create_record(&mut self, origin: Origin, record: Record) -> Result<RecordKey> {
        let key = self.batch.create(record)?;
        let applied = AppliedRecord::permitted(origin, RecordOutcome::Created);
        self.mark_applied(key, applied);
        Ok(key)
    }

    pub fn request_openings(&mut self, key: RecordKey, requests: &[OpenRequest]) {
        for &request in requests {
            self.batch.request_opening(key, request);
        }
    }

    pub fn mark_failed(&mut self, draft: &Draft) {
        self.report.bad_rows.insert(draft.origin);
        if let Some(id) = draft.id.as_ref().or(draft.generated_id.as_ref()) {
            self.failed.entry(id.folded()).or_insert(draft.origin);
        }
    }

    /// Notes what a draft did to a record. The origin and permission of the first row are kept.
    pub fn mark_applied(&mut self, key: RecordKey, applied: AppliedRecord) {
        let first = self.applied.entry(key).or_insert(applied);
        first.outcome = first.outcome.max(applied.outcome);
    }

    /// Notes a change to a record, if a draft has been applied to it.
    pub fn mark_updated(&mut self, key: RecordKey) {
        if let Some(applied) = self.applied.get_mut(&key) {
            applied.outcome = applied.outcome.max(RecordOutcome::Updated);
        }
    }

    /// Handles a problem that a later row may still resolve, for example by giving up an id. The
    /// draft waits until the final phase, and only then fails.
    pub fn defer_or_fail(&self, problem: Problem) -> NotApplied {
        if self.phase == ApplyPhase::Final {
            problem.into()
        } else {
            NotApplied::Wait(None)
        }
    }

    /// Fills in the report's counts and its example record.
    pub fn write_summary(&mut self) -> Result<()> {
        self.report.id = self.example_id()?;
        for applied in self.applied.values() {
            match applied.outcome {
                RecordOutcome::Created => self.report.created += 1,
                RecordOutcome::Updated => self.report.updated += 1,
                RecordOutcome::Unchanged => self.report.unchanged += 1,
            }
        }
        Ok(())
    }

    /// Returns the id of the first record, or for an import the first scan if one is near the top.
    fn example_id(&self) -> Result<Option<Id>> {
        let mut top_rows = Vec::new();
        for (key, applied) in &self.applied {
            if applied.origin.source == 0 && applied.origin.row < EXAMPLE_ROWS {
                top_rows.push((applied.origin, *key));
            }
        }
        top_rows.sort();
        let mut records = Vec::new();
        for (_, key) in top_rows.into_iter().take(EXAMPLE_ROWS as usize) {
            records.push(self.batch.record(key)?);
        }
        let is_import = !self.options.sources.is_empty();
        if is_import && let Some(scan) = records.iter().find(|record| record.file.is_some()) {
            return Ok(Some(scan.id.clone()));
        }
        Ok(records.first().map(|record| record.id.clone()))
    }
}
