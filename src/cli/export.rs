//! `export`.

use std::fs::File;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::context::{Context, Status};
use super::selection::Selecting;
use super::terminal::{problem, say};
use crate::atomic_file;
use crate::error::{Error, Result};
use crate::model::record::Audience;
use crate::model::text::counted;
use crate::store::Catalog;
use crate::store::paths::Base;
use crate::tasks::export::{Format, Paths, export};

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// The native sheet, which can be edited and imported again
    Csv,
    /// The same as a workbook, in which Excel leaves every cell as it is
    Xlsx,
    /// A JSON record on each line, as `show --json` prints it
    Jsonl,
    /// Each file's checksum and path, for `sha256sum -c`
    #[value(aliases = ["sha256", "manifest"])]
    Sha256sum,
    /// VRA Core 4 XML, which can be imported again
    Vra,
    /// An EAD 2002 finding aid for one collection
    Ead,
    /// Dublin Core, by the profile's crosswalk
    Dc,
    /// MARC 21, by the profile's crosswalk
    #[value(alias = "marc")]
    Marcxml,
}

#[derive(Args)]
pub struct Export {
    format: Kind,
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
        let is_workbook = matches!(self.format, Kind::Xlsx);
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
        let format = match self.format {
            Kind::Csv | Kind::Xlsx => Format::Sheet {
                is_workbook,
                is_native: self.profile.is_none() || house.profile.sheet.is_empty(),
            },
            Kind::Jsonl => Format::Jsonl,
            Kind::Sha256sum => Format::Manifest,
            Kind::Vra => Format::Vra,
            Kind::Ead => Format::Ead { is_dtd: self.dtd },
            Kind::Dc => Format::Dc,
            Kind::Marcxml => Format::Marc,
        };
        let paths = Paths {
            catalog: Base::new(&catalog.folder()),
            sheet: self.output.as_deref().map(Base::beside),
        };
        let exported = match &self.output {
            None if is_workbook && std::io::stdout().is_terminal() => {
                return Err(Error::usage(
                    "a workbook cannot be shown in a terminal",
                    "add -o FILE.xlsx",
                ));
            }
            None => export(
                &reader,
                &house,
                &selection,
                format,
                &paths,
                &mut context.out,
            )?,
            Some(path) => write_file(path, |out| {
                export(&reader, &house, &selection, format, &paths, out)
            })?,
        };
        context.flush()?;
        exported
            .warnings
            .iter()
            .for_each(|warning| problem("warning", warning));
        let noun = if format == Format::Manifest {
            "checksum"
        } else {
            "record"
        };
        self.output.iter().for_each(|path| {
            say(format_args!(
                "Wrote {} to {}.",
                counted(exported.count, noun),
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
