//! Prints the report of a command that writes.

use super::context::{CommandContext, CommandStatus};
use super::terminal::{self, print_stderr};
use crate::error::Result;
use crate::model::change::{Change, ChangeAction};
use crate::model::text::format_number;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::MAX_CHANGES_LISTED;

/// A refusal that came before any batch is still a report, so that scripts always get one.
pub fn report_or_refusal(outcome: Result<Report>) -> Result<Report> {
    outcome.or_else(|error| Ok(Report::from_refusal(error.into_refusal()?)))
}

/// Prints the problems, the changes and the counts. `done` opens the line of counts.
pub fn print_report(
    context: &mut CommandContext,
    report: &Report,
    done: &str,
) -> Result<CommandStatus> {
    let status = print_problems(context, report)?;
    if !context.json && !report.refused {
        report
            .changes
            .iter()
            .try_for_each(|change| print_change(context, change))?;
        if report.changes.len() == MAX_CHANGES_LISTED {
            context.print_line(format_args!(
                "Only the first {} changes are listed.",
                format_number(MAX_CHANGES_LISTED as u64)
            ))?;
        }
        context.print_line(summary(report, done))?;
        if let Some(sentence) = report.made_public_sentence() {
            context.print_line(sentence)?;
        }
    }
    context.flush().map(|()| status)
}

/// Prints the messages, and for scripts the report itself.
pub fn print_problems(context: &mut CommandContext, report: &Report) -> Result<CommandStatus> {
    report
        .warnings
        .iter()
        .for_each(|warning| terminal::print_problem("warning", warning));
    report
        .errors
        .iter()
        .for_each(|error| terminal::print_problem("error", error));
    if report.created_catalog {
        print_stderr(format_args!(
            "Created the catalog {}.",
            context.catalog_path.display()
        ));
    }
    if context.json {
        context.print_json(report)?;
    }
    Ok(CommandStatus::from_has_problems(!report.errors.is_empty()))
}

fn summary(report: &Report, done: &str) -> String {
    let counts = report.counts_summary();
    match report.batch {
        _ if report.dry_run => format!("Dry run: {counts}. Nothing was stored."),
        Some(batch) => format!("{done}: {counts} (batch {batch})."),
        None => format!("Nothing to change: {counts}."),
    }
}

pub fn print_change(context: &mut CommandContext, change: &Change) -> Result<()> {
    let verb = match change.action {
        ChangeAction::Created => "create",
        ChangeAction::Updated => "update",
        ChangeAction::Deleted => "delete",
    };
    context.print_line(format_args!("{verb} {}", change.id))?;
    let is_news = |field: &str| change.action == ChangeAction::Updated || field != "id";
    for difference in change
        .fields
        .iter()
        .filter(|difference| is_news(&difference.field))
    {
        let text = match (&difference.old, &difference.new) {
            (Some(old), Some(new)) => format!("\"{old}\" → \"{new}\""),
            (Some(old), None) if change.action == ChangeAction::Updated => {
                format!("cleared (was \"{old}\")")
            }
            (None, Some(new)) if change.action == ChangeAction::Updated => {
                format!("(empty) → \"{new}\"")
            }
            (old, new) => old.clone().or(new.clone()).unwrap_or_default(),
        };
        context.print_line(format_args!(
            "    {}: {}",
            difference.field,
            text.replace('\n', "\n        ")
        ))?;
    }
    Ok(())
}
