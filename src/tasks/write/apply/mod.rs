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
mod run;
mod takeover;
mod targets;
mod values;

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
pub use matching::scan_id;
pub use run::{Outcome, Rules, Seen, Source};
use run::{Phase, Run, Stop};

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, Origin};
use crate::model::id::Id;
use crate::model::input_problems::Notes;
use crate::model::record::Key;
use crate::model::text::quoted;
use crate::store::Batch;
use crate::tasks::report::Report;

pub struct Applier<'r, 'b>(Run<'r, 'b>);

impl<'r, 'b> Applier<'r, 'b> {
    pub fn new(batch: &'r mut Batch<'b>, report: &'r mut Report, rules: &'r Rules) -> Result<Self> {
        Run::new(batch, report, rules).map(Self)
    }

    /// Reports what the reader found in a row.
    pub fn note(&mut self, origin: Origin, notes: Notes) {
        notes
            .errors
            .into_iter()
            .for_each(|error| self.0.error(origin, error));
        notes
            .warnings
            .into_iter()
            .for_each(|warning| self.0.warn(origin, warning));
    }

    /// Applies the draft, now or when its turn comes. A fault in it goes to the report.
    pub fn offer(&mut self, draft: &Draft) -> Result<()> {
        targets::note_claims(&mut self.0, draft)?;
        let released = self.attempt(draft)?;
        self.release(released)
    }

    /// Settles everything that was waiting, and counts. Any error in a draft refuses the whole batch.
    /// Returns the records that the drafts were about.
    pub fn finish(mut self) -> Result<HashMap<Key, Seen>> {
        self.0.phase = Phase::Settling;
        loop {
            let waiting = self.0.waiting.len();
            self.release(self.0.waiting.tickets()?)?;
            if self.0.waiting.len() >= waiting {
                break;
            }
        }
        self.0.phase = Phase::Last;
        self.release(self.0.waiting.tickets()?)?;
        while let Some(&first) = self.0.waiting.tickets()?.first() {
            self.break_cycle(first)?;
        }
        links::settle(&mut self.0)?;
        housing::settle(&mut self.0)?;
        takeover::settle(&mut self.0)?;
        self.0.sum_up().map(|()| self.0.seen)
    }

    /// Tries waiting drafts again, and then those that were waiting for them.
    fn release(&mut self, tickets: Vec<i64>) -> Result<()> {
        let mut tickets = VecDeque::from(tickets);
        while let Some(ticket) = tickets.pop_front() {
            if let Some(draft) = self.0.waiting.take(ticket)? {
                tickets.extend(self.attempt(&draft)?);
            }
        }
        Ok(())
    }

    /// Returns the tickets of the drafts that need wait no longer.
    fn attempt(&mut self, draft: &Draft) -> Result<Vec<i64>> {
        let run = &mut self.0;
        match record::apply(run, draft) {
            Ok(()) => {}
            Err(Stop::Wait(awaited)) => {
                run.waiting
                    .push(name(draft).as_deref(), awaited.as_deref(), draft)?;
                return Ok(Vec::new());
            }
            Err(Stop::Reported) => run.note_failure(draft),
            Err(Stop::Error(error)) => {
                run.error(draft.origin, error.into_refusal()?);
                run.note_failure(draft);
            }
        }
        if run.waiting.len() == 0 {
            Ok(Vec::new())
        } else {
            self.waiting_for(draft)
        }
    }

    fn waiting_for(&self, draft: &Draft) -> Result<Vec<i64>> {
        name(draft).map_or(Ok(Vec::new()), |name| self.0.waiting.tagged(&name))
    }

    /// What still waits is in a cycle or hangs from one. Follows the waits to it, and refuses it.
    fn break_cycle(&mut self, mut ticket: i64) -> Result<()> {
        let waiting = &mut self.0.waiting;
        let mut path = Vec::new();
        let mut visited = HashSet::default();
        while visited.insert(ticket) {
            path.push(ticket);
            let awaited = waiting.tag_of(ticket)?.unwrap_or_default();
            ticket = waiting.named(&awaited)?.first().copied().unwrap_or(ticket);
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
        let Some(draft) = waiting.take(ticket)? else {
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
        self.0.error(
            draft.origin,
            problem.in_column(column).hint("remove one of the links"),
        );
        self.0.note_failure(&draft);
        self.release(self.waiting_for(&draft)?)
    }
}

/// What other drafts call this one.
fn name(draft: &Draft) -> Option<String> {
    draft.id.as_ref().or(draft.made_id.as_ref()).map(Id::folded)
}
