//! `export`.

use std::fs::File;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::context::{Context, Status};
use super::search::Selecting;
use super::terminal::say;
use crate::error::{Error, Result};
use crate::model::text::counted;
use crate::tasks::export::{Format, Paths, export};
use crate::tasks::paths::Base;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The native sheet, which can be edited and imported again
    Csv,
    /// The same as a workbook, in which Excel leaves every cell as it is
    Xlsx,
    /// A JSON record on each line, as `show --json` prints it
    Jsonl,
}

#[derive(Args)]
pub struct Export {
    format: Kind,
    #[command(flatten)]
    selecting: Selecting,
    /// Write to this file, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Export {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let format = match self.format {
            Kind::Csv => Format::Csv,
            Kind::Xlsx => Format::Xlsx,
            Kind::Jsonl => Format::Jsonl,
        };
        let catalog = context.open()?;
        let reader = catalog.read(self.selecting.audience())?;
        let selection = self.selecting.selection(&reader)?;
        let paths = Paths { catalog: Base::new(&catalog.folder()), sheet: self.output.as_deref().map(Base::beside) };
        match &self.output {
            None if format == Format::Xlsx && std::io::stdout().is_terminal() => {
                return Err(Error::usage("a workbook cannot be shown in a terminal", "add -o FILE.xlsx"));
            }
            None => _ = export(&reader, &selection, format, &paths, &mut context.out)?,
            Some(path) => {
                let count = write_file(context, path, |out| export(&reader, &selection, format, &paths, out))?;
                say(format_args!("Wrote {} to {}.", counted(count, "record"), path.display()));
            }
        }
        Ok(Status::Done)
    }
}

/// Writes a file whole or not at all, so that a failure never costs the one that was there.
pub fn write_file<T>(
    context: &Context,
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let real = path.canonicalize().ok();
    if real.is_some() && real == context.catalog.canonicalize().ok() {
        return Err(Error::usage(format!("{} is the catalog itself", path.display()), "give -o another name"));
    }
    let failed = |cause: std::io::Error| Error::writing(path, &cause.kind());
    let write_to = |file: &File| {
        let mut out = BufWriter::new(file);
        let outcome = write(&mut out)?;
        out.flush().map_err(failed).map(|()| outcome)
    };
    // A device or a pipe cannot be replaced, only written to.
    if path.exists() && !path.is_file() {
        return write_to(&File::create(path).map_err(failed)?);
    }
    let path = real.as_deref().unwrap_or(path);
    let unfinished =
        tempfile::Builder::new().make_in(Base::beside(path).folder(), |at| File::create_new(at)).map_err(failed)?;
    let outcome = write_to(unfinished.as_file())?;
    unfinished.persist(path).map_err(|cause| failed(cause.error))?;
    Ok(outcome)
}
