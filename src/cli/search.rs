//! The `search` command, which lists, counts or facets the records that match a query.

use clap::{Args, ValueEnum};

use super::context::{CommandContext, CommandStatus};
use super::record_summary;
use super::selection::SelectionArgs;
use super::terminal::{align_columns, print_problem, print_stderr};
use crate::error::Result;
use crate::formats::json::{HitJson, record_json};
use crate::model::record::RecordKey;
use crate::model::text::{format_count, format_number, one_line};
use crate::store::{Facet, Reader, SearchOrder, Selection};
use crate::tasks::trace::holdings;
use crate::views::page_matches::PageMatcher;
use crate::views::selection::{
    MAX_RANKED_HITS, ResultSort, facets_capped_warning, max_facet_hits, not_ranked_warning,
    select_records,
};

/// The default for `--limit`. With `--json` there is no default limit.
const DEFAULT_LIMIT: usize = 50;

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
    filter: SelectionArgs,
    /// Show at most this many results [default: 50, or all with --json]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Print only the number of matching records
    #[arg(long)]
    count: bool,
    /// Count the results by any field that holds terms, or by decade, series, kind or format
    #[arg(long, value_name = "FIELD", conflicts_with = "count", value_parser = parse_facet)]
    facet: Vec<Facet>,
    /// The order of the results
    #[arg(long, value_name = "KEY", default_value = "rank")]
    sort: SortArg,
    /// Rank and count every result, however many there are
    #[arg(long)]
    exact: bool,
}

fn parse_facet(name: &str) -> Result<Facet, &'static str> {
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
        let reader = catalog.read(self.filter.audience())?;
        let selection = self.filter.selection(&reader)?;
        let default_limit = if context.json {
            usize::MAX
        } else {
            DEFAULT_LIMIT
        };
        let limit = self.limit.unwrap_or(default_limit);

        if self.count {
            print_count(context, reader.count(&selection)?)?;
        } else if !self.facet.is_empty() {
            self.print_facets(context, &reader, &selection, limit)?;
        } else {
            let sort = self.result_sort(&reader, &selection, limit)?;
            let keys = select_records(&reader, &selection, sort, limit)?;
            let matcher = PageMatcher::new(&reader, &selection.query)?;
            if context.json {
                let profile = context.active_profile(&catalog, &reader, None)?;
                for key in keys {
                    let entry = profile.entry(&reader, key)?;
                    context.print_json(&HitJson {
                        record: record_json(&entry),
                        matches: matcher.matches(key, usize::MAX)?.best,
                    })?;
                }
            } else {
                self.print_results(context, &reader, &keys, &matcher)?;
                print_total(&reader, &selection, keys.len(), limit)?;
            }
        }
        Ok(CommandStatus::Success)
    }

    /// Returns the requested order. If there are too many results to rank quickly, prints a note
    /// and falls back to the order of creation.
    fn result_sort(
        &self,
        reader: &Reader,
        selection: &Selection,
        limit: usize,
    ) -> Result<ResultSort> {
        if self.sort == SortArg::Rank
            && limit < usize::MAX
            && !self.exact
            && reader.has_more_hits_than(selection, MAX_RANKED_HITS)?
        {
            print_problem("note", &not_ranked_warning(MAX_RANKED_HITS));
            return Ok(ResultSort::By(SearchOrder::Created));
        }
        Ok(match self.sort {
            SortArg::Rank => ResultSort::By(SearchOrder::Relevance),
            SortArg::Title => ResultSort::By(SearchOrder::Title),
            SortArg::Date => ResultSort::By(SearchOrder::Date),
            SortArg::Shelf => ResultSort::Shelf,
        })
    }

    fn print_results(
        &self,
        context: &mut CommandContext,
        reader: &Reader,
        keys: &[RecordKey],
        matcher: &PageMatcher,
    ) -> Result<()> {
        let mut rows = Vec::new();
        for key in keys {
            rows.push(self.result_row(reader, *key)?);
        }
        for (line, key) in align_columns(&rows).into_iter().zip(keys) {
            context.print_line(line)?;
            let matches = matcher.matches(*key, 1)?;
            if let Some(best) = matches.best.first() {
                let others = match matches.page_count - 1 {
                    0 => String::new(),
                    count => format!(" (and {})", format_count(count as u64, "more page")),
                };
                context.print_line(format_args!(
                    "    page {}: {}{others}",
                    best.page_of_item,
                    best.snippet.plain_text()
                ))?;
            }
        }
        context.flush()
    }

    /// The last cell is the date or location, when the results are sorted by one of those.
    fn result_row(&self, reader: &Reader, key: RecordKey) -> Result<[String; 4]> {
        let summary = reader.brief(key)?;
        let [id, type_label, title] = record_summary::summary_row(&summary);
        let sort_value = match self.sort {
            SortArg::Date => summary.date.as_deref().map(one_line).unwrap_or_default(),
            SortArg::Shelf => {
                record_summary::describe_holdings(&holdings(reader, key)?).unwrap_or_default()
            }
            SortArg::Rank | SortArg::Title => String::new(),
        };
        Ok([id, type_label, title, sort_value])
    }

    fn print_facets(
        &self,
        context: &mut CommandContext,
        reader: &Reader,
        selection: &Selection,
        limit: usize,
    ) -> Result<()> {
        let max_hits = if self.exact {
            u64::MAX
        } else {
            max_facet_hits(reader)?
        };
        let result = reader.count_facets(selection, &self.facet, max_hits)?;
        for (facet, values) in self.facet.iter().zip(&result.counts) {
            if context.json {
                for value in values.iter().take(limit) {
                    context.print_json(value)?;
                }
                continue;
            }
            let note = if values.is_empty() { " none" } else { "" };
            context.print_line(format_args!("{}:{note}", facet.name()))?;
            for value in values.iter().take(limit) {
                let count = format_number(value.count);
                context.print_line(format_args!("{count:>9}  {}", value.text))?;
            }
            if values.len() > limit {
                let omitted = format_number((values.len() - limit) as u64);
                context.print_line(format_args!(
                    "{:>9}  and {omitted} more; --limit shows them",
                    ""
                ))?;
            }
        }
        context.flush()?;
        if result.is_capped {
            print_problem("note", &facets_capped_warning(max_hits));
        }
        Ok(())
    }
}

fn print_count(context: &mut CommandContext, count: u64) -> Result<()> {
    if context.json {
        context.print_json(&serde_json::json!({ "count": count }))
    } else {
        context.print_line(count)
    }
}

/// Prints how many records matched. They need to be counted only if the limit was reached.
fn print_total(reader: &Reader, selection: &Selection, shown: usize, limit: usize) -> Result<()> {
    let reached_limit = shown >= limit;
    let shown = shown as u64;
    let total = if reached_limit {
        reader.count(selection)?
    } else {
        shown
    };
    let records = format_count(total, "record");
    if shown < total {
        let shown = format_number(shown);
        print_stderr(format_args!(
            "The first {shown} of {records}; --limit shows more."
        ));
    } else {
        print_stderr(format_args!("Found {records}."));
    }
    Ok(())
}
