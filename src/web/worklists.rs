//! Finds the records of a page that lists some, and keeps such a list while it is worked on.

use super::params::FormParams;
use super::request::RequestContext;
use super::response::not_found;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::container::ContainerKey;
use crate::model::record::{Kind, RecordKey};
use crate::store::Reader;
use crate::views::cards::load_card;
use crate::views::search::{build_selection, sorted_hits};
use crate::views::search_params::SearchParams;
use crate::views::selection::expand_collections;
use crate::views::worklist::Worklist;

pub fn load(request: &RequestContext, id: &str) -> Result<Worklist> {
    request
        .app
        .state_folder
        .load(&format!("list-{id}"))
        .ok_or_else(|| {
            Problem::new(
                ProblemKind::NotFound,
                "this list of records is no longer kept",
            )
            .hint("search for the records again")
            .into()
        })
}

/// Loads the list whose id is the first parameter of the path.
pub fn requested(request: &RequestContext) -> Result<Worklist> {
    load(request, &request.path_params[0])
}

pub fn save(request: &RequestContext, list: &Worklist) -> Result<()> {
    request
        .app
        .state_folder
        .save(&format!("list-{}", list.id()), list)
}

/// Returns all the records of a page, on every one of its pages. `source` is the page's URL without
/// the leading slash.
pub fn from_source(request: &RequestContext, reader: &Reader, source: &str) -> Result<Worklist> {
    let (page, rest) = source.split_once(['/', '?']).unwrap_or((source, ""));
    let (title, keys) = match page {
        "search" => search_hits(
            reader,
            &SearchParams::from_pairs(&FormParams::parse(rest.as_bytes()).0),
        )?,
        "containers" => {
            let key = ContainerKey(rest.parse().map_err(|_| not_found())?);
            if !reader.is_container_visible(key)? {
                return Err(not_found());
            }
            (
                reader.place(key)?.describe(),
                reader.records_anywhere_in(key)?,
            )
        }
        "records" => {
            let key = reader
                .find_by_uuid(rest.parse().map_err(|_| not_found())?)?
                .ok_or_else(not_found)?;
            let mut keys = expand_collections(reader, vec![key])?;
            if reader.record(key)?.kind == Kind::Collection {
                keys.remove(0);
            }
            (load_card(reader, key)?.title, keys)
        }
        "pull-list" => {
            let mut keys = Vec::new();
            for uuid in reader.pull_list(request.user_name())? {
                keys.extend(reader.find_by_uuid(uuid)?);
            }
            ("The pull list".to_owned(), keys)
        }
        "lists" => return load(request, rest),
        _ => return Err(not_found()),
    };
    Ok(Worklist {
        title,
        origin_url: format!("/{source}"),
        keys,
    })
}

fn search_hits(reader: &Reader, params: &SearchParams) -> Result<(String, Vec<RecordKey>)> {
    let selection = build_selection(reader, params)?;
    let (keys, _) = sorted_hits(
        reader,
        &selection,
        &params.sort,
        reader.count(&selection)?,
        usize::MAX,
    )?;
    let title = if params.query.is_empty() {
        "Search results".to_owned()
    } else {
        format!("Search for {}", params.query)
    };
    Ok((title, keys))
}
