//! The `history` and `undo` commands.

use clap::Args;
use serde::Serialize;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::print_stderr;
use super::write_report::{self, print_change};
use crate::error::Result;
use crate::model::change::{BatchInfo, Change};
use crate::model::record::Audience;
use crate::model::text::format_count;
use crate::store::Reader;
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
        let batches = self.load_batches(&reader)?;
        if batches.is_empty() {
            print_stderr("Nothing has been changed yet.");
        }
        for batch in &batches {
            if context.json {
                context.print_json(batch)?;
                continue;
            }
            context.print_line(describe_batch(&batch.info))?;
            for change in &batch.changes {
                print_change(context, change)?;
            }
        }
        Ok(CommandStatus::Success)
    }

    fn load_batches(&self, reader: &Reader) -> Result<Vec<BatchWithChanges>> {
        let mut batches = Vec::new();
        if let Some(id) = &self.id {
            for (info, change) in history::record_history(reader, id)? {
                let changes = vec![change];
                batches.push(BatchWithChanges { info, changes });
            }
        } else if let Some(number) = self.batch {
            let info = history::find_batch(reader, Some(number))?;
            let changes = reader.batch_changes(number, MAX_CHANGES_LISTED)?;
            batches.push(BatchWithChanges { info, changes });
        } else {
            for info in reader.batches()? {
                let changes = Vec::new();
                batches.push(BatchWithChanges { info, changes });
            }
        }
        Ok(batches)
    }
}

fn describe_batch(info: &BatchInfo) -> String {
    let mut notes = vec![format_count(info.touched as u64, "change")];
    if let Some(batch) = info.undoes {
        notes.push(format!("reverses batch {batch}"));
    }
    if let Some(batch) = info.undone_by {
        notes.push(format!("undone by batch {batch}"));
    }
    format!(
        "batch {}  {}  {}  {}  ({})",
        info.batch,
        info.local_time(),
        info.who,
        info.what,
        notes.join(", ")
    )
}

#[derive(Args)]
pub struct UndoArgs {
    /// The batch's number [default: the latest that is not an undo and has not been undone]
    batch: Option<i64>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl UndoArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let (report, undone) = history::undo(&context.write_options(&self.dry_run), self.batch)?;
        let summary = undone
            .map(|info| format!("Undid batch {} ({})", info.batch, info.what))
            .unwrap_or_default();
        write_report::print_report(context, &report, &summary)
    }
}
