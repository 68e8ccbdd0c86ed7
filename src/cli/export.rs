//! `export`.

use std::fs::File;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::context::{CommandContext, CommandStatus};
use super::selection::SelectionArgs;
use super::terminal::{print_problem, print_stderr};
use crate::atomic_file;
use crate::error::{Error, Result};
use crate::model::record::Audience;
use crate::model::text::format_count;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::tasks::export::{ExportContext, ExportFormat, ExportPaths, FORMATS, find_format};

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
    selecting: SelectionArgs,
    /// Follow this profile rather than the catalog's own. With lsu, a sheet has that profile's columns
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// For ead: write for the DTD rather than the schema
    #[arg(long)]
    dtd: bool,
    /// Write to this file, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl ExportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let is_workbook = self.format.name == "xlsx";
        let ending = self
            .output
            .as_deref()
            .and_then(Path::extension)
            .map(|ending| ending.to_string_lossy().to_lowercase());
        if let Some(ending) = ending.filter(|ending| {
            ["csv", "xlsx"].contains(&ending.as_str()) && (ending == "xlsx") != is_workbook
        }) {
            return Err(Error::usage(
                format!("a file ending in .{ending} would not open in this format"),
                format!("use `export {ending}`, or another ending"),
            ));
        }
        let catalog = context.open_catalog()?;
        self.output
            .iter()
            .try_for_each(|path| check_output_path(&catalog, path))?;
        let reader = catalog.read(self.selecting.audience())?;
        let selection = self.selecting.selection(&reader)?;
        let house = context.active_profile(&catalog, &reader, self.profile.as_deref())?;
        let paths = ExportPaths {
            catalog_folder: BaseFolder::new(&catalog.folder()),
            sheet_folder: self.output.as_deref().map(BaseFolder::from_parent_of),
        };
        let export = ExportContext {
            profile_columns: self.profile.is_some(),
            dtd: self.dtd,
            ..ExportContext::new(&reader, &house, &paths)
        };
        let write = self.format.write;
        let exported = match &self.output {
            None if is_workbook && std::io::stdout().is_terminal() => {
                return Err(Error::usage(
                    "a workbook cannot be shown in a terminal",
                    "add -o FILE.xlsx",
                ));
            }
            None => write(&export, &selection, &mut context.out)?,
            Some(path) => write_output_file(path, |out| write(&export, &selection, out))?,
        };
        context.flush()?;
        exported
            .warnings
            .iter()
            .for_each(|warning| print_problem("warning", warning));
        self.output.iter().for_each(|path| {
            print_stderr(format_args!(
                "Wrote {} to {}.",
                format_count(exported.count, self.format.unit),
                path.display()
            ))
        });
        Ok(CommandStatus::Success)
    }
}

/// Refuses to write over the catalog or a scan.
pub fn check_output_path(catalog: &Catalog, path: &Path) -> Result<()> {
    let Ok(real) = path.canonicalize() else {
        return Ok(());
    };
    let is_scan = catalog
        .read(Audience::Staff)?
        .find_by_path(&BaseFolder::new(&catalog.folder()).to_stored_path(path)?)?
        .is_some();
    if is_scan || catalog.owns_path(&real) {
        let what = if is_scan {
            "a recorded scan"
        } else {
            "part of the catalog"
        };
        return Err(Error::usage(
            format!("{} is {what}", path.display()),
            "give -o another name",
        ));
    }
    Ok(())
}

/// Writes a file whole or not at all, so that a failure never costs the one that was there.
pub fn write_output_file<T>(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let failed = |cause: std::io::Error| Error::writing(path, &cause);
    let write_to = |file: &File| {
        let mut out = BufWriter::new(file);
        let outcome = write(&mut out)?;
        out.flush().map_err(failed).map(|()| outcome)
    };
    // A device or a pipe cannot be replaced, only written to.
    if path.exists() && !path.is_file() {
        return write_to(&File::create(path).map_err(failed)?);
    }
    crate::interrupt::install_handler();
    atomic_file::write(
        &path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        write_to,
    )
}
