//! Prints findings: for scripts as they come, and for people by kind, summed up by code.

use std::collections::BTreeMap;

use super::context::{CommandContext, CommandStatus};
use super::terminal::print_stderr;
use crate::error::Result;
use crate::model::finding::{Finding, Severity};
use crate::model::text::{format_count, format_number};

pub struct FindingsPrinter {
    max_per_group: usize,
    /// By severity, code and field: how many there are, and the first of them.
    groups: BTreeMap<(Severity, &'static str, String), (u64, Vec<Finding>)>,
}

impl FindingsPrinter {
    pub fn new(most: usize) -> Self {
        Self {
            max_per_group: most,
            groups: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, context: &mut CommandContext, finding: Finding) -> Result<()> {
        let (count, first) = self
            .groups
            .entry((finding.severity, finding.kind.code(), finding.field.clone()))
            .or_default();
        *count += 1;
        if context.json {
            return context.print_json(&finding);
        }
        first.extend((first.len() < self.max_per_group).then_some(finding));
        Ok(())
    }

    pub fn finish(self, context: &mut CommandContext, done: &str) -> Result<CommandStatus> {
        let mut by_code: BTreeMap<(Severity, &str), u64> = BTreeMap::new();
        for ((severity, code, field), (count, first)) in &self.groups {
            *by_code.entry((*severity, code)).or_default() += count;
            let Some(Finding { hint, .. }) = first.first() else {
                continue;
            };
            context.print_line(format_args!(
                "{code} ({field}): {}",
                format_count(*count, noun(*severity))
            ))?;
            for Finding {
                id, file, message, ..
            } in first
            {
                let file = file
                    .as_ref()
                    .filter(|file| !message.contains(*file) && !file.ends_with(id.as_str()));
                context.print_line(format_args!(
                    "  {id}{}: {message}",
                    file.map(|file| format!(" ({file})")).unwrap_or_default()
                ))?;
            }
            if let more @ 1.. = count - first.len() as u64 {
                context.print_line(format_args!(
                    "  and {} more; --all lists them",
                    format_number(more)
                ))?;
            }
            context.print_line(format_args!("  hint: {hint}"))?;
        }
        context.flush()?;
        match by_code.values().sum() {
            0 => print_stderr(format_args!("{done}: nothing is wrong.")),
            all => print_stderr(format_args!("{done}: {}.", format_count(all, "finding"))),
        }
        by_code.iter().for_each(|((severity, code), count)| {
            print_stderr(format_args!(
                "{:>9}  {code} ({})",
                format_number(*count),
                noun(*severity)
            ))
        });
        Ok(CommandStatus::from_has_problems(
            by_code
                .keys()
                .any(|(severity, _)| *severity == Severity::Error),
        ))
    }
}

fn noun(severity: Severity) -> &'static str {
    if severity == Severity::Error {
        "error"
    } else {
        "warning"
    }
}
