//! The one routine that applies drafts to the store.
//!
//! Rows may come in any order, but a record is written only after those that it hangs from, since
//! what it inherits decides what it stores. So a draft whose `of`, `made_from` or `parent` has not
//! come yet waits on disk until it does. Other links, and the shelves of boxes, are settled at
//! the end, when every row has had its say.

mod access;
mod arrangement;
mod files;
mod housing;
pub mod links;
mod matching;
mod record;
mod state;
mod takeover;
mod targets;
mod values;

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
pub use matching::scan_id;
pub use state::{AppliedRecord, ApplyOptions, InputSource, RecordOutcome};
use state::{ApplyPhase, ApplyState, NotApplied};

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, Origin};
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::record::RecordKey;
use crate::model::text::quoted;
use crate::store::Batch;
use crate::tasks::report::Report;

pub struct Applier<'r, 'b>(ApplyState<'r, 'b>);

impl<'r, 'b> Applier<'r, 'b> {
    pub fn new(
        batch: &'r mut Batch<'b>,
        report: &'r mut Report,
        rules: &'r ApplyOptions,
    ) -> Result<Self> {
        ApplyState::new(batch, report, rules).map(Self)
    }

    /// Reports what the reader found in a row.
    pub fn report_input_problems(&mut self, origin: Origin, notes: InputProblems) {
        notes
            .errors
            .into_iter()
            .for_each(|error| self.0.add_error(origin, error));
        notes
            .warnings
            .into_iter()
            .for_each(|warning| self.0.warn(origin, warning));
    }

    /// Applies the draft, now or when its turn comes. A fault in it goes to the report.
    pub fn apply(&mut self, draft: &Draft) -> Result<()> {
        targets::collect_reverse_links(&mut self.0, draft)?;
        let released = self.attempt(draft)?;
        self.release(released)
    }

    /// Settles everything that was waiting, and counts. Any error in a draft refuses the whole batch.
    /// Returns the records that the drafts were about.
    pub fn finish(mut self) -> Result<HashMap<RecordKey, AppliedRecord>> {
        self.0.phase = ApplyPhase::Retrying;
        loop {
            let waiting = self.0.waiting.len();
            self.release(self.0.waiting.item_ids()?)?;
            if self.0.waiting.len() >= waiting {
                break;
            }
        }
        self.0.phase = ApplyPhase::Final;
        self.release(self.0.waiting.item_ids()?)?;
        while let Some(&first) = self.0.waiting.item_ids()?.first() {
            self.break_cycle(first)?;
        }
        links::apply_deferred(&mut self.0)?;
        housing::apply_deferred(&mut self.0)?;
        takeover::take_over_scans_by_folder(&mut self.0)?;
        self.0.write_summary().map(|()| self.0.applied)
    }

    /// Tries waiting drafts again, and then those that were waiting for them.
    fn release(&mut self, tickets: Vec<i64>) -> Result<()> {
        let mut tickets = VecDeque::from(tickets);
        while let Some(ticket) = tickets.pop_front() {
            if let Some(draft) = self.0.waiting.remove(ticket)? {
                tickets.extend(self.attempt(&draft)?);
            }
        }
        Ok(())
    }

    /// Returns the tickets of the drafts that need wait no longer.
    fn attempt(&mut self, draft: &Draft) -> Result<Vec<i64>> {
        let run = &mut self.0;
        match record::apply_draft(run, draft) {
            Ok(()) => {}
            Err(NotApplied::Wait(awaited)) => {
                run.waiting
                    .push(name(draft).as_deref(), awaited.as_deref(), draft)?;
                return Ok(Vec::new());
            }
            Err(NotApplied::Reported) => run.mark_failed(draft),
            Err(NotApplied::Error(error)) => {
                run.add_error(draft.origin, error.into_refusal()?);
                run.mark_failed(draft);
            }
        }
        if run.waiting.len() == 0 {
            Ok(Vec::new())
        } else {
            self.waiting_for(draft)
        }
    }

    fn waiting_for(&self, draft: &Draft) -> Result<Vec<i64>> {
        name(draft).map_or(Ok(Vec::new()), |name| self.0.waiting.ids_with_tag(&name))
    }

    /// What still waits is in a cycle or hangs from one. Follows the waits to it, and refuses it.
    fn break_cycle(&mut self, mut ticket: i64) -> Result<()> {
        let waiting = &mut self.0.waiting;
        let mut path = Vec::new();
        let mut visited = HashSet::default();
        while visited.insert(ticket) {
            path.push(ticket);
            let awaited = waiting.tag_of(ticket)?.unwrap_or_default();
            ticket = waiting
                .ids_with_name(&awaited)?
                .first()
                .copied()
                .unwrap_or(ticket);
        }
        let awaited = waiting.tag_of(ticket)?;
        let mut cycle = Vec::new();
        for member in path
            .iter()
            .skip_while(|member| **member != ticket)
            .take(10)
            .chain([&ticket])
        {
            cycle.extend(waiting.get(*member)?.id.map(|id| quoted(id.as_str())));
        }
        let Some(draft) = waiting.remove(ticket)? else {
            return Ok(());
        };
        let links = [
            ("made_from", &draft.made_from),
            ("parent", &draft.arrangement.parent),
        ];
        let column = links
            .iter()
            .find(|(_, link)| link.get().map(Id::folded) == awaited)
            .map_or("of", |link| link.0);
        let problem = Problem::new(
            ProblemKind::Cycle,
            format!("these links go round in a cycle: {}", cycle.join(" → ")),
        );
        self.0.add_error(
            draft.origin,
            problem.in_column(column).hint("remove one of the links"),
        );
        self.0.mark_failed(&draft);
        self.release(self.waiting_for(&draft)?)
    }
}

/// What other drafts call this one.
fn name(draft: &Draft) -> Option<String> {
    draft
        .id
        .as_ref()
        .or(draft.generated_id.as_ref())
        .map(Id::folded)
}
