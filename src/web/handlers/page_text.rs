//! Shows and transcribes the text of a page, and starts OCR.

use maud::html;

use crate::error::{Error, Problem, Result};
use crate::model::query;
use crate::model::text::format_count;
use crate::pages::site::HtmlPage;
use crate::pages::site::page_text::{text_page, text_url};
use crate::pages::staff::transcribe::{ocr_page, transcription_page};
use crate::pages::staff::write_report::OutcomeView;
use crate::tasks::page_text::ocr::OcrOptions;
use crate::tasks::page_text::ocr::{DEFAULT_LANGUAGE, installed_languages, run_ocr};
use crate::tasks::page_text::transcribe::{Transcription, transcribe};
use crate::views::page_text::{PageTextView, item_and_pages};
use crate::views::search_params::SearchParams;
use crate::views::selection::SearchRequest;
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// Returns the page in the path, counted from 0.
fn requested_page(request: &RequestContext) -> Result<u32> {
    let number: Option<u32> = request.path_params[1].parse().ok();
    number
        .and_then(|number| number.checked_sub(1))
        .ok_or_else(not_found)
}

fn render_page(
    request: &RequestContext,
    render: impl FnOnce(&PageTextView) -> HtmlPage,
) -> Result<HtmlPage> {
    let reader = request.read()?;
    let (scan, number) = (request.record_key(&reader)?, requested_page(request)?);
    let (item, pages) = item_and_pages(&reader, scan)?;
    let index = pages
        .iter()
        .position(|page| page.scan_key == scan && page.page == number)
        .ok_or_else(not_found)?;
    Ok(render(&PageTextView::load(&reader, &item, &pages, index)?))
}

pub fn show(request: &RequestContext) -> Result<Response> {
    let words = request.query.get("q");
    let phrases = query::parse(words)?.0.page_phrases();
    Ok(Response::Page(render_page(request, |view| {
        text_page(&request.site, view, words, &phrases)
    })?))
}

pub fn edit_form(request: &RequestContext) -> Result<Response> {
    form_page(request, None, &[])
}

fn form_page(
    request: &RequestContext,
    typed: Option<&str>,
    errors: &[Problem],
) -> Result<Response> {
    let page = render_page(request, |view| {
        transcription_page(&request.site, view, typed, errors)
    })?;
    Ok(Response::form_with_errors(page, errors))
}

pub fn save(request: &RequestContext) -> Result<Response> {
    let scan = {
        let reader = request.read()?;
        reader.record(request.record_key(&reader)?)?
    };
    let page = requested_page(request)?;
    let typed = Transcription {
        id: scan.id.as_str(),
        page: page + 1,
        text: request.form.get("text"),
        revision: Some(request.form.get("revision")),
    };
    let options = request.write_options(&format!(
        "transcribe page {} of {}",
        typed.page,
        scan.display_name()
    ));
    let report = report_or_failure(transcribe(&options, &typed));
    if report.refused {
        return form_page(request, Some(typed.text), &report.errors);
    }
    let url = if request.form.has("next") {
        request.url_after(&report)
    } else {
        text_url(&request.site, scan.uuid, page, "")
    };
    Ok(request.redirect_with_notice(url, outcome_view(report, "Saved the text.")))
}

pub fn ocr_form(request: &RequestContext) -> Result<Response> {
    let mut search = request.query.get("q").to_owned();
    if request.query.has("record") {
        let reader = request.read()?;
        search = format!(
            "id:\"{}\"",
            reader
                .record(reader.require_record(request.query.get("record"))?)?
                .id
        );
    }
    let languages = installed_languages().map_err(Error::into_problem);
    Ok(Response::Page(ocr_page(
        &request.site,
        &search,
        &languages,
        DEFAULT_LANGUAGE,
    )))
}

pub fn start_ocr(request: &RequestContext) -> Result<Response> {
    let search = SearchRequest {
        query: request.form.get("q").to_owned(),
        ..SearchRequest::default()
    };
    let ocr = OcrOptions {
        language: request.form.get("language").to_owned(),
        reads_again: request.form.has("again"),
    };
    let options = request.write_options(format!("read by OCR {}", search.query).trim_end());
    jobs::start_job(request, "Read text by OCR", move |progress| {
        let report = run_ocr(&options, &search, &ocr, progress)?;
        let summary = if report.text_pages == 0 && report.errors.is_empty() {
            "No page was waiting to be read, or none read differently.".to_owned()
        } else {
            format!("Read {}.", format_count(report.text_pages, "page"))
        };
        let with_text = SearchParams {
            query: format!("{} has:text", search.query).trim().to_owned(),
            ..SearchParams::default()
        };
        let next_actions = html! { a.button href=(with_text.to_url("search")) { "Show the records that have text" } };
        Ok(OutcomeView {
            summary,
            next_actions,
            ..outcome_view(report, "")
        })
    })
}
