//! Each theme as an exhibit, with its sub-themes as sections.

use maud::{Markup, html};

use super::components::{pager, privacy, prose, thumbnail};
use super::layout::{Page, Site};
use crate::formats::iiif::collection_path;
use crate::model::account::Role;
use crate::model::exhibit::slug;
use crate::model::file::Size;
use crate::model::text::counted;
use crate::views::cards::dotted;
use crate::views::types::{Card, ExhibitView, Poster};

pub fn posters(site: &Site, posters: &[Poster]) -> Markup {
    html! {
        ul.grid.posters { @for poster in posters { li {
            a href=(site.link(&format!("exhibits/{}", slug(&poster.theme)))) {
                (thumbnail(site, poster.cover, "No picture")) span.title { (poster.theme) }
            }
            span.quiet.brief { (dotted(&[&counted(poster.count, "item"), &poster.introduction])) }
        } } }
    }
}

pub fn all(site: &Site, all: &[Poster]) -> Page {
    let body = html! {
        header.heading { h1 { "Exhibits" } }
        @if !all.is_empty() { (posters(site, all)) } @else {
            p { "There are none yet. " @if site.may(Role::Cataloguer) { "Give records a theme, and each theme becomes an exhibit here." } }
        }
    };
    Page::new("Exhibits", "exhibits", body)
}

pub fn one(site: &Site, view: &ExhibitView) -> Page {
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
            div.lede { (prose(&view.introduction)) }
            @if named().count() > 1 { nav aria-label="Sections" { ul.chips {
                @for section in named() { li { a href={ "#part-" (slug(&section.name)) } { (section.name) } } }
            } } }
            @if site.may(Role::Cataloguer) { p { a.button href={ "/" (path) "/edit" } { "Edit the introduction and order" } } }
        }
        @for section in &view.sections.items { section.exhibit {
            @if section.name.is_empty() { h2.unseen { "Items" } } @else { h2 id={ "part-" (slug(&section.name)) } { (section.name) } }
            div.lede { (prose(&section.introduction)) }
            @for card in &section.cards { (piece(site, card)) }
        } }
        (pager(&view.sections, |page| site.paged(&path, page)))
        @if site.staff.is_none() { section.exhibit { a href=(site.file(&collection_path(&path))) { "This exhibit as a IIIF collection" } } }
    };
    Page::new(&view.theme, "exhibits", body)
}

fn piece(site: &Site, card: &Card) -> Markup {
    html! {
        article.piece {
            @if let Some(scan) = card.cover {
                a href=(site.record(card.uuid)) { img src=(site.picture(scan, 0, Size::Preview)) alt=(card.title) loading="lazy"; }
            }
            div {
                h3 { a href=(site.record(card.uuid)) { (card.title) } }
                p.quiet { (dotted(&[&card.nature, &card.creator, &card.date])) (privacy(card.is_public)) }
                (prose(&card.description))
            }
        }
    }
}
