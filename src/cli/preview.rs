//! `preview`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{CommandContext, CommandStatus};
use super::export::{check_output_path, write_output_file};
use crate::error::Result;
use crate::model::file;
use crate::tasks::previews::page_preview;

#[derive(Clone, Copy, ValueEnum)]
enum PreviewSizeArg {
    /// 400 pixels on the longer side
    Thumbnail,
    /// 1600 pixels
    Preview,
    /// 3000 pixels
    Research,
}

#[derive(Args)]
pub struct PreviewArgs {
    /// A scan, or a record that has scans
    id: String,
    /// How large; a small scan is never enlarged
    #[arg(long, default_value = "preview")]
    size: PreviewSizeArg,
    /// Which page, of a multi-page TIFF or of a record's scans
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    page: u32,
    /// The JPEG to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl PreviewArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        check_output_path(&catalog, &self.output)?;
        let jpeg = page_preview(
            &catalog,
            &self.id,
            self.page,
            file::PreviewSize::ALL[self.size as usize].max_side(),
        )?;
        write_output_file(&self.output, |out| Ok(out.write_all(&jpeg)?))?;
        if context.json {
            context.print_json(
                &serde_json::json!({ "path": self.output.to_string_lossy(), "bytes": jpeg.len() }),
            )?;
        }
        Ok(CommandStatus::Success)
    }
}
