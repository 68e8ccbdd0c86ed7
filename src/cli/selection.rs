//! The arguments that select records, which several commands share.

use std::ffi::OsString;

use clap::Args;

use super::terminal;
use crate::error::Result;
use crate::model::query::MINUS_SIGN;
use crate::model::record::Audience;
use crate::store::{Reader, Selection};
use crate::views::selection::SearchRequest;

#[derive(Args)]
pub struct QueryArgs {
    /// Words, "a phrase", prefix*, -not, a OR b, and field:value such as subject:bridges,
    /// kind:work, box:4, date:1930..1939, ppi:<300, has:file or missing:rights
    #[arg(value_name = "QUERY")]
    pub query: Vec<String>,
    /// Only within this collection: a path of codes such as 99/1/15, or an id
    #[arg(long = "in", value_name = "UNIT")]
    pub unit: Option<String>,
    /// Also match the narrower terms of each term in the query
    #[arg(long)]
    narrower: bool,
}

impl QueryArgs {
    pub fn search_request(&self) -> SearchRequest {
        SearchRequest {
            query: self.query.join(" "),
            unit: self.unit.clone(),
            include_narrower: self.narrower,
        }
    }
}

#[derive(Args)]
pub struct SelectionArgs {
    #[command(flatten)]
    pub search: QueryArgs,
    /// Only what the public may see
    #[arg(long)]
    public: bool,
}

impl SelectionArgs {
    pub fn audience(&self) -> Audience {
        if self.public {
            Audience::Public
        } else {
            Audience::Staff
        }
    }

    pub fn selection(&self, reader: &Reader) -> Result<Selection> {
        let (selection, warnings) = self.search.search_request().to_selection(reader)?;
        terminal::print_warnings(&warnings);
        Ok(selection)
    }
}

/// Rewrites a negated query term such as `-postcard` with a Unicode minus sign, so that clap does
/// not parse it as flags.
pub fn escape_query_negations(
    program: &clap::Command,
    args: impl Iterator<Item = OsString>,
) -> Vec<OsString> {
    let mut args: Vec<OsString> = args.collect();
    let mut subcommand = None;
    let mut is_catalog_path = false;
    for arg in &mut args {
        let Some(text) = arg.to_str() else {
            continue;
        };
        match subcommand {
            None => {
                if !is_catalog_path {
                    subcommand = program.find_subcommand(text);
                }
                is_catalog_path = text == "--catalog";
            }
            Some(command) => {
                if let Some(term) = negated_term(command, text) {
                    *arg = format!("{MINUS_SIGN}{term}").into();
                }
            }
        }
    }
    args
}

/// Returns the text after the hyphen, if `arg` is a negated query term rather than a flag.
///
/// `-o` is a flag when it stands alone or has a file name attached.
fn negated_term<'a>(command: &clap::Command, arg: &'a str) -> Option<&'a str> {
    let term = arg.strip_prefix('-')?;
    if term.len() <= 1 || term.starts_with('-') || !has_argument(command, "query") {
        return None;
    }
    let looks_like_path = term.contains(['.', '/', '=']) && !term.contains([':', ' ']);
    if term.starts_with('o') && looks_like_path && has_argument(command, "output") {
        return None;
    }
    Some(term)
}

fn has_argument(command: &clap::Command, id: &str) -> bool {
    command.get_arguments().any(|arg| arg.get_id() == id)
}
