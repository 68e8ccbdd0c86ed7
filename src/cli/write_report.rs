//! Prints the report of a command that writes.

use super::context::{Context, Status};
use super::terminal::{self, say};
use crate::error::Result;
use crate::model::change::{Action, Change};
use crate::model::text::grouped;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::MOST_CHANGES_LISTED;

/// A refusal that came before any batch is still a report, so that scripts always get one.
pub fn or_refusal(outcome: Result<Report>) -> Result<Report> {
    outcome.or_else(|error| Ok(Report::refusal(error.into_refusal()?)))
}

/// Prints the problems, the changes and the counts. `done` opens the line of counts.
pub fn print(context: &mut Context, report: &Report, done: &str) -> Result<Status> {
    let status = print_problems(context, report)?;
    if !context.json && !report.refused {
        report
            .changes
            .iter()
            .try_for_each(|change| print_change(context, change))?;
        if report.changes.len() == MOST_CHANGES_LISTED {
            context.line(format_args!(
                "Only the first {} changes are listed.",
                grouped(MOST_CHANGES_LISTED as u64)
            ))?;
        }
        context.line(summary(report, done))?;
        if let Some(sentence) = report.made_public_sentence() {
            context.line(sentence)?;
        }
    }
    context.flush().map(|()| status)
}

/// Prints the messages, and for scripts the report itself.
pub fn print_problems(context: &mut Context, report: &Report) -> Result<Status> {
    report
        .warnings
        .iter()
        .for_each(|warning| terminal::problem("warning", warning));
    report
        .errors
        .iter()
        .for_each(|error| terminal::problem("error", error));
    if report.started_catalog {
        say(format_args!(
            "Created the catalog {}.",
            context.catalog.display()
        ));
    }
    if context.json {
        context.object(report)?;
    }
    Ok(Status::unless(!report.errors.is_empty()))
}

fn summary(report: &Report, done: &str) -> String {
    let counts = report.counts();
    match report.batch {
        _ if report.dry_run => format!("Dry run: {counts}. Nothing was stored."),
        Some(batch) => format!("{done}: {counts} (batch {batch})."),
        None => format!("Nothing to change: {counts}."),
    }
}

pub fn print_change(context: &mut Context, change: &Change) -> Result<()> {
    let verb = match change.action {
        Action::Created => "create",
        Action::Updated => "update",
        Action::Deleted => "delete",
    };
    context.line(format_args!("{verb} {}", change.id))?;
    let is_news = |field: &str| change.action == Action::Updated || field != "id";
    for difference in change
        .fields
        .iter()
        .filter(|difference| is_news(&difference.field))
    {
        let text = match (&difference.old, &difference.new) {
            (Some(old), Some(new)) => format!("\"{old}\" → \"{new}\""),
            (Some(old), None) if change.action == Action::Updated => {
                format!("cleared (was \"{old}\")")
            }
            (None, Some(new)) if change.action == Action::Updated => format!("(empty) → \"{new}\""),
            (old, new) => old.clone().or(new.clone()).unwrap_or_default(),
        };
        context.line(format_args!(
            "    {}: {}",
            difference.field,
            text.replace('\n', "\n        ")
        ))?;
    }
    Ok(())
}
