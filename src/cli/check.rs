//! `check`.

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::findings::FindingsPrinter;
use super::selection::SelectionArgs;
use super::terminal::print_stderr;
use crate::error::Result;
use crate::model::text::{format_count, format_list};
use crate::store::paths::BaseFolder;
use crate::views::check;
use crate::views::profile::ActiveProfile;

#[derive(Args)]
pub struct CheckArgs {
    #[command(flatten)]
    selecting: SelectionArgs,
    /// ala, lsu, queensland, minnesota, vermont, one such as fadgi-prints-3, or a TOML file [default: the catalog's own]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Only what is wrong with the scans themselves, and not with their description
    #[arg(long)]
    scans: bool,
    /// List every finding, rather than the first 20 of each kind
    #[arg(long)]
    all: bool,
}

impl CheckArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(self.selecting.audience())?;
        let house = ActiveProfile::load(
            &reader,
            &BaseFolder::new(&catalog.folder()),
            self.profile.as_deref(),
        )?;
        let keys = reader.select_in_export_order(&self.selecting.selection(&reader)?)?;
        let mut findings = FindingsPrinter::new(if self.all { usize::MAX } else { 20 });
        let take = |finding| findings.add(context, finding);
        match self.scans {
            true => check::check_scans(&reader, &keys, &house.profile)?
                .into_iter()
                .try_for_each(take)?,
            false => check::check_records(&reader, &keys, &house, take)?,
        }
        let done = format!(
            "Checked {} against {}",
            format_count(keys.len() as u64, "record"),
            house.profile.name
        );
        let status = findings.finish(context, &done)?;
        if let unloaded @ [_, ..] = &check::missing_vocabularies(&reader, &house)?[..]
            && !self.scans
        {
            print_stderr(format_args!(
                "Terms were not held against {}; `vracat vocab load` loads a vocabulary.",
                format_list(unloaded, 10)
            ));
        }
        if house.profile.name.starts_with("fadgi") {
            print_stderr(
                "A file's headers can rule a FADGI level out, but never award it: stars also rest on tone, colour, noise and sharpness.",
            );
        }
        Ok(status)
    }
}
