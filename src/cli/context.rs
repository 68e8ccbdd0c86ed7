//! What every command is given: the global flags, and standard output.

use std::fmt::Display;
use std::io::{BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::terminal::{printable, problem};
use crate::error::Result;
use crate::error::shell_word;
use crate::formats::json;
use crate::interrupt;
use crate::store::paths::Base;
use crate::store::{Catalog, Reader, Stamp};
use crate::tasks::write::transaction::Writing;
use crate::views::profile::House;

const DEFAULT_CATALOG: &str = "catalog.db";

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub struct Global {
    /// The catalog file
    #[arg(long, global = true, value_name = "PATH", env = "VRACAT_CATALOG", hide_env_values = true, default_value = DEFAULT_CATALOG)]
    catalog: PathBuf,
    /// Print one JSON object per line, for scripts
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Args)]
pub struct DryRun {
    /// Show what would change, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub enum Status {
    Done,
    /// Input was refused or faults were found, and they have been printed.
    Faults,
}

impl Status {
    pub fn unless(has_faults: bool) -> Self {
        if has_faults { Self::Faults } else { Self::Done }
    }
}

pub fn login_name() -> String {
    let name = ["VRACAT_USER", "USER", "USERNAME", "LOGNAME"]
        .iter()
        .find_map(|name| std::env::var(name).ok());
    name.unwrap_or_else(|| "unknown".to_owned())
}

pub struct Context {
    pub catalog: PathBuf,
    pub json: bool,
    pub out: BufWriter<Stdout>,
}

impl Context {
    pub fn new(Global { catalog, json }: Global) -> Self {
        Self {
            catalog,
            json,
            out: BufWriter::with_capacity(1 << 16, std::io::stdout()),
        }
    }

    pub fn open(&self) -> Result<Catalog> {
        Catalog::open(&self.catalog)
    }

    /// The house rules for showing records.
    pub fn house(
        &self,
        catalog: &Catalog,
        reader: &Reader,
        profile: Option<&str>,
    ) -> Result<House> {
        let (house, warning) =
            House::open_leniently(reader, &Base::new(&catalog.folder()), profile)?;
        warning
            .iter()
            .for_each(|warning| problem("warning", warning));
        Ok(house)
    }

    /// History gets the user's name, and the command as typed. From here on, Ctrl-C stops it cleanly.
    pub fn writing(&self, DryRun { dry_run }: &DryRun) -> Writing {
        interrupt::watch();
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
        let stamp = Stamp::new(login_name(), &words.join(" "));
        Writing {
            catalog: self.catalog.clone(),
            stamp,
            dry_run: *dry_run,
        }
    }

    /// A command on this catalog that can be pasted into the shell.
    pub fn command(&self, words: &[&str]) -> String {
        let usual = std::env::var_os("VRACAT_CATALOG").unwrap_or_else(|| DEFAULT_CATALOG.into());
        let catalog = self.catalog.to_string_lossy();
        let flag = ["--catalog", &catalog]
            .into_iter()
            .filter(|_| self.catalog != Path::new(&usual));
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
    pub fn line(&mut self, text: impl Display) -> Result<()> {
        Ok(writeln!(
            self.out,
            "{}",
            printable(text.to_string().trim_end())
        )?)
    }

    /// A line for scripts.
    pub fn object(&mut self, object: &impl Serialize) -> Result<()> {
        json::write_line(&mut self.out, object)
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}
