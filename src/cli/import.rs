//! The `import` command, which imports records from spreadsheets and XML files.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::parse_assignments;
use super::terminal::{self, TerminalProgress, align_columns, print_stderr, truncate};
use super::write_report::{self, report_or_refusal};
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::input::{ImportFile, XmlRecordReader};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::mapping::{MapFile, SheetMapping};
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
    /// Search this folder for scans that are not where the sheet says
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// Update existing records that have the same ids. An empty cell clears its field
    #[arg(long)]
    update: bool,
    /// Put this before every id, to keep apart two sheets that use the same ids
    #[arg(long, value_name = "TEXT")]
    id_prefix: Option<String>,
    /// A default for every row that has no value in this field
    #[arg(long, value_name = "FIELD=TEXT")]
    set: Vec<String>,
    /// Where box numbers start again: series (the default), sub_group, group or collection
    #[arg(long, value_name = "LEVEL", value_parser = parse_box_scope)]
    box_scope: Option<String>,
    /// Import the good rows, and write the rest to SHEET.rejected.csv with their reasons
    #[arg(long)]
    skip_bad: bool,
    /// Refuse any row that would add a problem that `check` reports
    #[arg(long)]
    strict: bool,
    /// With --strict, use this profile rather than the catalog's own
    #[arg(long, value_name = "NAME", requires = "strict")]
    profile: Option<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
    /// A map file that says which field each column goes to
    #[arg(long, value_name = "FILE", help_heading = "Reading the sheet")]
    map: Option<PathBuf>,
    /// Save the column mapping as a map file to edit, and import nothing
    #[arg(long, value_name = "FILE", help_heading = "Reading the sheet")]
    write_map: Option<PathBuf>,
    /// The text's encoding, such as utf-8, windows-1252 or mac-roman
    #[arg(long, value_name = "NAME", help_heading = "Reading the sheet")]
    encoding: Option<String>,
    /// What separates the cells: comma, semicolon, tab, pipe, or the character itself
    #[arg(
        long,
        value_name = "NAME",
        value_parser = parse_delimiter,
        help_heading = "Reading the sheet"
    )]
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

fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.to_lowercase().as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | b"\\t" => Ok(b'\t'),
        b"pipe" => Ok(b'|'),
        [byte] if !matches!(byte, b'"' | b'\r' | b'\n' | b' ') => Ok(*byte),
        _ => Err("write comma, semicolon, tab, pipe, or a single character"),
    }
}

fn parse_box_scope(text: &str) -> Result<String, &'static str> {
    const LEVELS: [&str; 7] = [
        "collection",
        "fonds",
        "accession",
        "group",
        "sub_group",
        "series",
        "subseries",
    ];
    let level = normalize_level(text);
    if !LEVELS.contains(&level.as_str()) {
        return Err("write series, sub_group, group or collection");
    }
    Ok(level)
}

fn is_xml(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
}

