//! `import`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::edit::assignments;
use super::terminal::{self, Bar, aligned, say};
use super::write_report::{self, or_refusal};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::formats::input::{Input, Standard};
use crate::formats::sheet::Sheet;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::mapping::Map;
use crate::formats::sheet::table::Overrides;
use crate::model::id::Id;
use crate::model::location::level_name;
use crate::model::text::counted;
use crate::tasks::import::{Options, import};
use crate::tasks::report::Report;

#[derive(Args)]
pub struct Import {
    /// CSV, tab-delimited text, xlsx, xls or ods; or VRA Core 4 or EAD XML
    #[arg(required = true, value_name = "FILE")]
    sheets: Vec<PathBuf>,
    /// Look beneath this folder for scans that are not where the sheet says
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// Let rows change the records that have their ids. An empty cell clears its field
    #[arg(long)]
    update: bool,
    /// Put this before every id, to keep apart two sheets that use the same ids
    #[arg(long, value_name = "TEXT")]
    id_prefix: Option<String>,
    /// Give this to every row that has nothing of its own there
    #[arg(long, value_name = "FIELD=TEXT")]
    set: Vec<String>,
    /// Where box numbers start again: series (the default), sub_group, group or collection
    #[arg(long, value_name = "LEVEL", value_parser = box_scope)]
    box_scope: Option<String>,
    /// Import the good rows, and write the rest to SHEET.rejected.csv with their reasons
    #[arg(long)]
    skip_bad: bool,
    /// Refuse any row that would add a shortfall against the profile, as `check` reports them
    #[arg(long)]
    strict: bool,
    /// Be strict about this profile rather than the catalog's own
    #[arg(long, value_name = "NAME", requires = "strict")]
    profile: Option<String>,
    #[command(flatten)]
    dry_run: DryRun,
    /// Say where the columns go with this map
    #[arg(long, value_name = "FILE", help_heading = "Reading the sheet")]
    map: Option<PathBuf>,
    /// Save the mapping as a map to edit, and import nothing
    #[arg(long, value_name = "FILE", help_heading = "Reading the sheet")]
    write_map: Option<PathBuf>,
    /// The text's encoding, such as utf-8, windows-1252 or mac-roman
    #[arg(long, value_name = "NAME", help_heading = "Reading the sheet")]
    encoding: Option<String>,
    /// What parts the cells: comma, semicolon, tab, pipe, or the character itself
    #[arg(long, value_name = "NAME", value_parser = delimiter, help_heading = "Reading the sheet")]
    delimiter: Option<u8>,
    /// The worksheet of a workbook, by name or number
    #[arg(long, value_name = "NAME", help_heading = "Reading the sheet")]
    sheet: Option<String>,
    /// The row that holds the headings
    #[arg(long, value_name = "N", help_heading = "Reading the sheet")]
    header_row: Option<u32>,
    /// The records are in columns, with the headings down the side
    #[arg(long, help_heading = "Reading the sheet")]
    transpose: bool,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.to_lowercase().as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | b"\\t" => Ok(b'\t'),
        b"pipe" => Ok(b'|'),
        [byte] if !matches!(byte, b'"' | b'\r' | b'\n' | b' ') => Ok(*byte),
        _ => Err("write comma, semicolon, tab, pipe, or a single character"),
    }
}

fn box_scope(text: &str) -> Result<String, &'static str> {
    let levels = [
        "collection",
        "fonds",
        "accession",
        "group",
        "sub_group",
        "series",
        "subseries",
    ];
    Some(level_name(text))
        .filter(|level| levels.contains(&level.as_str()))
        .ok_or("write series, sub_group, group or collection")
}

