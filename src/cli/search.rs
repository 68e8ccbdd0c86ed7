//! `search`.

use clap::{Args, ValueEnum};

use super::context::{CommandContext, CommandStatus};
use super::record_summary;
use super::selection::SelectionArgs;
use super::terminal::{align_columns, print_problem, print_stderr};
use crate::error::Result;
use crate::formats::json;
use crate::model::record::RecordKey;
use crate::model::text::{format_count, format_number, one_line};
use crate::store::{Facet, Reader, SearchOrder, Selection};
use crate::tasks::trace::holdings;
use crate::views::selection::{
    MAX_RANKED_HITS, ResultSort, facets_capped_warning, max_facet_hits, not_ranked_warning,
    select_records,
};

/// People get a screenful unless they ask for more. Scripts get everything.
const SCREENFUL: usize = 50;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SortArg {
    #[value(alias = "relevance")]
    Rank,
    Title,
    Date,
    Shelf,
}

#[derive(Args)]
pub struct SearchArgs {
    #[command(flatten)]
    selecting: SelectionArgs,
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
    sort: SortArg,
    /// Rank and count every hit, however many there are
    #[arg(long)]
    exact: bool,
}

fn facet(name: &str) -> Result<Facet, &'static str> {
    Facet::parse(name).ok_or(
        "write decade, series, kind, format, or a field that `vracat fields` marks as a list",
    )
}

impl SearchArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        if self.count || !self.facet.is_empty() {
            catalog.use_small_cache()?;
        }
        let reader = catalog.read(self.selecting.audience())?;
        let selection = self.selecting.selection(&reader)?;
        let most = self
            .limit
            .unwrap_or(if context.json { usize::MAX } else { SCREENFUL });
        if self.count {
            let count = reader.count(&selection)?;
            if context.json {
                context.print_json(&serde_json::json!({ "count": count }))
            } else {
                context.print_line(count)
            }?;
            return Ok(CommandStatus::Success);
        }
        if !self.facet.is_empty() {
            return self
                .print_facets(context, &reader, &selection, most)
                .map(|()| CommandStatus::Success);
        }
        let mut sort = [
            ResultSort::By(SearchOrder::Relevance),
            ResultSort::By(SearchOrder::Title),
            ResultSort::By(SearchOrder::Date),
            ResultSort::Shelf,
        ][self.sort as usize];
        if self.sort == SortArg::Rank
            && most < usize::MAX
            && !self.exact
            && reader.has_more_hits_than(&selection, MAX_RANKED_HITS)?
        {
            sort = ResultSort::By(SearchOrder::Created);
            print_problem("note", &not_ranked_warning(MAX_RANKED_HITS));
        }
        let keys = select_records(&reader, &selection, sort, most)?;
        if context.json {
            let house = context.active_profile(&catalog, &reader, None)?;
            keys.iter().try_for_each(|key| {
                context.print_json(&json::record_json(&house.entry(&reader, *key)?))
            })?;
            return Ok(CommandStatus::Success);
        }
        let rows: Vec<_> = keys
            .iter()
            .map(|key| self.row(&reader, *key))
            .collect::<Result<_>>()?;
        align_columns(&rows)
            .iter()
            .try_for_each(|line| context.print_line(line))?;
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
            print_stderr(format_args!(
                "The first {} of {}; --limit shows more.",
                format_number(shown),
                format_count(all, "record")
            ));
        } else {
            print_stderr(format_args!("Found {}.", format_count(all, "record")));
        }
        Ok(CommandStatus::Success)
    }

    /// With whatever it is sorted by, if that does not show already.
    fn row(&self, reader: &Reader, key: RecordKey) -> Result<[String; 4]> {
        let brief = reader.brief(key)?;
        let [id, nature, title] = record_summary::summary_row(&brief);
        let sorted_by = match self.sort {
            SortArg::Date => brief.date.as_deref().map(one_line).unwrap_or_default(),
            SortArg::Shelf => {
                record_summary::describe_holdings(&holdings(reader, key)?).unwrap_or_default()
            }
            SortArg::Rank | SortArg::Title => String::new(),
        };
        Ok([id, nature, title, sorted_by])
    }

    fn print_facets(
        &self,
        context: &mut CommandContext,
        reader: &Reader,
        selection: &Selection,
        most: usize,
    ) -> Result<()> {
        let cap = if self.exact {
            u64::MAX
        } else {
            max_facet_hits(reader)?
        };
        let counted = reader.count_facets(selection, &self.facet, cap)?;
        for (facet, tallies) in self.facet.iter().zip(&counted.counts) {
            if context.json {
                tallies
                    .iter()
                    .take(most)
                    .try_for_each(|tally| context.print_json(tally))?;
                continue;
            }
            context.print_line(format_args!(
                "{}:{}",
                facet.name(),
                if tallies.is_empty() { " none" } else { "" }
            ))?;
            tallies.iter().take(most).try_for_each(|tally| {
                context.print_line(format_args!(
                    "{:>9}  {}",
                    format_number(tally.count),
                    tally.text
                ))
            })?;
            if tallies.len() > most {
                context.print_line(format_args!(
                    "{:>9}  and {} more; --limit shows them",
                    "",
                    format_number((tallies.len() - most) as u64)
                ))?;
            }
        }
        context.flush()?;
        if counted.is_capped {
            print_problem("note", &facets_capped_warning(cap));
        }
        Ok(())
    }
}
