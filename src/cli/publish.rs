//! `publish`.

use std::path::PathBuf;

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::terminal::{Bar, problem};
use crate::error::Result;
use crate::model::text::{counted, grouped};
use crate::tasks::publish::{Published, publish};

#[derive(Args)]
pub struct Publish {
    /// A new or empty folder, or one that was published to before
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The web address that the folder will have. Without it, the base_url setting is used
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Publish {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        crate::interrupt::watch();
        let done = publish(
            &context.open()?,
            &self.folder,
            self.base_url.as_deref(),
            self.dry_run.dry_run,
            &Bar::new(),
        )?;
        if context.json {
            return context.object(&done).map(|()| Status::Done);
        }
        let Published {
            url,
            records,
            files,
            warnings,
            dry_run,
        } = done;
        warnings
            .iter()
            .for_each(|warning| problem("warning", warning));
        context.line(format_args!(
            "{} {}: {} written, {} unchanged, {} removed.",
            if dry_run {
                "Dry run: would publish"
            } else {
                "Published"
            },
            counted(records, "record"),
            counted(files.written, "file"),
            grouped(files.unchanged),
            grouped(files.removed)
        ))?;
        if !dry_run {
            let home = self.folder.join("index.html");
            context.line(format_args!(
                "Open {} to look it over, then copy the folder to {url}",
                home.display()
            ))?;
        }
        Ok(Status::Done)
    }
}
