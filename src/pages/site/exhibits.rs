//! Each theme as an exhibit, with its sub-themes as sections.

use maud::{Markup, html};

use super::components::{linked_paragraphs, pager, staff_only_badge, thumbnail};
use super::layout::{HtmlPage, Site};
use crate::formats::iiif::collection_path;
use crate::model::account::Role;
use crate::model::exhibit::slug;
use crate::model::file::PreviewSize;
use crate::model::text::format_count;
use crate::views::cards::join_with_dots;
use crate::views::types::{Card, ExhibitSummary, ExhibitView};

pub fn exhibit_grid(site: &Site, posters: &[ExhibitSummary]) -> Markup {
    html! {
        ul.grid.posters { @for poster in posters { li {
            a href=(site.page_url(&format!("exhibits/{}", slug(&poster.theme)))) {
                (thumbnail(site, poster.cover_scan, "No picture")) span.title { (poster.theme) }
            }
            span.quiet.brief { (join_with_dots(&[&format_count(poster.record_count, "item"), &poster.introduction])) }
        } } }
    }
}

pub fn exhibit_list_page(site: &Site, all: &[ExhibitSummary]) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Exhibits" } }
        @if !all.is_empty() { (exhibit_grid(site, all)) } @else {
            p { "There are none yet. " @if site.has_role(Role::Cataloguer) { "Give records a theme, and each theme becomes an exhibit here." } }
        }
    };
    HtmlPage::new("Exhibits", "exhibits", body)
}

pub fn exhibit_page(site: &Site, view: &ExhibitView) -> HtmlPage {
    let path = format!("exhibits/{}", slug(&view.theme));
    let named = || {
        view.sections
            .items
            .iter()
            .filter(|section| !section.name.is_empty())
    };
    let body = html! {
        header.hero {
            h1 { (view.theme) }
            div.lede { (linked_paragraphs(&view.introduction)) }
            @if named().count() > 1 { nav aria-label="Sections" { ul.chips {
                @for section in named() { li { a href={ "#part-" (slug(&section.name)) } { (section.name) } } }
            } } }
            @if site.has_role(Role::Cataloguer) { p { a.button href={ "/" (path) "/edit" } { "Edit the introduction and order" } } }
        }
        @for section in &view.sections.items { section.exhibit {
            @if section.name.is_empty() { h2.unseen { "Items" } } @else { h2 id={ "part-" (slug(&section.name)) } { (section.name) } }
            div.lede { (linked_paragraphs(&section.introduction)) }
            @for card in &section.cards { (piece(site, card)) }
        } }
        (pager(&view.sections, |page| site.paged_url(&path, page)))
        @if site.staff.is_none() { section.exhibit { a href=(site.file_url(&collection_path(&path))) { "This exhibit as a IIIF collection" } } }
    };
    HtmlPage::new(&view.theme, "exhibits", body)
}

fn piece(site: &Site, card: &Card) -> Markup {
    html! {
        article.piece {
            @if let Some(scan) = card.cover_scan {
                a href=(site.record_url(card.uuid)) { img src=(site.picture_url(scan, 0, PreviewSize::Preview)) alt=(card.title) loading="lazy"; }
            }
            div {
                h3 { a href=(site.record_url(card.uuid)) { (card.title) } }
                p.quiet { (join_with_dots(&[&card.type_label, &card.creator, &card.date])) (staff_only_badge(card.is_public)) }
                (linked_paragraphs(&card.description))
            }
        }
    }
}
