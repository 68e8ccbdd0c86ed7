//! The `reproduce` command, which makes copies of scans to give to a researcher.

use std::io::BufWriter;
use std::path::PathBuf;

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::output_file::{check_output_path, write_output_file};
use super::terminal::{TerminalProgress, print_stderr, print_warnings};
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::reproduction::ReproductionFormat;
use crate::model::record::{Audience, RecordKey};
use crate::model::text::format_count;
use crate::store::Catalog;
use crate::tasks::previews::PreviewCache;
use crate::tasks::reproduce::{
    ReproductionOptions, closed_scan_warnings, find_pages, write_reproductions,
};
use crate::{atomic_file, interrupt};

#[derive(Args)]
pub struct ReproduceArgs {
    /// Scans, or records that have scans
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    /// The longer side; without it, the full size. A scan is never enlarged
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(1..))]
    size: Option<u32>,
    /// Only this page. Without it, a picture is of the first page, and a zip has all
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    page: Option<u32>,
    /// Put TIFFs in a zip, rather than JPEGs
    #[arg(long)]
    tiff: bool,
    /// A .jpg or a .tif; or a .zip, for several with a citation sheet
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl ReproduceArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let extension = self
            .output
            .extension()
            .unwrap_or_default()
            .to_string_lossy();
        let is_zip = extension.eq_ignore_ascii_case("zip");
        let format = match ReproductionFormat::from_extension(&extension) {
            Some(_) if self.ids.len() > 1 => {
                return Err(Error::usage(
                    "several records cannot go in one picture",
                    "end the file's name with .zip",
                ));
            }
            Some(ReproductionFormat::Jpeg) if self.tiff => {
                return Err(Error::usage(
                    "--tiff is for a zip",
                    "end the file's name with .tif or .zip",
                ));
            }
            Some(format) => format,
            None if is_zip && self.tiff => ReproductionFormat::Tiff,
            None if is_zip => ReproductionFormat::Jpeg,
            None => {
                return Err(Error::usage(
                    "the file's name does not say which format to write",
                    "end it with .jpg, .tif or .zip",
                ));
            }
        };
        let options = ReproductionOptions {
            format,
            max_side: self.size,
        };

        let catalog = context.open_catalog()?;
        let mut sources = find_pages(&catalog, &self.record_keys(&catalog)?)?;
        let page_count = format_count(sources.len() as u64, "page");
        if let Some(page) = self.page {
            if page as usize > sources.len() {
                let problem = Problem::new(
                    ProblemKind::NoPreview,
                    format!("there is no page {page}, only {page_count}"),
                );
                return Err(problem.hint("give --page a lower number").into());
            }
            sources = vec![sources.swap_remove(page as usize - 1)];
        } else if !is_zip && sources.len() > 1 {
            print_stderr(format_args!(
                "This is the first of {page_count}. For another, add --page; for all, write a .zip."
            ));
            sources.truncate(1);
        }
        let warnings = closed_scan_warnings(&sources);
        let audience = if warnings.is_empty() {
            Audience::Public
        } else {
            Audience::Staff
        };
        check_output_path(&catalog, &self.output, audience)?;

        let cache = PreviewCache::new(&catalog);
        if is_zip {
            interrupt::install_handler();
            atomic_file::write(&self.output, |file| {
                write_reproductions(
                    &cache,
                    &sources,
                    options,
                    BufWriter::new(file),
                    &TerminalProgress::new(),
                )
            })?;
        } else {
            let bytes = sources[0].encode(&cache, options)?;
            write_output_file(&self.output, |out| Ok(out.write_all(&bytes)?))?;
        }
        print_warnings(&warnings);
        let path = self.output.to_string_lossy();
        if context.json {
            context.print_json(&serde_json::json!({ "path": path, "pictures": sources.len() }))?;
        } else {
            print_stderr(format_args!(
                "Wrote {} to {path}.",
                format_count(sources.len() as u64, "picture")
            ));
        }
        Ok(CommandStatus::Success)
    }

    fn record_keys(&self, catalog: &Catalog) -> Result<Vec<RecordKey>> {
        let reader = catalog.read(Audience::Staff)?;
        self.ids
            .iter()
            .map(|id| reader.require_record(id))
            .collect()
    }
}
