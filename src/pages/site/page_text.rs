//! Renders one page of a scan beside its text, and the snippets that lead to it from a search.

use foldhash::HashSet;
use maud::{Markup, html};
use uuid::Uuid;

use super::components::staff_only_badge;
use super::layout::{HtmlPage, Site};
use crate::model::account::Role;
use crate::model::file::PreviewSize;
use crate::model::page_text::{PlacedWord, Region, without_soft_hyphens};
use crate::model::query::Phrase;
use crate::model::text::{capitalise, format_count, format_number};
use crate::model::text_match::find_phrases;
use crate::views::page_matches::PageMatches;
use crate::views::page_text::PageTextView;
use crate::views::types::ScanPage;

/// `page` counts from 0, but the path counts from 1.
pub fn text_path(scan: Uuid, page: u32) -> String {
    format!("records/{scan}/text/{}", page + 1)
}

/// The words of `query` are highlighted on that page.
pub fn text_url(site: &Site, scan: Uuid, page: u32, query: &str) -> String {
    let url = site.page_url(&text_path(scan, page));
    if query.is_empty() {
        return url;
    }
    form_urlencoded::Serializer::for_suffix(format!("{url}?"), url.len() + 1)
        .append_pair("q", query)
        .finish()
}

/// Whether the page is worth opening beside its text: it has one, or the user may give it one.
pub fn has_text_page(site: &Site, page: &ScanPage) -> bool {
    page.has_text || site.has_role(Role::Contributor)
}

/// On a published site, `finder.js` highlights the words instead.
pub fn text_page(site: &Site, view: &PageTextView, query: &str, phrases: &[Phrase]) -> HtmlPage {
    let page = view.page();
    let lines = view.words.lines(view.display);
    let words: Vec<&PlacedWord> = lines.iter().flatten().collect();
    let texts: Vec<&str> = words.iter().map(|word| word.text).collect();
    let marked: HashSet<usize> = find_phrases(&texts, phrases)
        .into_iter()
        .flatten()
        .collect();
    let url = |size| site.picture_url(page.scan, page.page, size);
    let body = html! {
        header.heading {
            h1 { a href=(site.record_url(view.item.uuid)) { (view.item.title) } }
            p.byline { (page_position(view)) (staff_only_badge(page.is_public)) }
            (page_links(site, view, query))
        }
        div.page-text {
            a.sheet href=(url(PreviewSize::Research)) {
                img src=(url(PreviewSize::Preview)) alt={ "The scan of page " (view.index + 1) ". Open it larger." };
                svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true" {
                    @for (number, word) in words.iter().enumerate() {
                        @if marked.contains(&number) {
                            @for [x, y, width, height] in &word.regions { rect x=(x) y=(y) width=(width) height=(height) {} }
                        }
                    }
                }
            }
            section {
                h2.unseen { "Text" }
                @match view.source {
                    Some(source) if !words.is_empty() => {
                        p.quiet { (capitalise(source.describe())) "." }
                        p.prose #words { (marked_text(site, &lines, &marked)) }
                    },
                    _ => p.quiet { "This page has no text." },
                }
            }
        }
    };
    let head =
        html! { @if site.is_static() { script src=(site.file_url("assets/finder.js")) defer {} } };
    HtmlPage {
        head,
        ..HtmlPage::new(
            &format!("{}, page {}", view.item.title, view.index + 1),
            "",
            body,
        )
    }
}

pub fn page_position(view: &PageTextView) -> String {
    format!(
        "Page {} of {}",
        format_number(view.index as u64 + 1),
        format_number(view.pages.len() as u64)
    )
}

fn page_links(site: &Site, view: &PageTextView, query: &str) -> Markup {
    let previous = view.pages[..view.index]
        .iter()
        .rfind(|page| has_text_page(site, page));
    let next = view.pages[view.index + 1..]
        .iter()
        .find(|page| has_text_page(site, page));
    let page = view.page();
    html! {
        nav.tools aria-label="Pages" {
            @if let Some(page) = previous { a.button rel="prev" href=(text_url(site, page.scan, page.page, query)) { "Previous" } }
            @if let Some(page) = next { a.button rel="next" href=(text_url(site, page.scan, page.page, query)) { "Next" } }
            @if site.has_role(Role::Contributor) {
                a.button.primary href={ "/" (text_path(page.scan, page.page)) "/edit" } {
                    @if page.has_text { "Correct the text" } @else { "Transcribe" }
                }
            }
        }
    }
}

fn marked_text(site: &Site, lines: &[Vec<PlacedWord>], marked: &HashSet<usize>) -> Markup {
    let mut numbers = 0..;
    html! {
        @for line in lines {
            @for (word, number) in line.iter().zip(&mut numbers) {
                @let text = without_soft_hyphens(word.text);
                @if marked.contains(&number) {
                    mark { (text) }
                } @else if site.is_static() {
                    span data-at=(regions_attribute(&word.regions)) { (text) }
                } @else {
                    (text)
                }
                " "
            }
            "\n"
        }
    }
}

fn regions_attribute(regions: &[Region]) -> String {
    let numbers: Vec<String> = regions
        .iter()
        .flatten()
        .map(|share| format!("{share:.4}"))
        .collect();
    numbers.join(" ")
}

pub fn snippets(site: &Site, matches: &PageMatches, query: &str) -> Markup {
    html! {
        div.snippets {
            @for found in &matches.best {
                p {
                    a href=(text_url(site, found.scan, found.page - 1, query)) { "Page " (found.page_of_item) @if found.is_in_copy { " of the access copy" } }
                    @for (word, is_match) in &found.snippet.0 { " " @if *is_match { mark { (word) } } @else { (word) } }
                }
            }
            @if matches.page_count > matches.best.len() {
                p.quiet { "and " (format_count((matches.page_count - matches.best.len()) as u64, "more page")) }
            }
        }
    }
}
