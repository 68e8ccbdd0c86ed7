//! Shows and edits authority records, and reviews the clusters of spellings.

use maud::html;

use super::downloads::csv_download;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::authority::{NAME_ELEMENTS, authority_properties};
use crate::model::selector::Selector;
use crate::model::term::Term;
use crate::model::text::{format_count, normalize, quoted};
use crate::pages::site::names::{authority_form_url, name_index_page, name_page};
use crate::pages::staff::headings::{SpellingView, authority_form_page, clusters_page};
use crate::store::Facet;
use crate::tasks::report::Report;
use crate::tasks::vocabulary::{
    authority_rows, dismiss_spellings, find_name_term, remove_authority, save_authority,
    unify_spellings,
};
use crate::views::authorities::{find_by_slug, name_path, page_of_names, visible_authorities};
use crate::views::cards::{load_cards, paginate};
use crate::views::clusters::find_clusters;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

const CLUSTERS_PER_PAGE: usize = 25;
const EXAMPLES_PER_SPELLING: usize = 3;

pub fn list(request: &RequestContext) -> Result<Response> {
    let names = page_of_names(
        &visible_authorities(&request.read()?)?,
        request.page_number(),
    )?;
    Ok(Response::Page(name_index_page(&request.site, &names)))
}

pub fn download(request: &RequestContext) -> Result<Response> {
    csv_download("names.csv", &authority_rows(&request.read()?)?)
}

pub fn show(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let view =
        find_by_slug(&reader, &request.parse_path_param::<String>()?)?.ok_or_else(not_found)?;
    let works = view.page_of_works(&reader, request.page_number())?;
    Ok(Response::Page(name_page(&request.site, &view.term, works)))
}

pub fn edit_form(request: &RequestContext) -> Result<Response> {
    form_page(request, &[])
}

/// Returns the term that the form is about, or an unsaved one with the name in the address.
fn requested_term(request: &RequestContext, name: &str) -> Result<Term> {
    let found = find_name_term(&request.read()?, name)?;
    Ok(found.map_or_else(
        || Term {
            label: name.to_owned(),
            ..Term::default()
        },
        |(_, term)| term,
    ))
}

fn input_text(term: &Term, input: &str) -> String {
    match input {
        "name" => term.label.clone(),
        "variants" => term.variants.join("\n"),
        _ => term
            .authority
            .as_ref()
            .and_then(|authority| authority.get(input))
            .unwrap_or_default()
            .to_owned(),
    }
}

fn form_page(request: &RequestContext, errors: &[Problem]) -> Result<Response> {
    let term = requested_term(request, request.query.get("of"))?;
    let stored = |input: &str| input_text(&term, input);
    let shown = |input: &str| {
        request
            .form
            .get_all(input)
            .next()
            .map_or_else(|| stored(input), str::to_owned)
    };
    let page = authority_form_page(
        &request.site,
        term.authority.is_some(),
        stored,
        shown,
        errors,
    );
    Ok(Response::form_with_errors(page, errors))
}

