//! `search`.

use clap::{Args, ValueEnum};

use super::context::{Context, Status};
use super::record_summary;
use super::selection::Selecting;
use super::terminal::{aligned, problem, say};
use crate::error::Result;
use crate::formats::json;
use crate::model::record::Key;
use crate::model::text::{counted, grouped, one_line};
use crate::store::{Facet, Order, Reader, Selection};
use crate::tasks::trace::holdings;
use crate::views::selection::{
    MOST_WEIGHED, Sort, most_counted, not_ranked, only_first_counted, search,
};

/// People get a screenful unless they ask for more. Scripts get everything.
const SCREENFUL: usize = 50;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SortKey {
    #[value(alias = "relevance")]
    Rank,
    Title,
    Date,
    Shelf,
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
    /// Count them by any field that holds terms, or by decade, series, kind or format
    #[arg(long, value_name = "FIELD", conflicts_with = "count", value_parser = facet)]
    facet: Vec<Facet>,
    /// Their order
    #[arg(long, value_name = "KEY", default_value = "rank")]
    sort: SortKey,
    /// Rank and count every hit, however many there are
    #[arg(long)]
    exact: bool,
}

fn facet(name: &str) -> Result<Facet, &'static str> {
    Facet::parse(name).ok_or(
        "write decade, series, kind, format, or a field that `vracat fields` marks as a list",
    )
}

impl Search {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        if self.count || !self.facet.is_empty() {
            catalog.expect_one_pass()?;
        }
        let reader = catalog.read(self.selecting.audience())?;
        let selection = self.selecting.selection(&reader)?;
        let most = self
            .limit
            .unwrap_or(if context.json { usize::MAX } else { SCREENFUL });
        if self.count {
            let count = reader.count(&selection)?;
            if context.json {
                context.object(&serde_json::json!({ "count": count }))
            } else {
                context.line(count)
            }?;
            return Ok(Status::Done);
        }
        if !self.facet.is_empty() {
            return self
                .print_facets(context, &reader, &selection, most)
                .map(|()| Status::Done);
        }
        let mut sort = [
            Sort::By(Order::Rank),
            Sort::By(Order::Title),
            Sort::By(Order::Date),
            Sort::Shelf,
        ][self.sort as usize];
        if self.sort == SortKey::Rank
            && most < usize::MAX
            && !self.exact
            && reader.exceeds(&selection, MOST_WEIGHED)?
        {
            sort = Sort::By(Order::Entered);
            problem("note", &not_ranked(MOST_WEIGHED));
        }
        let keys = search(&reader, &selection, sort, most)?;
        if context.json {
            let house = context.house(&catalog, &reader, None)?;
            keys.iter()
                .try_for_each(|key| context.object(&json::record(&house.entry(&reader, *key)?)))?;
            return Ok(Status::Done);
        }
        let rows: Vec<_> = keys
            .iter()
            .map(|key| self.row(&reader, *key))
            .collect::<Result<_>>()?;
        aligned(&rows)
            .iter()
            .try_for_each(|line| context.line(line))?;
        context.flush()?;
        let (shown, all) = (
            keys.len() as u64,
            if keys.len() < most {
                keys.len() as u64
            } else {
                reader.count(&selection)?
            },
        );
        if shown < all {
            say(format_args!(
                "The first {} of {}; --limit shows more.",
                grouped(shown),
                counted(all, "record")
            ));
        } else {
            say(format_args!("Found {}.", counted(all, "record")));
        }
        Ok(Status::Done)
    }

    /// With whatever it is sorted by, if that does not show already.
    fn row(&self, reader: &Reader, key: Key) -> Result<[String; 4]> {
        let brief = reader.brief(key)?;
        let [id, nature, title] = record_summary::row(&brief);
        let sorted_by = match self.sort {
            SortKey::Date => brief.date.as_deref().map(one_line).unwrap_or_default(),
            SortKey::Shelf => record_summary::places(&holdings(reader, key)?).unwrap_or_default(),
            SortKey::Rank | SortKey::Title => String::new(),
        };
        Ok([id, nature, title, sorted_by])
    }

    fn print_facets(
        &self,
        context: &mut Context,
        reader: &Reader,
        selection: &Selection,
        most: usize,
    ) -> Result<()> {
        let cap = if self.exact {
            u64::MAX
        } else {
            most_counted(reader)?
        };
        let counted = reader.facets(selection, &self.facet, cap)?;
        for (facet, tallies) in self.facet.iter().zip(&counted.tallies) {
            if context.json {
                tallies
                    .iter()
                    .take(most)
                    .try_for_each(|tally| context.object(tally))?;
                continue;
            }
            context.line(format_args!(
                "{}:{}",
                facet.name(),
                if tallies.is_empty() { " none" } else { "" }
            ))?;
            tallies.iter().take(most).try_for_each(|tally| {
                context.line(format_args!("{:>9}  {}", grouped(tally.count), tally.text))
            })?;
            if tallies.len() > most {
                context.line(format_args!(
                    "{:>9}  and {} more; --limit shows them",
                    "",
                    grouped((tallies.len() - most) as u64)
                ))?;
            }
        }
        context.flush()?;
        if counted.is_capped {
            problem("note", &only_first_counted(cap));
        }
        Ok(())
    }
}
