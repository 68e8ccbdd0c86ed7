//! Prints the report of a command that writes.

use super::context::{CommandContext, CommandStatus};
use super::terminal::{self, print_stderr};
use crate::error::Result;
use crate::model::change::{Change, ChangeAction};
use crate::model::text::{format_number, one_line};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::MAX_CHANGES_LISTED;

/// Turns a refusal into a report, so that scripts get one even if no batch was started.
pub fn report_or_refusal(result: Result<Report>) -> Result<Report> {
    match result {
        Ok(report) => Ok(report),
        Err(error) => Ok(Report::from_refusal(error.into_refusal()?)),
    }
}

/// Prints the result of a write that needs no summary of its own.
pub fn print_write_result(
    context: &mut CommandContext,
    result: Result<Report>,
) -> Result<CommandStatus> {
    print_report(context, &report_or_refusal(result)?, "Done")
}

/// Prints the problems, the changes and a summary line that starts with `summary_prefix`.
pub fn print_report(
    context: &mut CommandContext,
    report: &Report,
    summary_prefix: &str,
) -> Result<CommandStatus> {
    let status = print_problems(context, report)?;
    if !context.json && !report.refused {
        for change in &report.changes {
            print_change(context, change)?;
        }
        if report.changes.len() == MAX_CHANGES_LISTED {
            let limit = format_number(MAX_CHANGES_LISTED as u64);
            context.print_line(format_args!("Only the first {limit} changes are listed."))?;
        }
        context.print_line(summary(report, summary_prefix))?;
        if let Some(sentence) = report.made_public_sentence() {
            context.print_line(sentence)?;
        }
    }
    context.flush()?;
    Ok(status)
}

/// Prints the warnings and errors and, with `--json`, the report itself.
pub fn print_problems(context: &mut CommandContext, report: &Report) -> Result<CommandStatus> {
    terminal::print_warnings(&report.warnings);
    for error in &report.errors {
        terminal::print_problem("error", error);
    }
    if report.created_catalog {
        let path = context.catalog_path.display();
        print_stderr(format_args!("Created the catalog {path}."));
    }
    if context.json {
        context.print_json(report)?;
    }
    Ok(CommandStatus::from_has_problems(!report.errors.is_empty()))
}

fn summary(report: &Report, prefix: &str) -> String {
    let counts = report.counts_summary();
    if report.dry_run {
        return format!("Dry run: {counts}. Nothing was stored.");
    }
    match report.batch {
        Some(batch) => format!("{prefix}: {counts} (batch {batch})."),
        None => format!("Nothing to change: {counts}."),
    }
}

pub fn print_change(context: &mut CommandContext, change: &Change) -> Result<()> {
    let verb = match change.action {
        ChangeAction::Created => "create",
        ChangeAction::Updated => "update",
        ChangeAction::Deleted => "delete",
    };
    if change.name == change.id {
        context.print_line(format_args!("{verb} {}", change.id))?;
    } else {
        context.print_line(format_args!(
            "{verb} {} ({})",
            change.id,
            one_line(&change.name)
        ))?;
    }
    let is_update = change.action == ChangeAction::Updated;
    for difference in &change.fields {
        // The line above already gives the id of a created or deleted record.
        if !is_update && difference.field == "id" {
            continue;
        }
        let text = match (&difference.old, &difference.new) {
            (Some(old), Some(new)) => format!("\"{old}\" → \"{new}\""),
            (Some(old), None) if is_update => format!("cleared (was \"{old}\")"),
            (None, Some(new)) if is_update => format!("(empty) → \"{new}\""),
            (Some(text), None) | (None, Some(text)) => text.clone(),
            (None, None) => String::new(),
        };
        let indented = text.replace('\n', "\n        ");
        context.print_line(format_args!("    {}: {indented}", difference.field))?;
    }
    Ok(())
}
