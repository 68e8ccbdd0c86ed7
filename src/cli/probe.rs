//! `probe`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::context::{CommandContext, CommandStatus};
use super::terminal;
use crate::error::Result;
use crate::model::file::FileFacts;
use crate::model::text::format_number;
use crate::tasks::probe::probe;

#[derive(Args)]
pub struct ProbeArgs {
    /// Image files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

#[derive(Serialize)]
struct ProbeOutput<'a> {
    path: &'a str,
    #[serde(flatten)]
    facts: &'a FileFacts,
}

impl ProbeArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let mut has_faults = false;
        for probed in probe(&self.paths) {
            match probed? {
                Ok((path, facts)) if context.json => context.print_json(&ProbeOutput {
                    path: &path.to_string_lossy(),
                    facts: &facts,
                })?,
                Ok((path, facts)) => {
                    context.print_line(format_args!(
                        "{}\n    {}",
                        path.display(),
                        describe(&facts)
                    ))?;
                    facts.warnings.iter().try_for_each(|warning| {
                        context.print_line(format_args!("    warning: {warning}"))
                    })?;
                }
                Err(problem) => {
                    has_faults = true;
                    if context.json {
                        context.print_json(&serde_json::json!({ "path": problem.file, "error": problem.message, "code": problem.kind }))?;
                    }
                    context.flush()?;
                    terminal::print_problem("error", &problem);
                }
            }
        }
        Ok(CommandStatus::from_has_problems(has_faults))
    }
}

fn describe(facts: &FileFacts) -> String {
    let parts = [
        Some(facts.format.clone()),
        Some(format!("{} x {} pixels", facts.width, facts.height)),
        Some(
            facts
                .resolution()
                .unwrap_or_else(|| "no resolution stated".to_owned()),
        ),
        facts
            .bits_per_sample
            .map(|bits| format!("{bits}-bit {}", facts.color.as_deref().unwrap_or("samples"))),
        facts.compression.as_ref().map(|name| {
            if name == "none" {
                "uncompressed".to_owned()
            } else {
                format!("{name} compression")
            }
        }),
        facts
            .icc_profile
            .as_ref()
            .map(|name| format!("profile \"{name}\"")),
        facts
            .orientation
            .filter(|turn| *turn > 1)
            .map(|turn| format!("orientation {turn}")),
        (facts.pages > 1).then(|| format!("{} pages", facts.pages)),
        Some(format!("{} bytes", format_number(facts.bytes))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
