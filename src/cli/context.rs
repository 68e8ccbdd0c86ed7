//! What every command is given: the global flags, and standard output.

use std::fmt::Display;
use std::io::{BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::terminal::{align_columns, print_problem, replace_control_chars};
use crate::error::{Result, shell_word};
use crate::formats::json;
use crate::interrupt;
use crate::model::record::RecordKey;
use crate::store::paths::BaseFolder;
use crate::store::{BatchLabel, Catalog, Reader};
use crate::tasks::write::transaction::WriteOptions;
use crate::views::profile::ActiveProfile;

const DEFAULT_CATALOG: &str = "catalog.db";

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub struct GlobalArgs {
    /// The catalog file
    #[arg(
        long,
        global = true,
        value_name = "PATH",
        env = "VRACAT_CATALOG",
        hide_env_values = true,
        default_value = DEFAULT_CATALOG
    )]
    catalog: PathBuf,
    /// Print one JSON object per line, for scripts
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Args)]
pub struct DryRunArgs {
    /// Show what would change, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub enum CommandStatus {
    Success,
    /// Input was refused or problems were found. The details have already been printed.
    ProblemsFound,
}

impl CommandStatus {
    pub fn from_has_problems(has_problems: bool) -> Self {
        if has_problems {
            Self::ProblemsFound
        } else {
            Self::Success
        }
    }
}

pub fn os_user_name() -> String {
    ["VRACAT_USER", "USER", "USERNAME", "LOGNAME"]
        .iter()
        .find_map(|variable| std::env::var(variable).ok())
        .unwrap_or_else(|| "unknown".to_owned())
}

pub struct CommandContext {
    pub catalog_path: PathBuf,
    pub json: bool,
    pub out: BufWriter<Stdout>,
}

impl CommandContext {
    pub fn new(args: GlobalArgs) -> Self {
        Self {
            catalog_path: args.catalog,
            json: args.json,
            out: BufWriter::with_capacity(1 << 16, std::io::stdout()),
        }
    }

    pub fn open_catalog(&self) -> Result<Catalog> {
        Catalog::open(&self.catalog_path)
    }

    /// Loads the named profile, or else the catalog's, and prints any warning about it.
    pub fn active_profile(
        &self,
        catalog: &Catalog,
        reader: &Reader,
        name: Option<&str>,
    ) -> Result<ActiveProfile> {
        let catalog_folder = BaseFolder::new(&catalog.folder());
        let (profile, warning) = ActiveProfile::load_or_default(reader, &catalog_folder, name)?;
        if let Some(warning) = &warning {
            print_problem("warning", warning);
        }
        Ok(profile)
    }

    /// Returns the options for a change, labelled for history with the user and the command line.
    ///
    /// Also installs the Ctrl-C handler, so that the change can be interrupted cleanly.
    pub fn write_options(&self, args: &DryRunArgs) -> WriteOptions {
        interrupt::install_handler();
        WriteOptions {
            catalog_path: self.catalog_path.clone(),
            label: BatchLabel::new(os_user_name(), &command_line_for_history()),
            dry_run: args.dry_run,
        }
    }

    /// Formats a command on this catalog so that it can be pasted into a shell.
    pub fn shell_command(&self, args: &[&str]) -> String {
        // Someone who is trying the program from a checkout has no `vracat` on their path.
        let is_cargo_run =
            std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name == env!("CARGO_PKG_NAME"));
        let program = match (is_cargo_run, cfg!(debug_assertions)) {
            (true, true) => "cargo run --",
            (true, false) => "cargo run --release --",
            (false, _) => "vracat",
        };
        let mut words = vec![program.to_owned()];
        words.extend(args.iter().map(|arg| shell_word(arg)));

        let default = std::env::var_os("VRACAT_CATALOG").unwrap_or_else(|| DEFAULT_CATALOG.into());
        if self.catalog_path != Path::new(&default) {
            words.push("--catalog".to_owned());
            words.push(shell_word(&self.catalog_path.to_string_lossy()));
        }
        words.join(" ")
    }

    /// Prints text for people, with its control characters replaced.
    pub fn print_line(&mut self, text: impl Display) -> Result<()> {
        let line = replace_control_chars(text.to_string().trim_end());
        Ok(writeln!(self.out, "{line}")?)
    }

    /// Prints rows with their columns aligned, and `indent` before each line.
    pub fn print_table<const N: usize>(
        &mut self,
        indent: &str,
        rows: &[[String; N]],
    ) -> Result<()> {
        for line in align_columns(rows) {
            self.print_line(format_args!("{indent}{line}"))?;
        }
        Ok(())
    }

    /// Prints one line of JSON.
    pub fn print_json(&mut self, object: &impl Serialize) -> Result<()> {
        json::write_line(&mut self.out, object)
    }

    /// Prints each record as one line of JSON, with the catalog's profile applied.
    pub fn print_records_as_json(
        &mut self,
        catalog: &Catalog,
        reader: &Reader,
        keys: &[RecordKey],
    ) -> Result<()> {
        let profile = self.active_profile(catalog, reader, None)?;
        for key in keys {
            let entry = profile.entry(reader, *key)?;
            self.print_json(&json::record_json(&entry))?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}

/// Returns the program's arguments, quoted for a shell, without the global flags.
fn command_line_for_history() -> String {
    let mut words = Vec::new();
    let mut args = std::env::args_os().skip(1);
    while let Some(arg) = args.next() {
        let arg = arg.to_string_lossy();
        if arg == "--catalog" {
            // Skip the flag's value too.
            args.next();
        } else if arg != "--json" && !arg.starts_with("--catalog=") {
            words.push(shell_word(&arg));
        }
    }
    words.join(" ")
}
