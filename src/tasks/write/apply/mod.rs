//! Applies drafts to the store. Every kind of input is written through this module.
//!
//! Rows may come in any order, but a record is written only after the records that it depends on,
//! because what it inherits decides what it stores. So a draft whose `of`, `made_from` or `parent`
//! has not arrived yet waits on disk until it does. Other links, and the shelves and barcodes of
//! boxes, are applied at the end, when every row has been read.
//!
//! This file schedules the drafts. The steps for a single draft are in `record`.

mod access;
mod arrangement;
mod box_changes;
mod coded_collections;
mod container_values;
mod custody;
mod earlier_import;
mod files;
mod housing;
mod link_checks;
pub mod links;
mod matching;
mod named_units;
mod record;
mod state;
mod takeover;
mod targets;
mod transcriptions;
mod unnamed_scans;
mod values;

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
pub use matching::scan_id;
pub use state::{AppliedRecord, ApplyOptions, InputSource, RecordOutcome};
use state::{ApplyPhase, ApplyState, NotApplied};

use crate::error::{Problem, ProblemKind, Result};
use crate::model::draft::{Draft, Origin};
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::record::RecordKey;
use crate::model::text::quoted;
use crate::store::Batch;
use crate::tasks::report::Report;

/// The maximum number of drafts that an error about a cycle names.
const MAX_CYCLE_MEMBERS_NAMED: usize = 10;

/// Applies a series of drafts within one batch. Call [`Applier::finish`] after the last.
pub struct Applier<'r, 'b> {
    state: ApplyState<'r, 'b>,
}

impl<'r, 'b> Applier<'r, 'b> {
    pub fn new(
        batch: &'r mut Batch<'b>,
        report: &'r mut Report,
        options: &'r ApplyOptions,
    ) -> Result<Self> {
        let state = ApplyState::new(batch, report, options)?;
        Ok(Self { state })
    }

    /// Adds the problems that the input's reader found in a row to the report.
    pub fn report_input_problems(&mut self, origin: Origin, problems: InputProblems) {
        for error in problems.errors {
            self.state.add_error(origin, error);
        }
        for warning in problems.warnings {
            self.state.warn(origin, warning);
        }
    }

    /// Applies the draft, or queues it until it can be applied. Its errors go to the report.
    pub fn apply(&mut self, draft: &Draft) -> Result<()> {
        targets::collect_reverse_links(&mut self.state, draft)?;
        let unblocked = self.try_apply(draft)?;
        self.retry(unblocked)
    }

    /// Applies everything that was waiting or deferred, and fills in the report's counts. An error
    /// in any draft refuses the entire batch. Returns the records that the drafts were about.
    pub fn finish(mut self) -> Result<HashMap<RecordKey, AppliedRecord>> {
        self.state.phase = ApplyPhase::Retrying;
        loop {
            let waiting_before = self.state.waiting.len();
            self.retry(self.state.waiting.item_ids()?)?;
            if self.state.waiting.len() >= waiting_before {
                break;
            }
        }
        self.state.phase = ApplyPhase::Final;
        self.retry(self.state.waiting.item_ids()?)?;
        // A draft that still waits is in a cycle, or depends on one.
        while let Some(&item_id) = self.state.waiting.item_ids()?.first() {
            self.break_cycle(item_id)?;
        }

        links::apply_deferred(&mut self.state)?;
        if !self.state.box_changes.is_empty() {
            self.state.batch.prune_containers()?;
        }
        container_values::apply_deferred(&mut self.state)?;
        box_changes::apply(&mut self.state)?;
        takeover::take_over_scans_by_folder(&mut self.state)?;
        self.state.write_summary()?;
        Ok(self.state.applied)
    }

    /// Tries these waiting drafts again, and then the drafts that were waiting for them.
    fn retry(&mut self, item_ids: Vec<i64>) -> Result<()> {
        let mut queue = VecDeque::from(item_ids);
        while let Some(item_id) = queue.pop_front() {
            if let Some(draft) = self.state.waiting.remove(item_id)? {
                queue.extend(self.try_apply(&draft)?);
            }
        }
        Ok(())
    }

    /// Applies, queues or refuses the draft. Returns the waiting drafts that this has unblocked.
    fn try_apply(&mut self, draft: &Draft) -> Result<Vec<i64>> {
        let state = &mut self.state;
        match record::apply_draft(state, draft) {
            Ok(()) => {}
            Err(NotApplied::Wait(awaited_id)) => {
                let id = folded_id(draft);
                state
                    .waiting
                    .push(id.as_deref(), awaited_id.as_deref(), draft)?;
                return Ok(Vec::new());
            }
            Err(NotApplied::Reported) => state.mark_failed(draft),
            Err(NotApplied::Error(error)) => {
                state.add_error(draft.origin, error.into_refusal()?);
                state.mark_failed(draft);
            }
        }
        if state.waiting.len() == 0 {
            return Ok(Vec::new());
        }
        self.drafts_waiting_for(draft)
    }

    fn drafts_waiting_for(&self, draft: &Draft) -> Result<Vec<i64>> {
        match folded_id(draft) {
            Some(id) => self.state.waiting.ids_with_tag(&id),
            None => Ok(Vec::new()),
        }
    }

    /// Refuses one draft of the cycle that `start` leads to, which unblocks the others.
    fn break_cycle(&mut self, start: i64) -> Result<()> {
        let cycle = self.find_cycle(start)?;
        let first = cycle[0];
        let waiting = &mut self.state.waiting;
        let awaited_id = waiting.tag_of(first)?;
        let mut ids = Vec::new();
        for &member in cycle.iter().take(MAX_CYCLE_MEMBERS_NAMED).chain([&first]) {
            if let Some(id) = waiting.get(member)?.id {
                ids.push(quoted(id.as_str()));
            }
        }
        let Some(draft) = waiting.remove(first)? else {
            return Ok(());
        };

        let column = if draft.made_from.get().map(Id::folded) == awaited_id {
            "made_from"
        } else if draft.arrangement.parent.get().map(Id::folded) == awaited_id {
            "parent"
        } else {
            "of"
        };
        let message = format!("these links go round in a cycle: {}", ids.join(" → "));
        let problem = Problem::new(ProblemKind::Cycle, message)
            .in_column(column)
            .hint("remove one of the links");
        self.state.add_error(draft.origin, problem);
        self.state.mark_failed(&draft);
        self.retry(self.drafts_waiting_for(&draft)?)
    }

    /// Follows what each draft waits for, from `start`, until a draft repeats. Returns the drafts
    /// of that cycle, of which there is at least one.
    fn find_cycle(&self, start: i64) -> Result<Vec<i64>> {
        let waiting = &self.state.waiting;
        let mut path = Vec::new();
        let mut visited = HashSet::default();
        let mut current = start;
        while visited.insert(current) {
            path.push(current);
            let awaited_id = waiting.tag_of(current)?.unwrap_or_default();
            if let Some(&next) = waiting.ids_with_name(&awaited_id)?.first() {
                current = next;
            }
        }
        Ok(path.into_iter().skip_while(|&id| id != current).collect())
    }
}

/// Returns the folded id by which other drafts refer to this one.
fn folded_id(draft: &Draft) -> Option<String> {
    let id = draft.id.as_ref().or(draft.generated_id.as_ref())?;
    Some(id.folded())
}
