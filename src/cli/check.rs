//! The `check` command, which checks records and scans against a profile.

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::findings::FindingsPrinter;
use super::selection::SelectionArgs;
use super::terminal::TerminalProgress;
use super::terminal::print_stderr;
use crate::error::Result;
use crate::model::text::{format_count, format_list};
use crate::store::paths::BaseFolder;
use crate::tasks::duplicates;
use crate::tasks::picture_search::PictureSearch;
use crate::views::check;
use crate::views::profile::ActiveProfile;

/// How many findings of each kind are listed without `--all`.
const DEFAULT_FINDINGS_LIMIT: usize = 20;

#[derive(Args)]
pub struct CheckArgs {
    #[command(flatten)]
    filter: SelectionArgs,
    /// ala, lsu, queensland, minnesota, vermont, a FADGI level such as fadgi-prints-3, or a TOML
    /// file [default: the catalog's own]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Check only the scans themselves, not their description
    #[arg(long)]
    scans: bool,
    /// Look instead for the same picture held twice, such as a negative and its print
    #[arg(long, conflicts_with = "scans")]
    duplicates: bool,
    /// List every finding, rather than the first 20 of each kind
    #[arg(long)]
    all: bool,
}

impl CheckArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(self.filter.audience())?;
        let catalog_folder = BaseFolder::new(&catalog.folder());
        let active = ActiveProfile::load(&reader, &catalog_folder, self.profile.as_deref())?;
        let keys = reader.select_in_export_order(&self.filter.selection(&reader)?)?;

        let limit = if self.all {
            usize::MAX
        } else {
            DEFAULT_FINDINGS_LIMIT
        };
        let mut printer = FindingsPrinter::new(limit);
        if self.duplicates {
            let search = PictureSearch::open(&catalog)?;
            if search.needs_rebuild(&reader)? {
                print_stderr(
                    "Some scans can be compared only as a whole; `vracat rebuild` lets negatives and crops be found too.",
                );
            }
            let findings = duplicates::check(&search, &reader, &keys, &TerminalProgress::new())?;
            for finding in findings {
                printer.add(context, finding)?;
            }
            return printer.finish(
                context,
                &format!(
                    "Compared the scans of {}",
                    format_count(keys.len() as u64, "record")
                ),
            );
        }
        if self.scans {
            for finding in check::check_scans(&reader, &keys, &active.profile)? {
                printer.add(context, finding)?;
            }
        } else {
            check::check_records(&reader, &keys, &active, |finding| {
                printer.add(context, finding)
            })?;
        }
        let records = format_count(keys.len() as u64, "record");
        let summary = format!("Checked {records} against {}", active.profile.name);
        let status = printer.finish(context, &summary)?;

        let missing = check::missing_vocabularies(&reader, &active)?;
        if !missing.is_empty() && !self.scans {
            print_stderr(format_args!(
                "Terms were not checked against {}; `vracat vocab load` loads a vocabulary.",
                format_list(&missing, 10)
            ));
        }
        if active.profile.name.starts_with("fadgi") {
            print_stderr(
                "A file's headers can rule a FADGI level out, but never award it: \
                 stars also rest on tone, colour, noise and sharpness.",
            );
        }
        Ok(status)
    }
}
