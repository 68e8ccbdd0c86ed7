//! Prints the findings of `check` and `verify`.
//!
//! JSON is printed as each finding arrives. Text is printed at the end, grouped by code and field.

use std::collections::BTreeMap;

use super::context::{CommandContext, CommandStatus};
use super::terminal::print_stderr;
use crate::error::Result;
use crate::model::finding::{Finding, Severity};
use crate::model::text::{format_count, format_number};

pub struct FindingsPrinter {
    max_per_group: usize,
    /// Keyed by severity, code and field.
    groups: BTreeMap<(Severity, &'static str, String), PrintedGroup>,
}

#[derive(Default)]
struct PrintedGroup {
    count: u64,
    /// The first findings of the group, which will be listed. Empty with `--json`.
    listed: Vec<Finding>,
}

impl FindingsPrinter {
    pub fn new(max_per_group: usize) -> Self {
        Self {
            max_per_group,
            groups: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, context: &mut CommandContext, finding: Finding) -> Result<()> {
        let key = (finding.severity, finding.kind.code(), finding.field.clone());
        let group = self.groups.entry(key).or_default();
        group.count += 1;
        if context.json {
            return context.print_json(&finding);
        }
        if group.listed.len() < self.max_per_group {
            group.listed.push(finding);
        }
        Ok(())
    }

    /// Prints the groups, a line that starts with `summary_prefix`, and the total for each code.
    pub fn finish(
        self,
        context: &mut CommandContext,
        summary_prefix: &str,
    ) -> Result<CommandStatus> {
        let mut totals: BTreeMap<(Severity, &str), u64> = BTreeMap::new();
        for ((severity, code, _), group) in &self.groups {
            *totals.entry((*severity, code)).or_default() += group.count;
            group.print(context)?;
        }
        context.flush()?;

        let total: u64 = totals.values().sum();
        if total == 0 {
            print_stderr(format_args!("{summary_prefix}: nothing is wrong."));
        } else {
            let findings = format_count(total, "finding");
            print_stderr(format_args!("{summary_prefix}: {findings}."));
        }
        for ((severity, code), count) in &totals {
            let count = format_number(*count);
            let severity = severity_name(*severity);
            print_stderr(format_args!("{count:>9}  {code} ({severity})"));
        }
        let has_errors = totals
            .keys()
            .any(|(severity, _)| *severity == Severity::Error);
        Ok(CommandStatus::from_has_problems(has_errors))
    }
}

impl PrintedGroup {
    fn print(&self, context: &mut CommandContext) -> Result<()> {
        let Some(first) = self.listed.first() else {
            return Ok(());
        };
        let code = first.kind.code();
        let count = format_count(self.count, severity_name(first.severity));
        context.print_line(format_args!("{code} ({}): {count}", first.field))?;
        for finding in &self.listed {
            context.print_line(format_args!("  {}", describe_finding(finding)))?;
        }
        let omitted = self.count - self.listed.len() as u64;
        if omitted > 0 {
            let omitted = format_number(omitted);
            context.print_line(format_args!("  and {omitted} more; --all lists them"))?;
        }
        context.print_line(format_args!("  hint: {}", first.hint))
    }
}

/// The file is named only if neither the id nor the message already names it.
fn describe_finding(finding: &Finding) -> String {
    let Finding { id, message, .. } = finding;
    match &finding.file {
        Some(file) if !message.contains(file) && !file.ends_with(id.as_str()) => {
            format!("{id} ({file}): {message}")
        }
        _ => format!("{id}: {message}"),
    }
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}
