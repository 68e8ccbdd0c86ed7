//! `check`.

use clap::Args;

use super::context::{Context, Status};
use super::findings::Findings;
use super::selection::Selecting;
use super::terminal::say;
use crate::error::Result;
use crate::model::text::{counted, listed};
use crate::store::paths::Base;
use crate::views::check;
use crate::views::profile::House;

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    selecting: Selecting,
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

impl Check {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(self.selecting.audience())?;
        let house = House::open(
            &reader,
            &Base::new(&catalog.folder()),
            self.profile.as_deref(),
        )?;
        let keys = reader.in_order(&self.selecting.selection(&reader)?)?;
        let mut findings = Findings::listing(if self.all { usize::MAX } else { 20 });
        let take = |finding| findings.add(context, finding);
        match self.scans {
            true => check::of_scans(&reader, &keys, &house.profile)?
                .into_iter()
                .try_for_each(take)?,
            false => check::check(&reader, &keys, &house, take)?,
        }
        let done = format!(
            "Checked {} against {}",
            counted(keys.len() as u64, "record"),
            house.profile.name
        );
        let status = findings.finish(context, &done)?;
        if let unloaded @ [_, ..] = &check::unloaded(&reader, &house)?[..]
            && !self.scans
        {
            say(format_args!(
                "Terms were not held against {}; `vracat vocab load` loads a vocabulary.",
                listed(unloaded, 10)
            ));
        }
        if house.profile.name.starts_with("fadgi") {
            say(
                "A file's headers can rule a FADGI level out, but never award it: stars also rest on tone, colour, noise and sharpness.",
            );
        }
        Ok(status)
    }
}