impl ImportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        if let Some(path) = &self.write_map {
            self.write_map_file(path)?;
            return Ok(CommandStatus::Success);
        }
        let report = report_or_refusal(self.import(context))?;
        let bad_rows = report.bad_rows.len() as u64;
        let good_rows = report.rows.saturating_sub(bad_rows);
        let is_all_xml = self.sheets.iter().all(|path| is_xml(path));
        let noun = if is_all_xml { "record" } else { "row" };
        let summary = format!("Imported {}", format_count(good_rows, noun));
        let status = write_report::print_report(context, &report, &summary)?;

        if report.refused {
            if bad_rows > 0 && good_rows > 0 && !self.skip_bad {
                let rows = if report.errors.len() == 1 {
                    "row"
                } else {
                    "rows"
                };
                print_stderr(format_args!(
                    "Nothing was imported. Fix the {rows}, \
                     or pass --skip-bad to import the other {good_rows}."
                ));
            } else {
                print_stderr("Nothing was imported.");
            }
        } else if let Some(id) = &report.id
            && report.batch.is_some()
            && report.created > 0
            && !context.json
        {
            let command = context.shell_command(&["trace", id.as_str()]);
            context.print_line(format_args!("Try: {command}"))?;
        }
        for path in &report.rejects {
            let rows = format_count(bad_rows, "row");
            print_stderr(format_args!(
                "Left out {rows}: fix and import {}.",
                path.display()
            ));
        }
        Ok(status)
    }

    fn import(&self, context: &CommandContext) -> Result<Report> {
        let id_prefix = match self.id_prefix.as_deref() {
            None | Some("") => String::new(),
            Some(prefix) => Id::parse(prefix)?.to_string(),
        };
        let import_options = ImportOptions {
            files_folder: self.files.clone(),
            allowed_folders: Vec::new(),
            update: self.update,
            id_prefix,
            box_scope: self.box_scope.clone(),
            skip_bad: self.skip_bad,
            strict: self.strict,
            profile: self.profile.clone(),
        };
        let options = context.write_options(&self.dry_run);
        let mut inputs = self.open_files()?;
        import(
            &options,
            &mut inputs,
            &import_options,
            &TerminalProgress::new(),
        )
    }

    /// Opens each file, and prints how it will be read.
    fn open_files(&self) -> Result<Vec<ImportFile>> {
        let map = self.map.as_deref().map(MapFile::read).transpose()?;
        let constants = parse_assignments(&self.set)?;
        let overrides = FormatOverrides {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter,
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            transpose: self.transpose,
        };
        let mut inputs = Vec::new();
        for path in &self.sheets {
            let input = ImportFile::open(path, &overrides, map.as_ref(), &constants)?;
            print_file_description(&input);
            inputs.push(input);
        }
        Ok(inputs)
    }

    fn write_map_file(&self, path: &Path) -> Result<()> {
        let [ImportFile::Sheet(sheet)] = &self.open_files()?[..] else {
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

fn print_file_description(input: &ImportFile) {
    match input {
        ImportFile::Xml(xml) => {
            let standard = if matches!(xml.reader, XmlRecordReader::Ead(_)) {
                "an EAD finding aid"
            } else {
                "VRA Core 4"
            };
            print_stderr(format_args!(
                "{}: {standard} in {}; {}.",
                xml.path.display(),
                xml.encoding_name,
                format_count(input.row_count(), "record")
            ));
        }
        ImportFile::Sheet(sheet) => {
            print_stderr(format_args!(
                "{}: {}; {}.",
                sheet.table.path.display(),
                sheet.table.format_description.join(", "),
                format_count(sheet.row_count, "row")
            ));
            print_mapping(&sheet.mapping);
        }
    }
}

/// Prints which field each non-empty column goes to, unless all have the native headings.
fn print_mapping(mapping: &SheetMapping) {
    const MAX_HEADING_CHARS: usize = 44;
    let mut columns: Vec<usize> = (0..mapping.rules.len()).collect();
    if let Some(is_non_empty) = &mapping.non_empty_columns {
        columns.retain(|&index| is_non_empty[index]);
    }
    let is_native = columns
        .iter()
        .all(|&index| has_native_heading(mapping, index));
    if is_native && mapping.joins.is_empty() {
        print_stderr("Its headings are all the catalog's own.");
        return;
    }

    let source = match &mapping.built_in_map_name {
        Some(name) => format!(", by the map for {name}"),
        None => String::new(),
    };
    print_stderr(format_args!(
        "Its columns go to these fields{source} (--write-map saves this to edit):"
    ));
    let mut rows = Vec::new();
    for &index in &columns {
        let heading = truncate(&mapping.column_names[index], MAX_HEADING_CHARS);
        rows.push([heading, format!("→ {}", mapping.rules[index])]);
    }
    for join in &mapping.joins {
        let template = join.template(&mapping.column_names);
        rows.push([template, format!("→ {}", join.target)]);
    }
    for constant in &mapping.constants {
        let quoted = format!("\"{}\"", constant.text);
        rows.push([quoted, format!("→ {}", constant.name)]);
    }
    for line in align_columns(&rows) {
        print_stderr(format_args!("  {}", line.trim_end()));
    }
    let empty_count = mapping.rules.len() - columns.len();
    if empty_count > 0 {
        let empty_columns = format_count(empty_count as u64, "empty column");
        print_stderr(format_args!("  and {empty_columns}"));
    }
}

/// Whether the column's heading is the name of the native column that it is mapped to.
fn has_native_heading(mapping: &SheetMapping, index: usize) -> bool {
    Column::from_heading(&mapping.column_names[index])
        .is_some_and(|column| column.name() == mapping.rules[index].to_string())
}
