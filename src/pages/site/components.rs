//! HTML fragments that several pages share.

use maud::{Markup, html};
use uuid::Uuid;

use super::layout::Site;
use super::selection::tick_box;
use crate::model::account::Role;
use crate::model::change::{Change, ChangeAction};
use crate::model::container::ContainerKey;
use crate::model::field::Field;
use crate::model::file::{FileStatus, PreviewSize};
use crate::model::review::ReviewStatus;
use crate::model::text::{capitalise, format_number};
use crate::views::cards::join_with_dots;
use crate::views::types::{Card, FileProblem, OriginalLocations, Paged};

/// Whether the text is an `http` or `https` URL. No scheme but these and `mailto` ever becomes a
/// link, so stored text cannot run a script.
pub fn is_http_url(text: &str) -> bool {
    let has_scheme = has_prefix(text, "http://") || has_prefix(text, "https://");
    has_scheme && !text.contains(char::is_whitespace)
}

/// Whether the text starts with the prefix, ignoring case, and continues after it.
fn has_prefix(text: &str, prefix: &str) -> bool {
    match text.split_at_checked(prefix.len()) {
        Some((start, rest)) => start.eq_ignore_ascii_case(prefix) && !rest.is_empty(),
        None => false,
    }
}

/// Renders text with its URLs as links.
pub fn linkify(text: &str) -> Markup {
    html! {
        @for word in text.split_inclusive(char::is_whitespace) {
            @let (before, address, after) = split_off_punctuation(word);
            @if let Some(url) = link_target(address) {
                (before) a href=(url) rel="noreferrer nofollow" { (address) } (after)
            } @else {
                (word)
            }
        }
    }
}

/// Splits a word such as `<https://example.org>.` into its opening punctuation, the word itself,
/// and its closing punctuation.
fn split_off_punctuation(word: &str) -> (&str, &str, &str) {
    let from_start = word.trim_start_matches(['<', '(', '[', '"', '“']);
    let mut inner = from_start
        .split(['>', '"', '”'])
        .next()
        .unwrap_or_default()
        .trim_end();
    while let Some(shorter) = inner.strip_suffix(['.', ',', ';', ':', '!', '?', ']', ')']) {
        // A bracket that the address itself opened belongs to it.
        if inner.ends_with(')') && shorter.matches('(').count() > shorter.matches(')').count() {
            break;
        }
        inner = shorter;
    }
    (
        &word[..word.len() - from_start.len()],
        inner,
        &from_start[inner.len()..],
    )
}

fn link_target(address: &str) -> Option<String> {
    if is_http_url(address) || (has_prefix(address, "mailto:") && address.contains('@')) {
        Some(address.to_owned())
    } else if has_prefix(address, "www.") {
        Some(format!("http://{address}"))
    } else {
        None
    }
}

pub fn linked_paragraphs(text: &str) -> Markup {
    html! {
        @for paragraph in text.split("\n\n") {
            @if !paragraph.is_empty() { p.prose { (linkify(paragraph)) } }
        }
    }
}

