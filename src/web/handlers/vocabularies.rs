//! Lists, searches, loads and removes vocabularies, and renames headings.

use maud::html;

use crate::error::{Error, Result};
use crate::model::selector::Selector;
use crate::model::text::{format_count, format_list};
use crate::pages::staff::bulk::confirm_buttons;
use crate::pages::staff::vocabularies::{VocabulariesView, vocabularies_page};
use crate::pages::staff::write_report::OutcomeView;
use crate::tasks::vocabulary::{self, HeadingRename, VocabularyLoadOptions};
use crate::tasks::write::transaction::WriteOptions;
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

const MAX_TERMS_SHOWN: usize = 30;

pub fn list(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let query = request.query.get("q");
    let mut terms = Vec::new();
    if !query.is_empty() {
        for key in reader.search_terms(query, None, MAX_TERMS_SHOWN)? {
            terms.push(reader.term(key)?);
        }
    }
    let view = VocabulariesView {
        vocabularies: reader
            .vocabularies()?
            .into_iter()
            .map(|summary| (summary.vocabulary, summary.terms as u64))
            .collect(),
        query,
        terms,
        old_heading: request.form.get("old"),
        new_heading: request.form.get("new"),
        max_upload_bytes: request.app.options.max_upload_bytes,
    };
    Ok(Response::Page(vocabularies_page(&request.site, &view)))
}

pub fn load(request: &RequestContext) -> Result<Response> {
    let upload = request.upload.clone().ok_or_else(not_found)?;
    let name = request.form.get("name").trim();
    let load_options = VocabularyLoadOptions {
        name: (!name.is_empty()).then(|| name.to_owned()),
        fields: Selector::parse(request.form.get("field"))
            .iter()
            .map(ToString::to_string)
            .collect(),
        encoding: None,
    };
    let options = request.write_options("load a vocabulary");
    jobs::start_job(request, "Load a vocabulary", move |progress| {
        let loaded = vocabulary::load(&options, &upload.files, &load_options, progress)?;
        let summary = format!(
            "Loaded {} into {}.",
            format_count(loaded.report.rows, "term"),
            format_list(&loaded.vocabularies, 5)
        );
        Ok(OutcomeView {
            next_actions: back_link(),
            ..outcome_view(loaded.report, &summary)
        })
    })
}

pub fn remove(request: &RequestContext) -> Result<Response> {
    let name = request.form.get("name");
    let options = request.write_options(&format!("remove the vocabulary {name}"));
    let report = report_or_failure(vocabulary::remove(&options, name));
    let summary = format!("Removed {name}. The records keep their headings.");
    Ok(request.redirect_with_notice("/vocabularies".to_owned(), outcome_view(report, &summary)))
}

/// Starts a dry run or the change, as the `step` input says. Without one, shows the form again.
pub fn rename(request: &RequestContext) -> Result<Response> {
    let dry_run = match request.form.get("step") {
        "try" => true,
        "apply" => false,
        _ => return list(request),
    };
    let form = request.form.clone();
    if form.get("old").trim().is_empty() || form.get("new").trim().is_empty() {
        return Err(Error::usage(
            "a heading is missing",
            "go back, and give both the old one and the new",
        ));
    }
    let title = format!("Rename {} to {}", form.get("old"), form.get("new"));
    let options = WriteOptions {
        dry_run,
        ..request.write_options(&title)
    };
    let site = request.site.clone();
    jobs::start_job(request, &title, move |_| {
        let rename = HeadingRename {
            old: form.get("old"),
            new: form.get("new"),
            field: Selector::parse(form.get("field")),
            merge_terms: form.has("merge"),
        };
        let report = report_or_failure(vocabulary::rename_heading(&options, &rename));
        let counts = report.counts_summary();
        let (summary, next_actions) = if dry_run || report.refused {
            (
                format!("Nothing is stored yet. It would be: {counts}."),
                confirm_buttons(&site, &form.0, !report.refused),
            )
        } else {
            (format!("Done: {counts}."), back_link())
        };
        Ok(OutcomeView {
            next_actions,
            ..outcome_view(report, &summary)
        })
    })
}

fn back_link() -> maud::Markup {
    html! { a.button.primary href="/vocabularies" { "Back to the vocabularies" } }
}
