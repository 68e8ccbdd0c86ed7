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
use crate::model::record::Key;
use crate::model::relation::RelationType;
use crate::store::{Batch, Spool};
use crate::tasks::report::Report;

/// How drafts are to be applied.
#[derive(Debug, Default)]
pub struct Rules {
    /// Whether a draft may change a record that it matches by id, file or code.
    pub update: bool,
    /// Whether a draft must make a new record, as `add` does.
    pub only_new: bool,
    /// What was put before every id, and so may be taken off a link that leads nowhere with it.
    pub id_prefix: String,
    /// The level of the collections that number the boxes.
    pub box_scope: Option<String>,
    /// Whether to say why a row is left out when the fault is in a row that it links to.
    pub explains_dependants: bool,
    /// The inputs that origins count. A command's own arguments are not one.
    pub sources: Vec<Source>,
}

#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    /// The input's own heading for each native column.
    pub headings: HashMap<String, String>,
    /// For XML, the line on which each record begins.
    pub lines: Vec<u32>,
}

impl Source {
    fn line(&self, origin: Origin) -> Option<u32> {
        self.lines.get(origin.row.checked_sub(1)? as usize).copied()
    }
}

impl Rules {
    /// Gives a problem its file and row, and the heading that the user knows its column by.
    pub fn place(&self, origin: Origin, mut problem: Problem) -> Problem {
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
    pub fn describe(&self, origin: Origin, from: Origin) -> String {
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
pub enum Phase {
    /// More drafts may come.
    Reading,
    /// All have come, but some are waiting for others.
    Settling,
    /// Nothing more will change, so a fault that might have passed is now an error.
    Last,
}

/// Why a draft was not applied.
pub enum Stop {
    /// It must wait for the draft with this folded id, or else for the end of the input.
    Wait(Option<String>),
    /// It has faults, which are in the report.
    Reported,
    Error(Error),
}

pub type Step<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Problem> for Stop {
    fn from(problem: Problem) -> Self {
        Self::Error(problem.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Unchanged,
    Updated,
    Created,
}

/// Whether a row may change the record that it matched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Permit {
    Granted,
    NeedsUpdate,
    /// The record has changed since the row was exported.
    Stale,
}

impl Permit {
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
pub struct Seen {
    pub origin: Origin,
    pub outcome: Outcome,
    pub permit: Permit,
}

/// That the record `by` names a waiting Image as one of its own, or as made from it.
#[derive(Serialize, Deserialize)]
pub struct Claim {
    pub relation: RelationType,
    pub by: Id,
}

/// What a row says of a box's shelf or barcode. An empty text is a blank cell.
pub struct Statement {
    pub text: String,
    pub by: Key,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Shelf,
    Barcode,
}

pub struct Run<'r, 'b> {
    pub batch: &'r mut Batch<'b>,
    pub report: &'r mut Report,
    pub rules: &'r Rules,
    pub phase: Phase,
    pub seen: HashMap<Key, Seen>,
    /// By folded id, the drafts that were refused.
    pub failed: HashMap<String, Origin>,
    /// By folded id, the records that have been given another.
    pub renamed: HashMap<String, Key>,
    /// Named by their own id, and tagged with the one that they wait for.
    pub waiting: Spool<Draft>,
    /// Named by the id that is claimed.
    pub claims: Spool<Claim>,
    pub links: Spool<(Key, LinkEdits)>,
    pub marks: BTreeMap<(ContainerKey, Mark), Statement>,
    /// For each source, the provisional collection that numbers its boxes that have no other.
    pub loose_scopes: HashMap<u32, Key>,
    pub had_provisional: bool,
    pub had_files: bool,
    /// The containers that records have been put in, while any record is provisional.
    pub housed: BTreeSet<ContainerKey>,
    /// The records that were provisional until this run.
    pub taken_over: HashSet<Key>,
    /// The search for a near miss is slow, so only the first unknown ids get one.
    pub suggestions_left: u32,
}

impl<'r, 'b> Run<'r, 'b> {
    pub fn new(batch: &'r mut Batch<'b>, report: &'r mut Report, rules: &'r Rules) -> Result<Self> {
        Ok(Self {
            had_provisional: batch.has_provisional()?,
            had_files: batch.has_files()?,
            housed: BTreeSet::new(),
            batch,
            report,
            rules,
            phase: Phase::Reading,
            seen: HashMap::default(),
            failed: HashMap::default(),
            renamed: HashMap::default(),
            waiting: Spool::new()?,
            claims: Spool::new()?,
            links: Spool::new()?,
            marks: BTreeMap::new(),
            loose_scopes: HashMap::default(),
            taken_over: HashSet::default(),
            suggestions_left: 50,
        })
    }

    /// Whether the draft is a row of one of our exports, which repeats all that is stored.
    pub fn is_exported_row(&self, draft: &Draft) -> bool {
        draft.uuid.is_some() && !self.rules.sources.is_empty()
    }

    /// Whether the draft describes its record from nothing, rather than changing what is stored.
    pub fn is_new_description(&self, draft: &Draft) -> bool {
        draft.uuid.is_none() && !self.rules.update
    }

    pub fn error(&mut self, origin: Origin, problem: Problem) {
        self.report.refused = true;
        self.report.error(origin, self.rules.place(origin, problem));
    }

    pub fn warn(&mut self, origin: Origin, problem: Problem) {
        self.report.warn(self.rules.place(origin, problem));
    }

    pub fn note_failure(&mut self, draft: &Draft) {
        self.report.bad_rows.insert(draft.origin);
        if let Some(id) = draft.id.as_ref().or(draft.made_id.as_ref()) {
            self.failed.entry(id.folded()).or_insert(draft.origin);
        }
    }

    /// Notes what a draft did to a record. The first row to touch it keeps the credit.
    pub fn note(&mut self, key: Key, seen: Seen) {
        let outcome = &mut self.seen.entry(key).or_insert(seen).outcome;
        *outcome = seen.outcome.max(*outcome);
    }

    /// Notes a change to a record, if a draft was about it.
    pub fn note_update(&mut self, key: Key) {
        if let Some(seen) = self.seen.get_mut(&key) {
            seen.outcome = seen.outcome.max(Outcome::Updated);
        }
    }

    /// A fault that a later row may yet remove, as by giving up an id, waits until none can.
    pub fn unless_it_passes(&self, problem: Problem) -> Stop {
        if self.phase == Phase::Last {
            problem.into()
        } else {
            Stop::Wait(None)
        }
    }

    /// Gives the report its counts, and one record to point to: the first scan, if one is near the top.
    pub fn sum_up(&mut self) -> Result<()> {
        let near_top = self
            .seen
            .iter()
            .filter(|(_, seen)| seen.origin.source == 0 && seen.origin.row < 30);
        let mut near_top: Vec<(Origin, Key)> =
            near_top.map(|(key, seen)| (seen.origin, *key)).collect();
        near_top.sort();
        let records = near_top
            .iter()
            .take(30)
            .map(|(_, key)| self.batch.record(*key))
            .collect::<Result<Vec<_>>>()?;
        let scan = records
            .iter()
            .find(|record| record.file.is_some() && !self.rules.sources.is_empty());
        self.report.id = scan.or(records.first()).map(|record| record.id.clone());
        for seen in self.seen.values() {
            *match seen.outcome {
                Outcome::Created => &mut self.report.created,
                Outcome::Updated => &mut self.report.updated,
                Outcome::Unchanged => &mut self.report.unchanged,
            } += 1;
        }
        Ok(())
    }
}