/// Returns the value for an optional `aria-current` attribute.
pub fn aria_current(is_current: bool, value: &'static str) -> Option<&'static str> {
    is_current.then_some(value)
}

/// Renders a thumbnail, or `placeholder` if there is no scan. The `alt` text is empty because a
/// thumbnail always appears beside a title.
pub fn thumbnail(site: &Site, scan: Option<Uuid>, placeholder: &str) -> Markup {
    html! {
        span.mount {
            @if let Some(scan) = scan {
                img src=(site.picture_url(scan, 0, PreviewSize::Thumbnail)) alt="" loading="lazy";
            } @else {
                span.none aria-hidden="true" { (placeholder) }
            }
        }
    }
}

pub fn staff_only_badge(is_public: bool) -> Markup {
    html! { @if !is_public { " " span.tag { "Staff only" } } }
}

/// Says where a record stands in review or, once it is approved, whether it is for staff only.
pub fn status_badge(card: &Card) -> Markup {
    html! {
        @if card.status == ReviewStatus::Approved {
            (staff_only_badge(card.is_public))
        } @else {
            " " span.tag { (capitalise(card.status.name())) }
        }
    }
}

pub fn card_grid(site: &Site, cards: &[Card]) -> Markup {
    html! {
        ul.grid {
            @for card in cards {
                li {
                    (tick_box(site, card))
                    a href=(site.record_url(card.uuid)) {
                        (thumbnail(site, card.cover_scan, "No picture"))
                        span.title { (card.title) }
                    }
                    span.quiet {
                        (join_with_dots(&[&card.type_label, &card.date]))
                        (status_badge(card))
                    }
                }
            }
        }
    }
}

/// `suffix` renders extra content at the end of each row.
pub fn card_list(site: &Site, cards: &[Card], suffix: impl Fn(&Card) -> Markup) -> Markup {
    html! {
        ul.list {
            @for card in cards { li { (tick_box(site, card)) (card_row(site, card)) (suffix(card)) } }
        }
    }
}

/// Renders one record as a row that cannot be ticked.
pub fn single_card(site: &Site, card: &Card, suffix: Markup) -> Markup {
    html! { ul.list { li { (card_row(site, card)) (suffix) } } }
}

pub fn card_row(site: &Site, card: &Card) -> Markup {
    let details = join_with_dots(&[
        &card.type_label,
        &card.creator,
        &card.date,
        &card.id,
        &card.place,
    ]);
    html! {
        (thumbnail(site, card.cover_scan, ""))
        div {
            a.title href=(site.record_url(card.uuid)) { (card.title) }
            (status_badge(card))
            p.quiet { (details) }
        }
    }
}

/// Renders a grid if any card has a picture. Otherwise a list is easier to read.
pub fn card_grid_or_list(site: &Site, cards: &[Card]) -> Markup {
    if cards.iter().any(|card| card.cover_scan.is_some()) {
        card_grid(site, cards)
    } else {
        card_list(site, cards, |_| html! {})
    }
}

/// Renders links to the previous and next pages, if there are several pages.
pub fn pager<T>(paged: &Paged<T>, page_url: impl Fn(usize) -> String) -> Markup {
    let Paged {
        page, page_count, ..
    } = *paged;
    html! {
        @if page_count > 1 {
            nav.pager aria-label="Pages" {
                @if page > 1 { a.button href=(page_url(page - 1)) rel="prev" { "Previous" } }
                span {
                    "Page " (format_number(page as u64)) " of " (format_number(page_count as u64))
                }
                @if page < page_count { a.button href=(page_url(page + 1)) rel="next" { "Next" } }
            }
        }
    }
}

pub fn breadcrumbs(
    site: &Site,
    collections: &[Card],
    containers: &[(ContainerKey, String)],
) -> Markup {
    html! {
        nav.crumbs aria-label="Where this is" {
            ol {
                li { a href=(site.page_url("browse")) { "Collections" } }
                @for collection in collections {
                    li { a href=(site.record_url(collection.uuid)) { (collection.title) } }
                }
                @for (key, name) in containers {
                    li { a href=(site.container_url(*key)) { (name) } }
                }
            }
        }
    }
}

/// Renders the original's box and folder. Staff also get a button for the pull list.
pub fn original_location(site: &Site, uuid: Uuid, originals: &OriginalLocations) -> Markup {
    let OriginalLocations {
        places,
        is_certain,
        custody_notes,
    } = originals;
    let separator = if *is_certain { "; also " } else { "; or " };
    html! {
        div.original {
            p {
                span.label { "Original" } " "
                @if places.is_empty() {
                    "No box or folder is recorded."
                } @else if !is_certain {
                    "Probably "
                }
                @for (index, (container, description)) in places.iter().enumerate() {
                    @if index > 0 { (separator) }
                    a href=(site.container_url(*container)) { (description) }
                }
            }
            @if site.has_role(Role::Viewer) && !places.is_empty() { (pull_list_button(site, uuid)) }
            @if site.has_role(Role::Contributor) && (!places.is_empty() || !custody_notes.is_empty()) {
                a.button href={ "/records/" (uuid) "/custody" } { "Check out or in" }
            }
        }
        (custody_notice(custody_notes))
    }
}

pub fn custody_notice(notes: &[String]) -> Markup {
    html! { @if !notes.is_empty() { div.notice.custody { @for note in notes { p { (note) } } } } }
}

/// Renders a button that adds the record to the pull list, or removes it if it is already there.
fn pull_list_button(site: &Site, uuid: Uuid) -> Markup {
    let is_listed = site
        .staff
        .as_ref()
        .is_some_and(|staff| staff.pull_list.contains(&uuid));
    let (name, label) = if is_listed {
        ("remove", "Take off the pull list")
    } else {
        ("add", "Add to pull list")
    };
    site.post_button("/pull-list", name, &uuid.to_string(), html! { (label) })
}

/// Returns the display label for the name of a sheet column.
pub fn column_label(name: &str) -> String {
    match Field::from_heading(name) {
        Some(field) => field.label(),
        None => capitalise(&name.replace(['_', '.'], " ")),
    }
}

/// Renders the old and new text of each changed field.
pub fn change_diff(change: &Change) -> Markup {
    let is_update = change.action == ChangeAction::Updated;
    html! {
        dl.change {
            @for field in &change.fields {
                dt { (column_label(&field.field)) }
                dd {
                    @if let Some(old) = &field.old { del { (old) } " " }
                    @if let Some(new) = &field.new {
                        @if is_update { ins { (new) } } @else { (new) }
                    }
                }
            }
        }
    }
}

/// Names each missing or changed file, with a link to the page on which it can be replaced.
pub fn file_problem_notice(site: &Site, problems: &[FileProblem]) -> Markup {
    html! {
        @if !problems.is_empty() {
            div.notice.error {
                ul.problems {
                    @for problem in problems {
                        li {
                            a href=(site.record_url(problem.scan)) { (problem.path) }
                            ", a scan of " (problem.work_title)
                            @if problem.status == FileStatus::Missing {
                                ", is missing."
                            } @else {
                                ", has changed since it was recorded."
                            }
                        }
                    }
                }
                p.quiet { "Record a good copy of the file, or put it back and check the files again." }
            }
        }
    }
}