pub fn save(request: &RequestContext) -> Result<Response> {
    let form = &request.form;
    let name = match request.query.get("of") {
        "" => form.get("name"),
        name => name,
    };
    if form.has("remove") {
        let report = report_or_failure(remove_authority(
            &request.write_options(&format!("remove the authority record of {name}")),
            name,
        ));
        return Ok(request.redirect_with_notice(
            "/names".to_owned(),
            outcome_view(report, "Removed. The records keep the name."),
        ));
    }
    // Only what the user changed is saved, so that a colleague's change to the rest stays.
    let term = requested_term(request, name)?;
    let mut changed = Vec::new();
    let mut conflicts = Vec::new();
    for input in ["name", "variants"]
        .into_iter()
        .chain(authority_properties())
    {
        let (typed, base) = (
            normalize(form.get(input)),
            normalize(form.get(&format!("base.{input}"))),
        );
        let stored = input_text(&term, input);
        if typed != base && stored != base && stored != typed && term.authority.is_some() {
            let message = format!(
                "its {input} has been changed meanwhile, to {}",
                quoted(&stored)
            );
            conflicts.push(
                Problem::new(ProblemKind::BadAuthority, message)
                    .hint("save again to replace that with yours"),
            );
        }
        if typed != base {
            changed.push((input.to_owned(), typed.into_owned()));
        }
    }
    if request.query.get("of").is_empty() && (term.authority.is_some() || !term.variants.is_empty())
    {
        // The name has a term already, whose variants an empty form must not replace.
        for (_, variants) in changed.iter_mut().filter(|(input, _)| input == "variants") {
            *variants = format!("{}\n{variants}", input_text(&term, "variants"));
        }
        if term.authority.is_some() {
            let problem = Problem::new(
                ProblemKind::BadAuthority,
                format!("{} has an authority record already", quoted(&term.label)),
            );
            return form_page(
                request,
                &[problem
                    .hint("open it from the list of names, or tell the two apart by their dates")],
            );
        }
    }
    if !conflicts.is_empty() {
        return form_page(request, &conflicts);
    }
    let report = report_or_failure(save_authority(
        &request.write_options(&format!("edit the authority record of {name}")),
        name,
        &changed,
    ));
    if report.refused {
        return form_page(request, &report.errors);
    }
    let url = format!("/{}", name_path(&requested_term(request, name)?.label));
    Ok(request.redirect_with_notice(url, outcome_view(report, "Saved.")))
}

fn heading_field(name: &str) -> Result<Selector> {
    match Facet::parse(if name.is_empty() { "creator" } else { name }) {
        Some(Facet::Heading(selector)) => Ok(selector),
        _ => Err(Error::usage(
            format!("{} is not a field that holds headings", quoted(name)),
            "go back, and choose one from the list",
        )),
    }
}

pub fn clusters(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let selector = heading_field(request.query.get("field"))?;
    let reader = request.read()?;
    let clusters = find_clusters(&reader, &selector)?;
    let paged = paginate(
        &clusters,
        request.page_number(),
        CLUSTERS_PER_PAGE,
        |cluster| {
            let mut members = Vec::new();
            for spelling in &cluster.members {
                let examples =
                    &spelling.records[..spelling.records.len().min(EXAMPLES_PER_SPELLING)];
                members.push(SpellingView {
                    text: spelling.text.clone(),
                    record_count: spelling.records.len() as u64,
                    examples: load_cards(&reader, examples)?,
                });
            }
            Ok(members)
        },
    )?;
    Ok(Response::Page(clusters_page(
        &request.site,
        &selector.to_string(),
        clusters.len() as u64,
        &paged,
    )))
}

pub fn resolve_cluster(request: &RequestContext) -> Result<Response> {
    let form = &request.form;
    let selector = heading_field(form.get("field"))?;
    let ticked: Vec<String> = form.get_all("spelling").map(str::to_owned).collect();
    let preferred = form.get("preferred");
    if form.get("action") == "dismiss" {
        let options = request.write_options(&format!("keep apart {}", ticked.join("; ")));
        let report = report_or_failure(dismiss_spellings(&options, &selector, &ticked));
        return Ok(request.redirect_with_notice(
            request.return_url(),
            outcome_view(report, "They will not be proposed again."),
        ));
    }
    let report = if ticked.iter().any(|text| text == preferred) {
        let options = request.write_options(&format!("merge the spellings of {preferred}"));
        report_or_failure(unify_spellings(&options, &selector, preferred, &ticked))
    } else {
        Report::from_refusal(
            Problem::new(ProblemKind::Usage, "the chosen form is not ticked")
                .hint("choose one of the ticked spellings"),
        )
    };
    let summary = format!(
        "Merged into {preferred}: {} changed.",
        format_count(report.updated, "record")
    );
    let mut outcome = outcome_view(report, &summary);
    if outcome.undo_batch.is_some() && NAME_ELEMENTS.contains(&selector.field().element()) {
        outcome.next_actions =
            html! { a.button href=(authority_form_url(preferred)) { "Its authority record" } };
    }
    Ok(request.redirect_with_notice(request.return_url(), outcome))
}
