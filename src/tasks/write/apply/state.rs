//! What one run of the applier knows and remembers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::container::ContainerKey;
use crate::model::draft::{Draft, LinkEdits, Origin};
use crate::model::id::Id;
use crate::model::record::RecordKey;
use crate::model::relation::RelationType;
use crate::store::{Batch, Spool};
use crate::tasks::report::Report;

/// How drafts are to be applied.
#[derive(Debug, Default)]
pub struct ApplyOptions {
    /// Whether a draft may change a record that it matches by id, file or code.
    pub update: bool,
    /// Whether a draft must make a new record, as `add` does.
    pub create_only: bool,
    /// What was put before every id, and so may be taken off a link that leads nowhere with it.
    pub id_prefix: String,
    /// The level of the collections that number the boxes.
    pub box_scope: Option<String>,
    /// Whether to say why a row is left out when the fault is in a row that it links to.
    pub report_dependent_rows: bool,
    /// The inputs that origins count. A command's own arguments are not one.
    pub sources: Vec<InputSource>,
}

#[derive(Debug)]
pub struct InputSource {
    pub path: PathBuf,
    /// The input's own heading for each native column.
    pub headings: HashMap<String, String>,
    /// For XML, the line on which each record begins.
    pub lines: Vec<u32>,
}

impl InputSource {
    fn line(&self, origin: Origin) -> Option<u32> {
        self.lines.get(origin.row.checked_sub(1)? as usize).copied()
    }
}

impl ApplyOptions {
    /// Gives a problem its file and row, and the heading that the user knows its column by.
    pub fn add_location(&self, origin: Origin, mut problem: Problem) -> Problem {
        if let Some(source) = self.sources.get(origin.source as usize) {
            problem.column = problem
                .column
                .map(|column| source.headings.get(&column).cloned().unwrap_or(column));
            problem.row = Some(origin.row).filter(|row| *row > 0);
            if let Some(line) = source.line(origin) {
                let about = problem
                    .column
                    .take()
                    .map(|column| format!(", {column}"))
                    .unwrap_or_default();
                (problem.message, problem.row) =
                    (format!("line {line}{about}: {}", problem.message), None);
            }
            problem = problem.in_file(&source.path);
        }
        problem
    }

