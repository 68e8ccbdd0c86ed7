//! What every command is given: the global flags, and standard output.

use std::fmt::Display;
use std::io::{BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::terminal::{print_problem, replace_control_chars};
use crate::error::Result;
use crate::error::shell_word;
use crate::formats::json;
use crate::interrupt;
use crate::store::paths::BaseFolder;
use crate::store::{BatchLabel, Catalog, Reader};
use crate::tasks::write::transaction::WriteOptions;
use crate::views::profile::ActiveProfile;

const DEFAULT_CATALOG: &str = "catalog.db";

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub struct GlobalArgs {
    /// The catalog file
    #[arg(long, global = true, value_name = "PATH", env = "VRACAT_CATALOG", hide_env_values = true, default_value = DEFAULT_CATALOG)]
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
    /// Input was refused or faults were found, and they have been printed.
    ProblemsFound,
}

impl CommandStatus {
    pub fn from_has_problems(has_faults: bool) -> Self {
        if has_faults {
            Self::ProblemsFound
        } else {
            Self::Success
        }
    }
}

pub fn os_user_name() -> String {
    let name = ["VRACAT_USER", "USER", "USERNAME", "LOGNAME"]
        .iter()
        .find_map(|name| std::env::var(name).ok());
    name.unwrap_or_else(|| "unknown".to_owned())
}

pub struct CommandContext {
    pub catalog_path: PathBuf,
    pub json: bool,
    pub out: BufWriter<Stdout>,
}

impl CommandContext {
    pub fn new(GlobalArgs { catalog, json }: GlobalArgs) -> Self {
        Self {
            catalog_path: catalog,
            json,
            out: BufWriter::with_capacity(1 << 16, std::io::stdout()),
        }
    }

    pub fn open_catalog(&self) -> Result<Catalog> {
        Catalog::open(&self.catalog_path)
    }

    /// The house rules for showing records.
    pub fn active_profile(
        &self,
        catalog: &Catalog,
        reader: &Reader,
        profile: Option<&str>,
    ) -> Result<ActiveProfile> {
        let (house, warning) =
            ActiveProfile::load_or_default(reader, &BaseFolder::new(&catalog.folder()), profile)?;
        warning
            .iter()
            .for_each(|warning| print_problem("warning", warning));
        Ok(house)
    }

    /// History gets the user's name, and the command as typed. From here on, Ctrl-C stops it cleanly.
    pub fn write_options(&self, DryRunArgs { dry_run }: &DryRunArgs) -> WriteOptions {
        interrupt::install_handler();
        let mut words = Vec::new();
        let mut typed = std::env::args_os()
            .skip(1)
            .map(|word| word.to_string_lossy().into_owned());
        while let Some(word) = typed.next() {
            match word.as_str() {
                "--catalog" => _ = typed.next(),
                "--json" => {}
                other if other.starts_with("--catalog=") => {}
                other => words.push(shell_word(other)),
            }
        }
        let stamp = BatchLabel::new(os_user_name(), &words.join(" "));
        WriteOptions {
            catalog_path: self.catalog_path.clone(),
            label: stamp,
            dry_run: *dry_run,
        }
    }

    /// A command on this catalog that can be pasted into the shell.
    pub fn shell_command(&self, words: &[&str]) -> String {
        let usual = std::env::var_os("VRACAT_CATALOG").unwrap_or_else(|| DEFAULT_CATALOG.into());
        let catalog = self.catalog_path.to_string_lossy();
        let flag = ["--catalog", &catalog]
            .into_iter()
            .filter(|_| self.catalog_path != Path::new(&usual));
        // Someone trying it from a checkout has no `vracat` to call yet.
        let is_cargo_run =
            std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name == env!("CARGO_PKG_NAME"));
        let program = if is_cargo_run {
            "cargo run --release --"
        } else {
            "vracat"
        };
        [program.to_owned()]
            .into_iter()
            .chain(words.iter().copied().chain(flag).map(shell_word))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// A line for people.
    pub fn print_line(&mut self, text: impl Display) -> Result<()> {
        Ok(writeln!(
            self.out,
            "{}",
            replace_control_chars(text.to_string().trim_end())
        )?)
    }

    /// A line for scripts.
    pub fn print_json(&mut self, object: &impl Serialize) -> Result<()> {
        json::write_line(&mut self.out, object)
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}
