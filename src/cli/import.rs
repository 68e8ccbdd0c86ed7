//! `import`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::parse_assignments;
use super::terminal::{self, TerminalProgress, align_columns, print_stderr};
use super::write_report::{self, report_or_refusal};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::formats::input::{ImportFile, XmlRecordReader};
use crate::formats::sheet::SheetReader;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::mapping::MapFile;
use crate::formats::sheet::table::FormatOverrides;
use crate::model::id::Id;
use crate::model::location::normalize_level;
use crate::model::text::format_count;
use crate::tasks::import::{ImportOptions, import};
use crate::tasks::report::Report;

#[derive(Args)]
pub struct ImportArgs {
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
    dry_run: DryRunArgs,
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
    Some(normalize_level(text))
        .filter(|level| levels.contains(&level.as_str()))
        .ok_or("write series, sub_group, group or collection")
}

impl ImportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        if let Some(path) = &self.write_map {
            return self.save_map(path).map(|()| CommandStatus::Success);
        }
        let report = report_or_refusal(self.import(context))?;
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
        let status = write_report::print_report(
            context,
            &report,
            &format!("Imported {}", format_count(good, noun)),
        )?;
        let rows = if report.errors.len() == 1 {
            "row"
        } else {
            "rows"
        };
        match (report.refused, &report.id) {
            (true, _) if bad > 0 && good > 0 && !self.skip_bad => {
                print_stderr(format_args!(
                    "Nothing was imported. Fix the {rows}, or pass --skip-bad to import the other {good}."
                ));
            }
            (true, _) => print_stderr("Nothing was imported."),
            (false, Some(id)) if report.batch.is_some() && !context.json && report.created > 0 => {
                context.print_line(format_args!(
                    "Try: {}",
                    context.shell_command(&["trace", id.as_str()])
                ))?;
            }
            _ => {}
        }
        for path in &report.rejects {
            print_stderr(format_args!(
                "Left out {}: mend and import {}.",
                format_count(bad, "row"),
                path.display()
            ));
        }
        Ok(status)
    }

    fn import(&self, context: &CommandContext) -> Result<Report> {
        let id_prefix = self
            .id_prefix
            .as_deref()
            .filter(|prefix| !prefix.is_empty())
            .map(Id::parse)
            .transpose()?;
        let options = ImportOptions {
            files_folder: self.files.clone(),
            allowed_folders: Vec::new(),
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
            &context.write_options(&self.dry_run),
            &mut self.open()?,
            &options,
            &TerminalProgress::new(),
        )
    }

    /// Opens each sheet, and says how it is being read.
    fn open(&self) -> Result<Vec<ImportFile>> {
        let map = self.map.as_deref().map(MapFile::read).transpose()?;
        let constants = parse_assignments(&self.set)?;
        let overrides = FormatOverrides {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter,
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            transpose: self.transpose,
        };
        self.sheets
            .iter()
            .map(|path| {
                ImportFile::open(path, &overrides, map.as_ref(), &constants).inspect(describe)
            })
            .collect()
    }

    fn save_map(&self, path: &Path) -> Result<()> {
        let [ImportFile::Sheet(sheet)] = &self.open()?[..] else {
            return Err(Error::usage(
                "--write-map takes one sheet",
                "name only one; XML needs no map",
            ));
        };
        // The map quotes the sheet's headings, which a wrong guess would garble.
        for warning in &sheet.table.warnings {
            if warning.kind == ProblemKind::DoubtfulEncoding {
                terminal::print_problem("warning", warning);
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
        print_stderr(format_args!(
            "Wrote {0}, and imported nothing. Edit it, then import with --map {0}.",
            path.display()
        ));
        Ok(())
    }
}

fn describe(input: &ImportFile) {
    let SheetReader {
        table,
        mapping,
        row_count: rows,
        ..
    } = match input {
        ImportFile::Sheet(sheet) => &**sheet,
        ImportFile::Xml(xml) => {
            let standard = if matches!(xml.reader, XmlRecordReader::Ead(_)) {
                "an EAD finding aid"
            } else {
                "VRA Core 4"
            };
            return print_stderr(format_args!(
                "{}: {standard} in {}; {}.",
                xml.path.display(),
                xml.encoding_name,
                format_count(input.row_count(), "record")
            ));
        }
    };
    print_stderr(format_args!(
        "{}: {}; {}.",
        table.path.display(),
        table.format_description.join(", "),
        format_count(*rows, "row")
    ));
    let is_own_name = |at: &usize| {
        Column::from_heading(&mapping.column_names[*at])
            .is_some_and(|own| own.name() == mapping.rules[*at].to_string())
    };
    let is_used = |at: &usize| {
        mapping
            .non_empty_columns
            .as_ref()
            .is_none_or(|filled| filled[*at])
    };
    let (used, empty): (Vec<usize>, Vec<usize>) = (0..mapping.rules.len()).partition(is_used);
    if used.iter().all(is_own_name) && mapping.joins.is_empty() {
        return print_stderr("Its headings are all the catalog's own.");
    }
    let kind = mapping
        .built_in_map_name
        .as_ref()
        .map(|name| format!(", by the map for {name}"))
        .unwrap_or_default();
    print_stderr(format_args!(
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
                short(&mapping.column_names[*at]),
                format!("→ {}", mapping.rules[*at]),
            ]
        })
        .collect();
    lines.extend(mapping.joins.iter().map(|join| {
        [
            join.template(&mapping.column_names),
            format!("→ {}", join.target),
        ]
    }));
    lines.extend(mapping.constants.iter().map(|constant| {
        [
            format!("\"{}\"", constant.text),
            format!("→ {}", constant.name),
        ]
    }));
    align_columns(&lines)
        .iter()
        .for_each(|line| print_stderr(format_args!("  {}", line.trim_end())));
    if !empty.is_empty() {
        print_stderr(format_args!(
            "  and {}",
            format_count(empty.len() as u64, "empty column")
        ));
    }
}
