//! The `init` and `settings` commands, which create and configure a catalog.

use std::collections::BTreeMap;

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::{TerminalProgress, print_stderr};
use super::write_report;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::record::Audience;
use crate::model::settings::{PROFILE, SETTINGS};
use crate::store::Catalog;
use crate::tasks::{sample, settings};

#[derive(Args)]
pub struct InitArgs {
    /// The profile: ala (the default), lsu, queensland, minnesota, vermont, dpla, or a TOML file
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Also write a sample sheet and scans to sample_data, beside the catalog, and import them
    #[arg(long)]
    sample: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl InitArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        if context.catalog_path.exists() {
            context.open_catalog()?;
            let problem = Problem::new(
                ProblemKind::Exists,
                "there is a catalog here already; it was left untouched",
            );
            return Err(problem
                .in_file(&context.catalog_path)
                .hint("for another, give --catalog a new name")
                .into());
        }
        let assignments = match &self.profile {
            Some(name) => vec![format!("{PROFILE}={name}")],
            None => Vec::new(),
        };
        let options = context.write_options(&self.dry_run);
        let sample_sheet = if self.sample && !options.dry_run {
            Some(sample::write_files(&context.catalog_path)?)
        } else {
            None
        };
        let catalog = Catalog::open_or_create(&context.catalog_path)?;
        let report = settings::set(&options, catalog, &assignments)?;
        if report.dry_run && !report.refused {
            let path = context.catalog_path.display();
            print_stderr(format_args!("Dry run: would create the catalog {path}."));
        }
        let sheet = match sample_sheet {
            Some(sheet) if !report.refused => sheet,
            _ => return write_report::print_problems(context, &report),
        };

        let mut report = sample::import_sample(&options, &sheet, &TerminalProgress::new())?;
        report.created_catalog = true;
        let summary = format!("Wrote and imported {}", sheet.display());
        let status = write_report::print_report(context, &report, &summary)?;
        print_stderr(format_args!("Try: {}", context.shell_command(&["serve"])));
        Ok(status)
    }
}

#[derive(Args)]
pub struct SettingsArgs {
    /// Such as profile=lsu or "repository=City Archives"; KEY= clears one. Omit to show all
    #[arg(value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl SettingsArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        if self.assignments.is_empty() {
            print_settings(context, &catalog)?;
            return Ok(CommandStatus::Success);
        }
        let options = context.write_options(&self.dry_run);
        let report = settings::set(&options, catalog, &self.assignments)?;
        write_report::print_report(context, &report, "Done")
    }
}

fn print_settings(context: &mut CommandContext, catalog: &Catalog) -> Result<()> {
    let settings = catalog.read(Audience::Staff)?.settings()?;
    if context.json {
        let values: BTreeMap<_, _> = SETTINGS
            .iter()
            .map(|(name, _)| (name, settings.get(name)))
            .collect();
        return context.print_json(&values);
    }
    let rows = SETTINGS.map(|(name, description)| match settings.get(name) {
        Some(value) => [format!("{name}={value}"), String::new()],
        None => [format!("{name}="), format!("({description})")],
    });
    context.print_table("", &rows)
}
