//! `history` and `undo`.

use clap::Args;
use serde::Serialize;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::print_stderr;
use super::write_report::{self, print_change};
use crate::error::Result;
use crate::model::change::{BatchInfo, Change};
use crate::model::record::Audience;
use crate::model::text::format_count;
use crate::tasks::history;
use crate::tasks::write::transaction::MAX_CHANGES_LISTED;

#[derive(Args)]
pub struct HistoryArgs {
    /// A record's id, to see each change to it. Without one, every batch is listed, latest first
    id: Option<String>,
    /// Show what this batch changed
    #[arg(long, value_name = "N", conflicts_with = "id")]
    batch: Option<i64>,
}

#[derive(Serialize)]
struct BatchWithChanges {
    #[serde(flatten)]
    info: BatchInfo,
    changes: Vec<Change>,
}

impl HistoryArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(Audience::Staff)?;
        let lines: Vec<BatchWithChanges> = match (&self.id, self.batch) {
            (Some(id), _) => history::record_history(&reader, id)?
                .into_iter()
                .map(|(info, change)| BatchWithChanges {
                    info,
                    changes: vec![change],
                })
                .collect(),
            (_, Some(batch)) => vec![BatchWithChanges {
                info: history::find_batch(&reader, Some(batch))?,
                changes: reader.batch_changes(batch, MAX_CHANGES_LISTED)?,
            }],
            _ => reader
                .batches()?
                .into_iter()
                .map(|info| BatchWithChanges {
                    info,
                    changes: Vec::new(),
                })
                .collect(),
        };
        if lines.is_empty() {
            print_stderr("Nothing has been changed yet.");
        }
        for line in &lines {
            if context.json {
                context.print_json(line)?;
            } else {
                context.print_line(describe(&line.info))?;
                line.changes
                    .iter()
                    .try_for_each(|change| print_change(context, change))?;
            }
        }
        Ok(CommandStatus::Success)
    }
}

fn describe(info: &BatchInfo) -> String {
    let notes = [
        Some(format_count(info.touched as u64, "change")),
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
pub struct UndoArgs {
    /// The batch's number [default: the latest that is neither an undo nor undone]
    batch: Option<i64>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl UndoArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let (report, undone) = history::undo(&context.write_options(&self.dry_run), self.batch)?;
        let done = undone
            .map(|info| format!("Undid batch {} ({})", info.batch, info.what))
            .unwrap_or_default();
        write_report::print_report(context, &report, &done)
    }
}