    /// `row 4`, with its file if that is not the one being spoken of.
    pub fn describe_origin(&self, origin: Origin, from: Origin) -> String {
        let source = self.sources.get(origin.source as usize);
        let place = source
            .and_then(|source| source.line(origin))
            .map_or(format!("row {}", origin.row), |line| format!("line {line}"));
        source
            .filter(|_| origin.source != from.source)
            .map_or(place.clone(), |source| {
                format!("{}, {place}", source.path.display())
            })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ApplyPhase {
    /// More drafts may come.
    Reading,
    /// All have come, but some are waiting for others.
    Retrying,
    /// Nothing more will change, so a fault that might have passed is now an error.
    Final,
}

/// Why a draft was not applied.
pub enum NotApplied {
    /// It must wait for the draft with this folded id, or else for the end of the input.
    Wait(Option<String>),
    /// It has faults, which are in the report.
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
    NeedsUpdate,
    /// The record has changed since the row was exported.
    Stale,
}

impl ChangePermission {
    /// Refuses the change, described as `title from "A" to "B"`, unless it is permitted.
    pub fn check(self, id: &Id, change: impl FnOnce() -> Result<String>) -> Result<()> {
        let problem = match self {
            Self::Granted => return Ok(()),
            Self::NeedsUpdate => Problem::new(
                ProblemKind::WouldChange,
                format!("\"{id}\" exists already, and this would change its {}", change()?),
            )
            .hint(Hint::new("if it is the same record, let the sheet change it", Remedy::ImportAsUpdate).or("if the sheet reuses ids, give them a prefix", Remedy::ImportWithIdPrefix)),
            Self::Stale => Problem::new(
                ProblemKind::Conflict,
                format!(
                    "\"{id}\" has been changed since this row was exported, and the row would change its {}",
                    change()?
                ),
            )
            .hint("export it afresh and repeat your edit; or, to overwrite the other change, empty the revision cell"),
        };
        Err(problem.into())
    }
}

/// A record that a draft has been applied to.
#[derive(Clone, Copy)]
pub struct AppliedRecord {
    pub origin: Origin,
    pub outcome: RecordOutcome,
    pub permission: ChangePermission,
}

/// That the record `by` names a waiting Image as one of its own, or as made from it.
#[derive(Serialize, Deserialize)]
pub struct ReverseLink {
    pub relation: RelationType,
    pub stated_by: Id,
}

/// What a row says of a box's shelf or barcode. An empty text is a blank cell.
pub struct StatedContainerValue {
    pub text: String,
    pub stated_by: RecordKey,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ContainerProperty {
    Shelf,
    Barcode,
}

pub struct ApplyState<'r, 'b> {
    pub batch: &'r mut Batch<'b>,
    pub report: &'r mut Report,
    pub options: &'r ApplyOptions,
    pub phase: ApplyPhase,
    pub applied: HashMap<RecordKey, AppliedRecord>,
    /// By folded id, the drafts that were refused.
    pub failed: HashMap<String, Origin>,
    /// By folded id, the records that have been given another.
    pub renamed: HashMap<String, RecordKey>,
    /// Named by their own id, and tagged with the one that they wait for.
    pub waiting: Spool<Draft>,
    /// Named by the id that is claimed.
    pub reverse_links: Spool<ReverseLink>,
    pub deferred_links: Spool<(RecordKey, LinkEdits)>,
    pub deferred_container_values:
        BTreeMap<(ContainerKey, ContainerProperty), StatedContainerValue>,
    /// For each source, the provisional collection that numbers its boxes that have no other.
    pub provisional_box_scopes: HashMap<u32, RecordKey>,
    pub had_provisional: bool,
    pub had_files: bool,
    /// The containers that records have been put in, while any record is provisional.
    pub filled_containers: BTreeSet<ContainerKey>,
    /// The records that were provisional until this run.
    pub taken_over: HashSet<RecordKey>,
    /// The search for a near miss is slow, so only the first unknown ids get one.
    pub suggestions_left: u32,
}

impl<'r, 'b> ApplyState<'r, 'b> {
    pub fn new(
        batch: &'r mut Batch<'b>,
        report: &'r mut Report,
        rules: &'r ApplyOptions,
    ) -> Result<Self> {
        Ok(Self {
            had_provisional: batch.has_provisional()?,
            had_files: batch.has_files()?,
            filled_containers: BTreeSet::new(),
            batch,
            report,
            options: rules,
            phase: ApplyPhase::Reading,
            applied: HashMap::default(),
            failed: HashMap::default(),
            renamed: HashMap::default(),
            waiting: Spool::new()?,
            reverse_links: Spool::new()?,
            deferred_links: Spool::new()?,
            deferred_container_values: BTreeMap::new(),
            provisional_box_scopes: HashMap::default(),
            taken_over: HashSet::default(),
            suggestions_left: 50,
        })
    }

    /// Whether the draft is a row of one of our exports, which repeats all that is stored.
    pub fn is_exported_row(&self, draft: &Draft) -> bool {
        draft.uuid.is_some() && !self.options.sources.is_empty()
    }

    /// Whether the draft describes its record from nothing, rather than changing what is stored.
    pub fn is_new_description(&self, draft: &Draft) -> bool {
        draft.uuid.is_none() && !self.options.update
    }

    pub fn add_error(&mut self, origin: Origin, problem: Problem) {
        self.report.refused = true;
        self.report
            .add_error(origin, self.options.add_location(origin, problem));
    }

    pub fn warn(&mut self, origin: Origin, problem: Problem) {
        self.report.warn(self.options.add_location(origin, problem));
    }

    pub fn mark_failed(&mut self, draft: &Draft) {
        self.report.bad_rows.insert(draft.origin);
        if let Some(id) = draft.id.as_ref().or(draft.generated_id.as_ref()) {
            self.failed.entry(id.folded()).or_insert(draft.origin);
        }
    }

    /// Notes what a draft did to a record. The first row to touch it keeps the credit.
    pub fn mark_applied(&mut self, key: RecordKey, seen: AppliedRecord) {
        let outcome = &mut self.applied.entry(key).or_insert(seen).outcome;
        *outcome = seen.outcome.max(*outcome);
    }

    /// Notes a change to a record, if a draft was about it.
    pub fn mark_updated(&mut self, key: RecordKey) {
        if let Some(seen) = self.applied.get_mut(&key) {
            seen.outcome = seen.outcome.max(RecordOutcome::Updated);
        }
    }

    /// A fault that a later row may yet remove, as by giving up an id, waits until none can.
    pub fn defer_or_fail(&self, problem: Problem) -> NotApplied {
        if self.phase == ApplyPhase::Final {
            problem.into()
        } else {
            NotApplied::Wait(None)
        }
    }

    /// Gives the report its counts, and one record to point to: the first scan, if one is near the top.
    pub fn write_summary(&mut self) -> Result<()> {
        let near_top = self
            .applied
            .iter()
            .filter(|(_, seen)| seen.origin.source == 0 && seen.origin.row < 30);
        let mut near_top: Vec<(Origin, RecordKey)> =
            near_top.map(|(key, seen)| (seen.origin, *key)).collect();
        near_top.sort();
        let records = near_top
            .iter()
            .take(30)
            .map(|(_, key)| self.batch.record(*key))
            .collect::<Result<Vec<_>>>()?;
        let scan = records
            .iter()
            .find(|record| record.file.is_some() && !self.options.sources.is_empty());
        self.report.id = scan.or(records.first()).map(|record| record.id.clone());
        for seen in self.applied.values() {
            *match seen.outcome {
                RecordOutcome::Created => &mut self.report.created,
                RecordOutcome::Updated => &mut self.report.updated,
                RecordOutcome::Unchanged => &mut self.report.unchanged,
            } += 1;
        }
        Ok(())
    }
}
