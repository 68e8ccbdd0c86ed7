//! `history` and `undo`.

use clap::Args;
use serde::Serialize;

use super::context::{Context, DryRun, Status};
use super::terminal::say;
use super::write_report::{self, print_change};
use crate::error::Result;
use crate::model::change::{BatchInfo, Change};
use crate::model::record::Audience;
use crate::model::text::counted;
use crate::tasks::history;
use crate::tasks::write::transaction::MOST_CHANGES_LISTED;

#[derive(Args)]
pub struct History {
    /// A record's id, to see each change to it. Without one, every batch is listed, latest first
    id: Option<String>,
    /// Show what this batch changed
    #[arg(long, value_name = "N", conflicts_with = "id")]
    batch: Option<i64>,
}

#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    info: BatchInfo,
    changes: Vec<Change>,
}

impl History {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(Audience::Staff)?;
        let lines: Vec<Line> = match (&self.id, self.batch) {
            (Some(id), _) => history::of_record(&reader, id)?
                .into_iter()
                .map(|(info, change)| Line {
                    info,
                    changes: vec![change],
                })
                .collect(),
            (_, Some(batch)) => vec![Line {
                info: history::find(&reader, Some(batch))?,
                changes: reader.changes(batch, MOST_CHANGES_LISTED)?,
            }],
            _ => reader
                .batches()?
                .into_iter()
                .map(|info| Line {
                    info,
                    changes: Vec::new(),
                })
                .collect(),
        };
        if lines.is_empty() {
            say("Nothing has been changed yet.");
        }
        for line in &lines {
            if context.json {
                context.object(line)?;
            } else {
                context.line(describe(&line.info))?;
                line.changes
                    .iter()
                    .try_for_each(|change| print_change(context, change))?;
            }
        }
        Ok(Status::Done)
    }
}

fn describe(info: &BatchInfo) -> String {
    let notes = [
        Some(counted(info.touched as u64, "change")),
        info.undoes.map(|batch| format!("reverses batch {batch}")),
        info.undone_by
            .map(|batch| format!("undone by batch {batch}")),
    ];
    let notes = notes.into_iter().flatten().collect::<Vec<_>>().join(", ");
    format!(
        "batch {}  {}  {}  {}  ({notes})",
        info.batch,
        info.local_time(),
        info.who,
        info.what
    )
}

#[derive(Args)]
pub struct Undo {
    /// The batch's number [default: the latest that is neither an undo nor undone]
    batch: Option<i64>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Undo {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let (report, undone) = history::undo(&context.writing(&self.dry_run), self.batch)?;
        let done = undone
            .map(|info| format!("Undid batch {} ({})", info.batch, info.what))
            .unwrap_or_default();
        write_report::print(context, &report, &done)
    }
}
