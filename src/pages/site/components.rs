//! The pieces that several pages are made of.

use maud::{Markup, html};
use uuid::Uuid;

use super::layout::Site;
use crate::model::account::Role;
use crate::model::change::{Change, ChangeAction};
use crate::model::field::Field;
use crate::model::file::PreviewSize;
use crate::model::text::{capitalise, format_number};
use crate::views::cards::join_with_dots;
use crate::views::types::{Card, ContainerSummary, OriginalLocations, Paged};

/// Only these are ever made into links, so no text can run a script.
pub fn is_http_url(text: &str) -> bool {
    let is_from = |scheme: &str| {
        text.get(..scheme.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(scheme))
            && text.len() > scheme.len()
    };
    (is_from("http://") || is_from("https://")) && !text.contains(char::is_whitespace)
}

/// Text with its web addresses as links.
pub fn linkify(text: &str) -> Markup {
    html! {
        @for word in text.split_inclusive(char::is_whitespace) {
            @let address = word.trim_end().trim_end_matches(['.', ',', ';', ')']);
            @if is_http_url(address) { a href=(address) rel="noreferrer nofollow" { (address) } (word[address.len()..]) } @else { (word) }
        }
    }
}

pub fn linked_paragraphs(text: &str) -> Markup {
    html! { @for paragraph in text.split("\n\n").filter(|paragraph| !paragraph.is_empty()) { p.prose { (linkify(paragraph)) } } }
}

/// It stands beside a title that says what it shows, so it has no words of its own.
pub fn thumbnail(site: &Site, cover: Option<Uuid>, otherwise: &str) -> Markup {
    html! {
        span.mount { @match cover {
            Some(scan) => { img src=(site.picture_url(scan, 0, PreviewSize::Thumbnail)) alt="" loading="lazy"; }
            None => { span.none aria-hidden="true" { (otherwise) } }
        } }
    }
}

pub fn staff_only_badge(is_public: bool) -> Markup {
    html! { @if !is_public { " " span.tag { "Staff only" } } }
}

pub fn card_grid(site: &Site, cards: &[Card]) -> Markup {
    html! {
        ul.grid { @for card in cards { li {
            a href=(site.record_url(card.uuid)) { (thumbnail(site, card.cover_scan, "No picture")) span.title { (card.title) } }
            span.quiet { (join_with_dots(&[&card.type_label, &card.date])) (staff_only_badge(card.is_public)) }
        } } }
    }
}

/// `after` is what stands at the end of each line.
pub fn card_list(site: &Site, cards: &[Card], after: impl Fn(&Card) -> Markup) -> Markup {
    html! { ul.list { @for card in cards { li { (card_row(site, card)) (after(card)) } } } }
}

pub fn card_row(site: &Site, card: &Card) -> Markup {
    html! {
        (thumbnail(site, card.cover_scan, ""))
        div {
            a.title href=(site.record_url(card.uuid)) { (card.title) } (staff_only_badge(card.is_public))
            p.quiet { (join_with_dots(&[&card.type_label, &card.creator, &card.date, &card.id, &card.place])) }
        }
    }
}

/// A list with no pictures in it reads better as lines.
pub fn card_grid_or_list(site: &Site, cards: &[Card]) -> Markup {
    if cards.iter().any(|card| card.cover_scan.is_some()) {
        card_grid(site, cards)
    } else {
        card_list(site, cards, |_| html! {})
    }
}

pub fn pager<T>(
    Paged {
        page,
        page_count: pages,
        ..
    }: &Paged<T>,
    address: impl Fn(usize) -> String,
) -> Markup {
    html! {
        @if *pages > 1 { nav.pager aria-label="Pages" {
            @if *page > 1 { a.button href=(address(page - 1)) rel="prev" { "Previous" } }
            span { "Page " (format_number(*page as u64)) " of " (format_number(*pages as u64)) }
            @if page < pages { a.button href=(address(page + 1)) rel="next" { "Next" } }
        } }
    }
}

pub fn breadcrumbs(site: &Site, above: &[Card], around: &[ContainerSummary]) -> Markup {
    html! {
        nav.crumbs aria-label="Where this is" { ol {
            li { a href=(site.page_url("browse")) { "Collections" } }
            @for card in above { li { a href=(site.record_url(card.uuid)) { (card.title) } } }
            @for holder in around { li { a href=(site.container_url(holder.key)) { (holder.name) } } }
        } }
    }
}

/// The box and folder, with a button that puts the record on the pull list or takes it off.
pub fn original_location(
    site: &Site,
    uuid: Uuid,
    OriginalLocations {
        places,
        is_certain: certain,
    }: &OriginalLocations,
) -> Markup {
    let is_listed = site
        .staff
        .as_ref()
        .is_some_and(|staff| staff.pull_list.contains(&uuid));
    html! {
        div.original {
            p {
                span.label { "Original" } " "
                @if places.is_empty() { "No box or folder is recorded." } @else if !certain { "Probably " }
                @for (at, (key, place)) in places.iter().enumerate() {
                    @if at > 0 { @if *certain { "; also " } @else { "; or " } }
                    a href=(site.container_url(*key)) { (place) }
                }
            }
            @if site.has_role(Role::Viewer) && !places.is_empty() {
                @let (name, label) = if is_listed { ("remove", "Take off the pull list") } else { ("add", "Add to pull list") };
                (site.post_button("/pull-list", name, &uuid.to_string(), html! { (label) }))
            }
        }
    }
}

/// A sheet's column as a form labels it.
pub fn column_label(name: &str) -> String {
    match Field::from_heading(name) {
        Some(field) => field.label(),
        None => capitalise(&name.replace(['_', '.'], " ")),
    }
}

pub fn change_diff(Change { action, fields, .. }: &Change) -> Markup {
    html! {
        dl.change { @for difference in fields {
            dt { (column_label(&difference.field)) }
            dd {
                @if let Some(old) = &difference.old { del { (old) } " " }
                @if let Some(new) = &difference.new { @if *action == ChangeAction::Updated { ins { (new) } } @else { (new) } }
            }
        } }
    }
}
