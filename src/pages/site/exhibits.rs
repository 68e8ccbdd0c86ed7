//! Renders exhibits. Each theme is an exhibit, and its sub-themes are the sections.

use maud::{Markup, html};

use super::components::{linked_paragraphs, pager, staff_only_badge, thumbnail};
use super::layout::{HtmlPage, Site};
use crate::formats::iiif::collection_path;
use crate::model::account::Role;
use crate::model::exhibit::slug;
use crate::model::file::PreviewSize;
use crate::model::text::format_count;
use crate::views::cards::join_with_dots;
use crate::views::types::{Card, ExhibitSection, ExhibitSummary, ExhibitView};

pub fn exhibit_grid(site: &Site, exhibits: &[ExhibitSummary]) -> Markup {
    html! {
        ul.grid.posters {
            @for exhibit in exhibits {
                @let count = format_count(exhibit.record_count, "item");
                li {
                    a href=(site.page_url(&format!("exhibits/{}", slug(&exhibit.theme)))) {
                        (thumbnail(site, exhibit.cover_scan, "No picture"))
                        span.title { (exhibit.theme) }
                    }
                    span.quiet.brief { (join_with_dots(&[&count, &exhibit.introduction])) }
                }
            }
        }
    }
}

pub fn exhibit_list_page(site: &Site, exhibits: &[ExhibitSummary]) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Exhibits" } }
        @if exhibits.is_empty() {
            p {
                "There are none yet. "
                @if site.has_role(Role::Cataloguer) {
                    "Give records a theme, and each theme becomes an exhibit here."
                }
            }
        } @else {
            (exhibit_grid(site, exhibits))
        }
    };
    HtmlPage::new("Exhibits", "exhibits", body)
}

pub fn exhibit_page(site: &Site, view: &ExhibitView) -> HtmlPage {
    let path = format!("exhibits/{}", slug(&view.theme));
    let body = html! {
        header.hero {
            h1 { (view.theme) }
            div.lede { (linked_paragraphs(&view.introduction)) }
            (section_links(&view.sections.items))
            @if site.has_role(Role::Cataloguer) {
                p { a.button href={ "/" (path) "/edit" } { "Edit the introduction and order" } }
            }
        }
        @for section in &view.sections.items { (exhibit_section(site, section)) }
        (pager(&view.sections, |page| site.paged_url(&path, page)))
        @if site.staff.is_none() {
            section.exhibit {
                a href=(site.file_url(&collection_path(&path))) {
                    "This exhibit as a IIIF collection"
                }
            }
        }
    };
    HtmlPage::new(&view.theme, "exhibits", body)
}

/// Renders links to the named sections, if there are several.
fn section_links(sections: &[ExhibitSection]) -> Markup {
    let names: Vec<&String> = sections
        .iter()
        .map(|section| &section.name)
        .filter(|name| !name.is_empty())
        .collect();
    html! {
        @if names.len() > 1 {
            nav aria-label="Sections" {
                ul.chips {
                    @for name in names { li { a href={ "#part-" (slug(name)) } { (name) } } }
                }
            }
        }
    }
}

fn exhibit_section(site: &Site, section: &ExhibitSection) -> Markup {
    html! {
        section.exhibit {
            @if section.name.is_empty() {
                h2.unseen { "Items" }
            } @else {
                h2 id={ "part-" (slug(&section.name)) } { (section.name) }
            }
            div.lede { (linked_paragraphs(&section.introduction)) }
            @for card in &section.cards { (exhibit_item(site, card)) }
        }
    }
}

fn exhibit_item(site: &Site, card: &Card) -> Markup {
    let record_url = site.record_url(card.uuid);
    html! {
        article.piece {
            @if let Some(scan) = card.cover_scan {
                a href=(record_url) {
                    img src=(site.picture_url(scan, 0, PreviewSize::Preview)) alt=(card.title)
                        loading="lazy";
                }
            }
            div {
                h3 { a href=(record_url) { (card.title) } }
                p.quiet {
                    (join_with_dots(&[&card.type_label, &card.creator, &card.date]))
                    (staff_only_badge(card.is_public))
                }
                (linked_paragraphs(&card.description))
            }
        }
    }
}
