//! The `export` command, which writes the selected records in one of the export formats.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::context::{CommandContext, CommandStatus};
use super::output_file::{check_output_path, write_output_file};
use super::selection::SelectionArgs;
use super::terminal::{TerminalProgress, print_stderr, print_warnings};
use crate::error::{Error, Result};
use crate::interrupt;
use crate::model::text::format_count;
use crate::store::paths::BaseFolder;
use crate::tasks::export::{
    ExportContext, ExportFormat, ExportPaths, FORMATS, FormatWriter, find_format,
};

fn format_parser() -> impl TypedValueParser<Value = &'static ExportFormat> {
    let names = FORMATS.iter().map(|format| {
        PossibleValue::new(format.name)
            .aliases(format.aliases)
            .help(format.description)
    });
    PossibleValuesParser::new(names).try_map(|name| find_format(&name).ok_or("no such format"))
}

#[derive(Args)]
pub struct ExportArgs {
    #[arg(value_parser = format_parser())]
    format: &'static ExportFormat,
    #[command(flatten)]
    filter: SelectionArgs,
    /// Use this profile rather than the catalog's own. With lsu, a sheet has that profile's columns
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// For ead: write for the DTD rather than the schema
    #[arg(long)]
    dtd: bool,
    /// Write to this file, rather than to standard output. For bagit, a new folder
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl ExportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        if let Some(path) = &self.output {
            self.check_extension(path)?;
        }
        let catalog = context.open_catalog()?;
        if let Some(path) = &self.output {
            check_output_path(&catalog, path, self.filter.audience())?;
        }
        let reader = catalog.read(self.filter.audience())?;
        let selection = self.filter.selection(&reader)?;
        let profile = context.active_profile(&catalog, &reader, self.profile.as_deref())?;
        let paths = ExportPaths {
            sheet_folder: self.output.as_deref().map(BaseFolder::from_parent_of),
            ..ExportPaths::absolute(&catalog)
        };
        let export = ExportContext {
            profile_columns: self.profile.is_some(),
            dtd: self.dtd,
            ..ExportContext::new(&reader, &profile, &paths)
        };
        let exported = match (self.format.write, &self.output) {
            (FormatWriter::File(write), Some(path)) => {
                write_output_file(path, |out| write(&export, &selection, out))?
            }
            (FormatWriter::File(_), None) if !self.is_text() && std::io::stdout().is_terminal() => {
                return Err(Error::usage(
                    "this format cannot be shown in a terminal",
                    format!("add -o FILE.{}", self.format.name),
                ));
            }
            (FormatWriter::File(write), None) => write(&export, &selection, &mut context.out)?,
            (FormatWriter::Folder(write), Some(path)) => {
                interrupt::install_handler();
                write(&export, &selection, path, &TerminalProgress::new())?
            }
            (FormatWriter::Folder(_), None) => {
                return Err(Error::usage(
                    "this format is a folder",
                    "add -o and the name of a new folder",
                ));
            }
        };
        context.flush()?;
        print_warnings(&exported.warnings);
        if let Some(path) = &self.output {
            let count = format_count(exported.count, self.format.unit);
            print_stderr(format_args!("Wrote {count} to {}.", path.display()));
        }
        Ok(CommandStatus::Success)
    }

    fn is_text(&self) -> bool {
        !self.is_workbook() && self.format.name != "pdf"
    }

    fn is_workbook(&self) -> bool {
        self.format.name == "xlsx"
    }

    /// Refuses to name a workbook `.csv`, or anything but a workbook `.xlsx`.
    fn check_extension(&self, path: &Path) -> Result<()> {
        let extension = path.extension().unwrap_or_default();
        let extension = extension.to_string_lossy().to_lowercase();
        let wrong_extension = if self.is_workbook() { "csv" } else { "xlsx" };
        if extension == wrong_extension {
            return Err(Error::usage(
                format!("a file ending in .{extension} would not open in this format"),
                format!("use `export {extension}`, or another ending"),
            ));
        }
        Ok(())
    }
}
