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
    /// Words, "a phrase", prefix*, -not, a OR b, and field:value such as subject:bridges, kind:work, box:4,
    /// date:1930..1939, ppi:<300, has:file or missing:rights
    #[arg(value_name = "QUERY")]
    pub query: Vec<String>,
    /// Only within this collection: a path of codes such as 99/1/15, or an id
    #[arg(long = "in", value_name = "UNIT")]
    pub unit: Option<String>,
    /// Also find what is under the narrower terms of a term that is named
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
    pub querying: QueryArgs,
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
        let (selection, warnings) = self.querying.search_request().to_selection(reader)?;
        warnings
            .iter()
            .for_each(|warning| terminal::print_problem("warning", warning));
        Ok(selection)
    }
}

/// Keeps `-postcard` in a query from being read as flags, by writing it with a minus sign.
/// `-o` stays a flag alone, or with a file's name joined to it.
pub fn escape_query_negations(
    program: &clap::Command,
    words: impl Iterator<Item = OsString>,
) -> Vec<OsString> {
    let mut command: Option<&clap::Command> = None;
    let mut before = String::new();
    let shield = |word: OsString| {
        let Some(text) = word.to_str() else {
            return word;
        };
        let previous = std::mem::replace(&mut before, text.to_owned());
        let Some(own) = command else {
            command = program
                .find_subcommand(text)
                .filter(|_| previous != "--catalog");
            return word;
        };
        let has = |id: &str| own.get_arguments().any(|argument| argument.get_id() == id);
        let is_output = has("output")
            && text.starts_with("-o")
            && text.contains(['.', '/', '='])
            && !text.contains([':', ' ']);
        match text.strip_prefix('-') {
            Some(rest)
                if has("query") && rest.len() > 1 && !rest.starts_with('-') && !is_output =>
            {
                format!("{MINUS_SIGN}{rest}").into()
            }
            _ => word,
        }
    };
    words.map(shield).collect()
}
