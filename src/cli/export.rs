//! `export`.

use std::fs::File;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::context::{Context, Status};
use super::selection::Selecting;
use super::terminal::{problem, say};
use crate::atomic_file;
use crate::error::{Error, Result};
use crate::model::record::Audience;
use crate::model::text::counted;
use crate::store::Catalog;
use crate::store::paths::Base;
use crate::tasks::export::{ExportContext, ExportFormat, FORMATS, Paths, find_format};

fn format_parser() -> impl TypedValueParser<Value = &'static ExportFormat> {
    let names = FORMATS.iter().map(|format| {
        PossibleValue::new(format.name)
            .aliases(format.aliases)
            .help(format.description)
    });
    PossibleValuesParser::new(names).try_map(|name| find_format(&name).ok_or("no such format"))
}

#[derive(Args)]
pub struct Export {
    #[arg(value_parser = format_parser())]
    format: &'static ExportFormat,
    #[command(flatten)]
    selecting: Selecting,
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

impl Export {
    pub fn run(self, context: &mut Context) -> Result<Status> {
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
        let catalog = context.open()?;
        self.output
            .iter()
            .try_for_each(|path| check_output(&catalog, path))?;
        let reader = catalog.read(self.selecting.audience())?;
        let selection = self.selecting.selection(&reader)?;
        let house = context.house(&catalog, &reader, self.profile.as_deref())?;
        let paths = Paths {
            catalog: Base::new(&catalog.folder()),
            sheet: self.output.as_deref().map(Base::beside),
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
            Some(path) => write_file(path, |out| write(&export, &selection, out))?,
        };
        context.flush()?;
        exported
            .warnings
            .iter()
            .for_each(|warning| problem("warning", warning));
        self.output.iter().for_each(|path| {
            say(format_args!(
                "Wrote {} to {}.",
                counted(exported.count, self.format.unit),
                path.display()
            ))
        });
        Ok(Status::Done)
    }
}

/// Refuses to write over the catalog or a scan.
pub fn check_output(catalog: &Catalog, path: &Path) -> Result<()> {
    let Ok(real) = path.canonicalize() else {
        return Ok(());
    };
    let is_scan = catalog
        .read(Audience::Staff)?
        .find_file(&Base::new(&catalog.folder()).store(path)?)?
        .is_some();
    if is_scan || catalog.owns(&real) {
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
pub fn write_file<T>(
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
    crate::interrupt::watch();
    atomic_file::write(
        &path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        write_to,
    )
}
