//! The `import` command, which imports records from spreadsheets and XML files.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::parse_assignments;
use super::import_preview::print_file_description;
use super::terminal::{self, TerminalProgress, print_stderr};
use super::write_report::{self, report_or_refusal};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::input::ImportFile;
use crate::model::change::ChangeAction;
use crate::model::record::Audience;
use crate::model::settings::Settings;
use crate::store::Catalog;
use crate::tasks::saved_maps;

use crate::formats::sheet::mapping::MapFile;
use crate::formats::sheet::table::{FormatOverrides, parse_delimiter};
use crate::model::id::Id;
use crate::model::location::normalize_level;
use crate::model::text::{format_count, quoted};
use crate::tasks::import::{ImportOptions, import};
use crate::tasks::report::Report;

#[derive(Args)]
pub struct ImportArgs {
    /// CSV, tab-delimited text, xlsx, xls or ods; VRA Core 4, EAD or MODS XML; or a bag from `export bagit`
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
    /// A map file, or the name of a saved map, that says which field each column goes to
    #[arg(long, value_name = "FILE", help_heading = "Reading the sheet")]
    map: Option<PathBuf>,
    /// Keep the column mapping in the catalog under this name, for later sheets
    #[arg(
        long,
        value_name = "NAME",
        help_heading = "Reading the sheet",
        conflicts_with = "write_map"
    )]
    save_map: Option<String>,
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

/// Shortens the list of new records in a dry run to a few examples. Every update is still listed.
fn keep_first_created(report: &mut Report) {
    const MAX_CREATED_LISTED: usize = 10;
    let mut created_count = 0;
    report.changes.retain(|change| {
        created_count += usize::from(change.action == ChangeAction::Created);
        change.action != ChangeAction::Created || created_count <= MAX_CREATED_LISTED
    });
    if created_count > MAX_CREATED_LISTED {
        print_stderr(format_args!(
            "Of the new records, the first {MAX_CREATED_LISTED} are shown."
        ));
    }
}

fn is_xml(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
}

impl ImportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        if let Some(path) = &self.write_map {
            self.write_map_file(context, path)?;
            return Ok(CommandStatus::Success);
        }
        let mut report = report_or_refusal(self.import(context))?;
        if !context.json {
            keep_first_created(&mut report);
        }
        let bad_rows = report.bad_rows.len() as u64;
        let good_rows = report.rows.saturating_sub(bad_rows);
        let is_all_xml = self.sheets.iter().all(|path| is_xml(path) || path.is_dir());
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
        let mut inputs = self.open_files(context)?;
        if let Some(name) = &self.save_map {
            let [ImportFile::Sheet(sheet)] = &inputs[..] else {
                return Err(Error::usage(
                    "--save-map takes one sheet",
                    "name only one; XML needs no map",
                ));
            };
            let text = saved_maps::corrections(sheet, &self.sheets[0], &self.overrides())?;
            let saved = saved_maps::save(&options, name, Some(&text))?;
            if saved.refused {
                return Ok(saved);
            }
            if !saved.dry_run {
                print_stderr(format_args!("Saved the map as {}.", quoted(name)));
            }
        }
        import(
            &options,
            &mut inputs,
            &import_options,
            &TerminalProgress::new(),
        )
    }

    fn overrides(&self) -> FormatOverrides {
        FormatOverrides {
            encoding: self.encoding.clone(),
            delimiter: self.delimiter,
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            transpose: self.transpose,
        }
    }

    /// Opens each file, and prints how it will be read.
    fn open_files(&self, context: &CommandContext) -> Result<Vec<ImportFile>> {
        let mut settings = Settings::default();
        if context.catalog_path.is_file() {
            settings = Catalog::open_or_create(&context.catalog_path)?
                .read(Audience::Staff)?
                .settings()?;
        }
        let map = match &self.map {
            Some(path)
                if !path.is_file()
                    && let Some(saved) = saved_maps::load(&settings, &path.to_string_lossy())? =>
            {
                Some(saved)
            }
            Some(path) => Some(MapFile::read(path)?),
            None => None,
        };
        let constants = parse_assignments(&self.set)?;
        let overrides = self.overrides();
        let mut inputs = Vec::new();
        for path in &self.sheets {
            let mut input = ImportFile::open(path, &overrides, map.as_ref(), &constants)?;
            if let (ImportFile::Sheet(sheet), None) = (&mut input, &map)
                && let Some(name) = saved_maps::find_for_sheet(&settings, sheet)
            {
                let message = format!(
                    "the map {} was saved for these headings, but is not used",
                    quoted(&name)
                );
                let hint = Hint::new("to use it, give its name", Remedy::Flag("--map NAME"));
                sheet
                    .mapping
                    .warnings
                    .push(Problem::new(ProblemKind::SavedMap, message).hint(hint));
            }
            print_file_description(&input);
            inputs.push(input);
        }
        Ok(inputs)
    }

    fn write_map_file(&self, context: &CommandContext, path: &Path) -> Result<()> {
        let [ImportFile::Sheet(sheet)] = &self.open_files(context)?[..] else {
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
            .to_toml(&sheet.table.row_options.captions, &sheet.sample);
        file.write_all(toml.as_bytes())
            .map_err(|cause| Error::writing(path, &cause))?;
        print_stderr(format_args!(
            "Wrote {0}, and imported nothing. Edit it, then import with --map {0}.",
            path.display()
        ));
        Ok(())
    }
}
