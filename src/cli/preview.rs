//! The `preview` command, which writes one page of a scan as a JPEG.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{CommandContext, CommandStatus};
use super::output_file::{check_output_path, write_output_file};
use crate::error::Result;
use crate::model::file::PreviewSize;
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
    /// The size of the JPEG; a small scan is never enlarged
    #[arg(long, default_value = "preview")]
    size: PreviewSizeArg,
    /// Which page, of a PDF, a multi-page TIFF or of a record's scans
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        value_parser = clap::value_parser!(u32).range(1..)
    )]
    page: u32,
    /// The JPEG to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl PreviewArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;

        let size = match self.size {
            PreviewSizeArg::Thumbnail => PreviewSize::Thumbnail,
            PreviewSizeArg::Preview => PreviewSize::Preview,
            PreviewSizeArg::Research => PreviewSize::Research,
        };
        let (jpeg, audience) = page_preview(&catalog, &self.id, self.page, size.max_side())?;
        check_output_path(&catalog, &self.output, audience)?;
        write_output_file(&self.output, |out| Ok(out.write_all(&jpeg)?))?;
        if context.json {
            let path = self.output.to_string_lossy();
            context.print_json(&serde_json::json!({ "path": path, "bytes": jpeg.len() }))?;
        }
        Ok(CommandStatus::Success)
    }
}
