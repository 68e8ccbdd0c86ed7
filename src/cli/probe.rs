//! The `probe` command, which prints the technical details of image files.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::context::{CommandContext, CommandStatus};
use super::terminal;
use crate::error::{Problem, Result};
use crate::model::file::FileFacts;
use crate::model::text::format_number;
use crate::tasks::probe::probe;

#[derive(Args)]
pub struct ProbeArgs {
    /// Images and PDFs, or folders of them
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
        let mut has_problems = false;
        for result in probe(&self.paths) {
            match result? {
                Ok((path, facts)) => print_facts(context, &path, &facts)?,
                Err(problem) => {
                    has_problems = true;
                    print_error(context, &problem)?;
                }
            }
        }
        Ok(CommandStatus::from_has_problems(has_problems))
    }
}

fn print_facts(context: &mut CommandContext, path: &Path, facts: &FileFacts) -> Result<()> {
    if context.json {
        let path = &path.to_string_lossy();
        return context.print_json(&ProbeOutput { path, facts });
    }
    context.print_line(format_args!("{}\n    {}", path.display(), describe(facts)))?;
    for warning in &facts.warnings {
        context.print_line(format_args!("    warning: {warning}"))?;
    }
    Ok(())
}

fn print_error(context: &mut CommandContext, problem: &Problem) -> Result<()> {
    if context.json {
        context.print_json(&serde_json::json!({
            "path": problem.file,
            "error": problem.message,
            "code": problem.kind,
        }))?;
    }
    context.flush()?;
    terminal::print_problem("error", problem);
    Ok(())
}

fn describe(facts: &FileFacts) -> String {
    let mut parts = vec![facts.format.clone()];
    parts.extend(facts.pdf_a.iter().map(|claim| format!("claims {claim}")));
    if let Some([width, height]) = facts.page_cm {
        parts.push(format!("{width:.1} x {height:.1} cm"));
    }
    if facts.width > 0 {
        parts.push(format!("{} x {} pixels", facts.width, facts.height));
        parts.push(
            facts
                .resolution()
                .unwrap_or_else(|| "no resolution stated".to_owned()),
        );
    }
    if let Some(bits) = facts.bits_per_sample {
        let color = facts.color.as_deref().unwrap_or("samples");
        parts.push(format!("{bits}-bit {color}"));
    }
    match facts.compression.as_deref() {
        Some("none") => parts.push("uncompressed".to_owned()),
        Some(name) => parts.push(format!("{name} compression")),
        None => {}
    }
    if let Some(name) = &facts.icc_profile {
        parts.push(format!("profile \"{name}\""));
    }
    if let Some(orientation) = facts.orientation
        && orientation > 1
    {
        parts.push(format!("orientation {orientation}"));
    }
    if facts.pages > 1 {
        parts.push(format!("{} pages", facts.pages));
    }
    parts.push(format!("{} bytes", format_number(facts.bytes)));
    parts.join(", ")
}
