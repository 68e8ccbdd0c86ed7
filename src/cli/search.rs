//! `search`.

use clap::Args;

use super::context::{Context, Status};
use super::describe;
use super::terminal::{aligned, say};
use crate::error::Result;
use crate::formats::json;
use crate::model::record::Audience;
use crate::model::text::{counted, grouped};
use crate::store::{Reader, Selection};

/// People get a screenful unless they ask for more. Scripts get everything.
const SCREENFUL: usize = 50;

#[derive(Args)]
pub struct Selecting {
    /// Words that must all be found; case and accents do not matter, and word* finds any ending
    #[arg(value_name = "QUERY")]
    query: Vec<String>,
    /// Only within this collection: a path of codes such as 99/1/15, or an id
    #[arg(long = "in", value_name = "UNIT")]
    unit: Option<String>,
    /// Only what the public may see
    #[arg(long)]
    public: bool,
}

impl Selecting {
    pub fn audience(&self) -> Audience {
        if self.public { Audience::Public } else { Audience::Staff }
    }

    pub fn selection(&self, reader: &Reader) -> Result<Selection> {
        Ok(Selection {
            words: self.query.join(" "),
            within: self.unit.as_deref().map(|unit| reader.require_unit(unit)).transpose()?,
        })
    }
}

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    selecting: Selecting,
    /// Show at most this many [default: 50, or all with --json]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Only count them
    #[arg(long)]
    count: bool,
}

impl Search {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(self.selecting.audience())?;
        let selection = self.selecting.selection(&reader)?;
        if self.count {
            let count = reader.count(&selection)?;
            if context.json { context.object(&serde_json::json!({ "count": count })) } else { context.line(count) }?;
            return Ok(Status::Done);
        }
        let most = self.limit.unwrap_or(if context.json { usize::MAX } else { SCREENFUL });
        let keys = reader.ranked(&selection, most)?;
        if context.json {
            keys.iter().try_for_each(|key| context.object(&json::record(&reader.entry(*key)?)))?;
            return Ok(Status::Done);
        }
        let rows: Vec<_> = keys.iter().map(|key| Ok(describe::row(&reader.entry(*key)?))).collect::<Result<_>>()?;
        aligned(&rows).iter().try_for_each(|line| context.line(line))?;
        context.flush()?;
        let (shown, all) =
            (keys.len() as u64, if keys.len() < most { keys.len() as u64 } else { reader.count(&selection)? });
        if shown < all {
            say(format_args!("The first {} of {}; --limit shows more.", grouped(shown), counted(all, "record")));
        } else {
            say(format_args!("Found {}.", counted(all, "record")));
        }
        Ok(Status::Done)
    }
}
