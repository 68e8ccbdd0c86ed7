//! Renders the form in which a page's text is typed beside its picture, and the forms that start OCR.

use maud::{Markup, html};

use super::zoom::zoomable_picture;
use crate::error::Problem;
use crate::model::text::capitalise;
use crate::pages::site::page_text::{page_position, text_path};
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};
use crate::views::page_text::{PageTextView, text_revision};

/// `typed` is the text of a save that was refused.
pub fn transcription_page(
    site: &Site,
    view: &PageTextView,
    typed: Option<&str>,
    errors: &[Problem],
) -> HtmlPage {
    let page = view.page();
    let stored = view.words.plain_text();
    let edit_url = |index: usize| {
        let page = view.pages.get(index)?;
        Some(format!("/{}/edit", text_path(page.scan, page.page)))
    };
    let body = html! {
        div.workbench {
            div.picture-column { (zoomable_picture(site, std::slice::from_ref(page), "The page")) }
            div {
                h1 { a href=(site.record_url(view.item.uuid)) { (view.item.title) } }
                p.quiet {
                    (page_position(view)) "."
                    @if let Some(source) = view.source { " " (capitalise(source.describe())) "." }
                    @if page.is_public { " The scan is public, so its text is too." }
                }
                (error_notice(site, errors))
                @if typed.is_some() && !stored.is_empty() {
                    details open { summary { "The text as it is stored now" } p.prose { (stored) } }
                }
                form.transcription method="post" action=(site.current_url) data-warn-unsaved=(typed.is_some()) {
                    (site.csrf_input())
                    input type="hidden" name="revision" value=(text_revision(&view.words));
                    label { "Text" textarea name="text" rows="22" autofocus { (typed.unwrap_or(&stored)) } }
                    div.tools {
                        @if let Some(next) = edit_url(view.index + 1) {
                            button.primary name="next" value=(next) aria-keyshortcuts="Control+Enter" { "Save and go to the next page" }
                            button { "Save" }
                            a href=(next) { "Skip" }
                        } @else {
                            button.primary aria-keyshortcuts="Control+Enter" { "Save" }
                        }
                        @if let Some(previous) = view.index.checked_sub(1).and_then(edit_url) { a href=(previous) { "Previous page" } }
                        a href={ "/" (text_path(page.scan, page.page)) } { "Cancel" }
                    }
                }
            }
        }
    };
    HtmlPage::new(&format!("Transcribe {}", view.item.title), "", body)
}

/// `languages` are those that Tesseract has, or else why it cannot be used.
pub fn ocr_page(
    site: &Site,
    query: &str,
    languages: &Result<Vec<String>, Problem>,
    default_language: &str,
) -> HtmlPage {
    let title = "Read text by OCR";
    let body = html! {
        div.narrow {
            h1 { (title) }
            p { "Pages that have no text are read, so that their words can be searched. Typed text is never replaced. The text of a public scan is public." }
            @match languages {
                Ok(languages) => (ocr_form(site, query, languages, default_language)),
                Err(problem) => (error_notice(site, std::slice::from_ref(problem))),
            }
        }
    };
    HtmlPage::new(title, "tools", body)
}

fn ocr_form(site: &Site, query: &str, languages: &[String], default_language: &str) -> Markup {
    html! {
        form method="post" action="/ocr" {
            (site.csrf_input())
            label {
                "Only the records that this search finds"
                span.quiet { "Leave it empty to read the whole catalog." }
                input name="q" value=(query);
            }
            label {
                "Language"
                select name="language" { @for code in languages { option selected[code == default_language] { (code) } } }
            }
            label.tick {
                input type="checkbox" name="again";
                span { "Also read the pages that OCR has read before, as after turning them" }
            }
            button.primary { "Read the pages" }
        }
    }
}