impl Import {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        if let Some(path) = &self.write_map {
            return self.save_map(path).map(|()| Status::Done);
        }
        let report = or_refusal(self.import(context))?;
        let (bad, good) = (
            report.bad_rows.len() as u64,
            report.rows.saturating_sub(report.bad_rows.len() as u64),
        );
        let is_xml = |path: &PathBuf| {
            path.extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("xml"))
        };
        let noun = if self.sheets.iter().all(is_xml) {
            "record"
        } else {
            "row"
        };
        let status = write_report::print(
            context,
            &report,
            &format!("Imported {}", counted(good, noun)),
        )?;
        let rows = if report.errors.len() == 1 {
            "row"
        } else {
            "rows"
        };
        match (report.refused, &report.id) {
            (true, _) if bad > 0 && good > 0 && !self.skip_bad => {
                say(format_args!(
                    "Nothing was imported. Fix the {rows}, or pass --skip-bad to import the other {good}."
                ));
            }
            (true, _) => say("Nothing was imported."),
            (false, Some(id)) if report.batch.is_some() && !context.json && report.created > 0 => {
                context.line(format_args!(
                    "Try: {}",
                    context.command(&["trace", id.as_str()])
                ))?;
            }
            _ => {}
        }
        for path in &report.rejects {
            say(format_args!(
                "Left out {}: mend and import {}.",
                counted(bad, "row"),
                path.display()
            ));
        }
        Ok(status)
    }

    fn import(&self, context: &Context) -> Result<Report> {
        let id_prefix = self
            .id_prefix
            .as_deref()
            .filter(|prefix| !prefix.is_empty())
            .map(Id::parse)
            .transpose()?;
        let options = Options {
            files: self.files.clone(),
            fences: Vec::new(),
            update: self.update,
            id_prefix: id_prefix
                .map(|prefix| prefix.to_string())
                .unwrap_or_default(),
            box_scope: self.box_scope.clone(),
            skip_bad: self.skip_bad,
            strict: self.strict,
            profile: self.profile.clone(),
        };
        import(
            &context.writing(&self.dry_run),
            &mut self.open()?,
            &options,
            &Bar::new(),
        )
    }

    /// Opens each sheet, and says how it is being read.
    fn open(&self) -> Result<Vec<Input>> {
        let map = self.map.as_deref().map(Map::read).transpose()?;
        let constants = assignments(&self.set)?;
        let overrides = Overrides {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter,
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            transpose: self.transpose,
        };
        self.sheets
            .iter()
            .map(|path| Input::open(path, &overrides, map.as_ref(), &constants).inspect(describe))
            .collect()
    }

    fn save_map(&self, path: &Path) -> Result<()> {
        let [Input::Sheet(sheet)] = &self.open()?[..] else {
            return Err(Error::usage(
                "--write-map takes one sheet",
                "name only one; XML needs no map",
            ));
        };
        // The map quotes the sheet's headings, which a wrong guess would garble.
        for warning in &sheet.table.warnings {
            if warning.kind == ProblemKind::DoubtfulEncoding {
                terminal::problem("warning", warning);
            }
        }
        let mut file = match File::create_new(path) {
            Ok(file) => file,
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
                let message = "this file exists already, and may have been edited";
                let problem = Problem::new(ProblemKind::Exists, message)
                    .in_file(path)
                    .hint("delete it, or give --write-map another name");
                return Err(problem.into());
            }
            Err(cause) => return Err(Error::writing(path, &cause)),
        };
        let toml = sheet
            .mapping
            .to_toml(&sheet.table.captions, &sheet.table.sample);
        file.write_all(toml.as_bytes())
            .map_err(|cause| Error::writing(path, &cause))?;
        say(format_args!(
            "Wrote {0}, and imported nothing. Edit it, then import with --map {0}.",
            path.display()
        ));
        Ok(())
    }
}

fn describe(input: &Input) {
    let Sheet {
        table,
        mapping,
        rows,
        ..
    } = match input {
        Input::Sheet(sheet) => &**sheet,
        Input::Xml(xml) => {
            let standard = if matches!(xml.standard, Standard::Ead(_)) {
                "an EAD finding aid"
            } else {
                "VRA Core 4"
            };
            return say(format_args!(
                "{}: {standard} in {}; {}.",
                xml.path.display(),
                xml.encoding_name,
                counted(input.rows(), "record")
            ));
        }
    };
    say(format_args!(
        "{}: {}; {}.",
        table.path.display(),
        table.detected.join(", "),
        counted(*rows, "row")
    ));
    let is_own_name = |at: &usize| {
        Column::from_heading(&mapping.names[*at])
            .is_some_and(|own| own.name() == mapping.rules[*at].to_string())
    };
    let is_used = |at: &usize| mapping.filled.as_ref().is_none_or(|filled| filled[*at]);
    let (used, empty): (Vec<usize>, Vec<usize>) = (0..mapping.rules.len()).partition(is_used);
    if used.iter().all(is_own_name) && mapping.joins.is_empty() {
        return say("Its headings are all the catalog's own.");
    }
    let kind = mapping
        .recognised
        .as_ref()
        .map(|name| format!(", by the map for {name}"))
        .unwrap_or_default();
    say(format_args!(
        "Its columns go to these fields{kind} (--write-map saves this to edit):"
    ));
    let short = |name: &String| {
        if name.chars().count() > 44 {
            name.chars().take(43).chain(['…']).collect()
        } else {
            name.clone()
        }
    };
    let mut lines: Vec<[String; 2]> = used
        .iter()
        .map(|at| {
            [
                short(&mapping.names[*at]),
                format!("→ {}", mapping.rules[*at]),
            ]
        })
        .collect();
    lines.extend(
        mapping
            .joins
            .iter()
            .map(|join| [join.template(&mapping.names), format!("→ {}", join.to)]),
    );
    lines.extend(mapping.constants.iter().map(|constant| {
        [
            format!("\"{}\"", constant.text),
            format!("→ {}", constant.name),
        ]
    }));
    aligned(&lines)
        .iter()
        .for_each(|line| say(format_args!("  {}", line.trim_end())));
    if !empty.is_empty() {
        say(format_args!(
            "  and {}",
            counted(empty.len() as u64, "empty column")
        ));
    }
}
