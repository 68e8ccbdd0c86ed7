//! `preview`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{Context, Status};
use super::export::{check_output, write_file};
use crate::error::Result;
use crate::model::file;
use crate::tasks::previews::preview;

#[derive(Clone, Copy, ValueEnum)]
enum Size {
    /// 400 pixels on the longer side
    Thumbnail,
    /// 1600 pixels
    Preview,
    /// 3000 pixels
    Research,
}

#[derive(Args)]
pub struct Preview {
    /// A scan, or a record that has scans
    id: String,
    /// How large; a small scan is never enlarged
    #[arg(long, default_value = "preview")]
    size: Size,
    /// Which page, of a multi-page TIFF or of a record's scans
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    page: u32,
    /// The JPEG to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Preview {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        check_output(&catalog, &self.output)?;
        let jpeg = preview(
            &catalog,
            &self.id,
            self.page,
            file::Size::ALL[self.size as usize].longest(),
        )?;
        write_file(&self.output, |out| Ok(out.write_all(&jpeg)?))?;
        if context.json {
            context.object(
                &serde_json::json!({ "path": self.output.to_string_lossy(), "bytes": jpeg.len() }),
            )?;
        }
        Ok(Status::Done)
    }
}
