//! `init` and `settings`.

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::{TerminalProgress, align_columns, print_stderr};
use super::write_report;
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::record::Audience;
use crate::model::settings::{PROFILE, SETTINGS};
use crate::store::Catalog;
use crate::tasks::sample;
use crate::tasks::settings::set;

#[derive(Args)]
pub struct InitArgs {
    /// The house rules: ala (the default), lsu, queensland, minnesota, vermont, or a TOML file
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Also write the sample sheet and its scans to sample_data, beside the catalog, and import them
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
        let assignments: Vec<String> = self
            .profile
            .iter()
            .map(|name| format!("{PROFILE}={name}"))
            .collect();
        let writing = context.write_options(&self.dry_run);
        let sheet = (self.sample && !writing.dry_run)
            .then(|| sample::write_files(&context.catalog_path))
            .transpose()?;
        let report = set(
            &writing,
            Catalog::open_or_create(&context.catalog_path)?,
            &assignments,
        )?;
        if report.dry_run && !report.refused {
            print_stderr(format_args!(
                "Dry run: would create the catalog {}.",
                context.catalog_path.display()
            ));
        }
        let Some(sheet) = sheet.filter(|_| !report.refused) else {
            return write_report::print_problems(context, &report);
        };
        let mut report = sample::import_sample(&writing, &sheet, &TerminalProgress::new())?;
        report.created_catalog = true;
        let status = write_report::print_report(
            context,
            &report,
            &format!("Wrote and imported {}", sheet.display()),
        )?;
        print_stderr(format_args!("Try: {}", context.shell_command(&["serve"])));
        Ok(status)
    }
}

#[derive(Args)]
pub struct SettingsArgs {
    /// Such as profile=lsu or "repository=City Archives"; KEY= clears one. With none, all are shown
    #[arg(value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl SettingsArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        if !self.assignments.is_empty() {
            return write_report::print_report(
                context,
                &set(
                    &context.write_options(&self.dry_run),
                    catalog,
                    &self.assignments,
                )?,
                "Done",
            );
        }
        let settings = catalog.read(Audience::Staff)?.settings()?;
        if context.json {
            let all: std::collections::BTreeMap<_, _> = SETTINGS
                .iter()
                .map(|(name, _)| (name, settings.get(name)))
                .collect();
            return context.print_json(&all).map(|()| CommandStatus::Success);
        }
        let line = |(name, about): &(&str, &str)| match settings.get(name) {
            Some(text) => [format!("{name}={text}"), String::new()],
            None => [format!("{name}="), format!("({about})")],
        };
        align_columns(&SETTINGS.each_ref().map(line))
            .iter()
            .try_for_each(|line| context.print_line(line))?;
        Ok(CommandStatus::Success)
    }
}
