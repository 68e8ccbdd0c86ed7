//! Prints findings: for scripts as they come, and for people by kind, summed up by code.

use std::collections::BTreeMap;

use super::context::{Context, Status};
use super::terminal::say;
use crate::error::Result;
use crate::model::finding::{Finding, Severity};
use crate::model::text::{counted, grouped};

pub struct Findings {
    most: usize,
    /// By severity, code and field: how many there are, and the first of them.
    groups: BTreeMap<(Severity, &'static str, String), (u64, Vec<Finding>)>,
}

impl Findings {
    pub fn listing(most: usize) -> Self {
        Self {
            most,
            groups: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, context: &mut Context, finding: Finding) -> Result<()> {
        let (count, first) = self
            .groups
            .entry((finding.severity, finding.kind.code(), finding.field.clone()))
            .or_default();
        *count += 1;
        if context.json {
            return context.object(&finding);
        }
        first.extend((first.len() < self.most).then_some(finding));
        Ok(())
    }

    pub fn finish(self, context: &mut Context, done: &str) -> Result<Status> {
        let mut by_code: BTreeMap<(Severity, &str), u64> = BTreeMap::new();
        for ((severity, code, field), (count, first)) in &self.groups {
            *by_code.entry((*severity, code)).or_default() += count;
            let Some(Finding { hint, .. }) = first.first() else {
                continue;
            };
            context.line(format_args!(
                "{code} ({field}): {}",
                counted(*count, noun(*severity))
            ))?;
            for Finding {
                id, file, message, ..
            } in first
            {
                let file = file
                    .as_ref()
                    .filter(|file| !message.contains(*file) && !file.ends_with(id.as_str()));
                context.line(format_args!(
                    "  {id}{}: {message}",
                    file.map(|file| format!(" ({file})")).unwrap_or_default()
                ))?;
            }
            if let more @ 1.. = count - first.len() as u64 {
                context.line(format_args!(
                    "  and {} more; --all lists them",
                    grouped(more)
                ))?;
            }
            context.line(format_args!("  hint: {hint}"))?;
        }
        context.flush()?;
        match by_code.values().sum() {
            0 => say(format_args!("{done}: nothing is wrong.")),
            all => say(format_args!("{done}: {}.", counted(all, "finding"))),
        }
        by_code.iter().for_each(|((severity, code), count)| {
            say(format_args!(
                "{:>9}  {code} ({})",
                grouped(*count),
                noun(*severity)
            ))
        });
        Ok(Status::unless(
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
