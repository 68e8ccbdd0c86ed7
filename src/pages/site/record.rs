//! Renders a record's page.

use maud::{Markup, PreEscaped, html};
use uuid::Uuid;

use super::browse::contents_sections;
use super::components::{
    self, aria_current, breadcrumbs, is_http_url, linked_paragraphs, staff_only_badge, thumbnail,
};
use super::layout::{HtmlPage, Site};
use super::page_text::{has_text_page, text_url};
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::schema_org::{self, SchemaOrgUrls};
use crate::model::account::Role;
use crate::model::change::ChangeAction;
use crate::model::file::PreviewSize;
use crate::model::record::Kind;
use crate::model::text::{capitalise, format_number};
use crate::views::authorities::name_path;
use crate::views::cards::join_with_dots;
use crate::views::types::{
    DownloadLink, FieldRow, RecordTreeNode, RecordView, ScanPage, ValueView,
};

/// With more description rows than this, a collection's header links to its contents.
const MAX_ROWS_WITHOUT_CONTENTS_LINK: usize = 6;

/// The `data-zoom` action, text and accessible label of each button in the viewer.
const ZOOM_BUTTONS: [(&str, &str, &str); 4] = [
    ("out", "−", "Zoom out"),
    ("in", "+", "Zoom in"),
    ("fit", "Fit", "Fit the whole picture"),
    ("full", "Full screen", "Full screen"),
];

/// The settings that make up the repository's contact address, in order.
const ADDRESS_SETTINGS: [&str; 4] = [
    "repository.unit",
    "repository",
    "repository.address",
    "repository.email",
];

/// The settings that hold links to the repository, each with its label.
const LINK_SETTINGS: [(&str, &str); 2] = [
    ("repository.ordering", "Ordering copies"),
    ("repository.url", "Our web site"),
];

/// `toolbar` holds the staff's buttons. `sidebar_extra` is placed above the downloads.
pub fn record_page(
    site: &Site,
    view: &RecordView,
    downloads: &[DownloadLink],
    toolbar: Markup,
    sidebar_extra: Markup,
) -> HtmlPage {
    let body = html! {
        (page_header(site, view))
        (components::file_problem_notice(site, &view.file_problems))
        (toolbar)
        @if !view.scan_pages.is_empty() { (image_viewer(site, view)) }
        div.columns {
            div { (main_sections(site, view)) }
            div.side {
                (sidebar_sections(site, view))
                (sidebar_extra)
                (download_section(site, view, downloads))
            }
        }
    };
    HtmlPage {
        head: search_engine_metadata(site, view),
        ..HtmlPage::new(&view.card.title, "", body)
    }
}

fn page_header(site: &Site, view: &RecordView) -> Markup {
    let card = &view.card;
    let shows_location = !view.originals.places.is_empty()
        || !view.originals.custody_notes.is_empty()
        || (card.kind != Kind::Collection && site.has_role(Role::Viewer));
    html! {
        header.heading {
            (breadcrumbs(site, &view.ancestors, &[]))
            h1 { (card.title) }
            p.byline {
                (join_with_dots(&[&card.type_label, &card.creator, &card.date]))
                (components::status_badge(card))
            }
            @if view.contents.is_some() && view.rows.len() > MAX_ROWS_WITHOUT_CONTENTS_LINK {
                p { a href="#contents" { "Go to the contents" } }
            }
            @if shows_location { (components::original_location(site, card.uuid, &view.originals)) }
        }
    }
}

fn main_sections(site: &Site, view: &RecordView) -> Markup {
    html! {
        (field_section(site, "Description", &view.rows))
        @if let Some(contents) = &view.contents {
            @let path = format!("records/{}", view.card.uuid);
            div #contents { (contents_sections(site, contents, &path)) }
        }
        (field_section(site, "Technical facts", &view.technical_rows))
        @if !view.history.is_empty() { (history_section(view)) }
    }
}

fn sidebar_sections(site: &Site, view: &RecordView) -> Markup {
    html! {
        @if let Some(tree) = &view.tree {
            section {
                h2 { "Family" }
                ul.tree { (tree_item(site, tree, view.card.uuid)) }
            }
        }
        @if !view.related.is_empty() {
            section {
                h2 { "Related" }
                ul.plain {
                    @for (relation, other) in &view.related {
                        li {
                            span.quiet { (relation) } " "
                            a href=(site.record_url(other.uuid)) { (other.title) }
                        }
                    }
                }
            }
        }
        @if site.staff.is_some() && !view.scan_pages.is_empty() {
            div data-later={ "/records/" (view.card.uuid) "/duplicates" } data-optional {}
        }
        @if !view.findings.is_empty() {
            section {
                h2 { "Findings" }
                ul.problems {
                    @for finding in &view.findings { li { (capitalise(&finding.message)) } }
                }
            }
        }
        @for composed in &view.entry.composed_texts {
            section {
                h2 { (composed.heading()) }
                (linked_paragraphs(&composed.text))
            }
        }
        @if site.staff.is_none() { (contact_section(site, view)) }
    }
}

/// Renders Open Graph tags and schema.org data. Pages shown to staff have none.
fn search_engine_metadata(site: &Site, view: &RecordView) -> Markup {
    if site.staff.is_some() {
        return html! {};
    }
    let RecordView { entry, card, .. } = view;
    let permalink = |uuid| site.permalink(&format!("records/{uuid}"));
    let parent = match &entry.of {
        Some(work) => Some(work.uuid),
        None => view.ancestors.last().map(|collection| collection.uuid),
    };
    let urls = SchemaOrgUrls {
        page: permalink(card.uuid),
        image: card
            .cover_scan
            .map(|scan| site.absolute_url(&PreviewSize::Preview.path(scan, 0))),
        part_of: parent.map(permalink),
    };
    let repository = site.settings.get("repository");
    html! {
        meta property="og:title" content=(card.title);
        @if let Some(image) = &urls.image { meta property="og:image" content=(image); }
        script type="application/ld+json" {
            (PreEscaped(schema_org::to_json_ld(entry, &card.title, repository, &urls)))
        }
    }
}

fn download_section(site: &Site, view: &RecordView, downloads: &[DownloadLink]) -> Markup {
    let card = &view.card;
    if card.kind == Kind::Image {
        return html! {};
    }
    let mut links = Vec::new();
    for download in downloads {
        let path = format!("records/{}/{}", card.uuid, download.file_name);
        links.push((path, download.label));
    }
    // IIIF only ever serves public data.
    if card.is_public && view.scan_pages.iter().any(|page| page.is_public) {
        links.push((manifest_path(card.uuid), "IIIF manifest"));
    }
    if card.is_public && card.kind == Kind::Collection {
        links.push((collection_path(card.uuid), "IIIF collection"));
    }
    html! {
        section {
            h2 { "Download" }
            ul.chips {
                @for (path, label) in links { li { a href=(site.file_url(&path)) { (label) } } }
            }
        }
    }
}

/// Without JavaScript, the viewer shows the first page and links to the others.
fn image_viewer(site: &Site, view: &RecordView) -> Markup {
    let pages = &view.scan_pages;
    let first = &pages[0];
    let url = |size| site.picture_url(first.scan, first.page, size);
    html! {
        section.viewer aria-label="Pictures" {
            div.stage tabindex="0" role="group"
                aria-label="Picture. Plus and minus zoom, \
                            and the arrow keys move it or turn the page."
            {
                img src=(url(PreviewSize::Preview)) alt=(view.card.title) draggable="false"
                    data-large=(url(PreviewSize::Research));
            }
            div.caption {
                p aria-live="polite" {
                    a href=(site.record_url(first.scan)) { (first.label) } " "
                    span { (first.technical_summary) }
                }
                a.text-link href=[text_link(site, first)] hidden[!has_text_page(site, first)] { "Text of this page" }
                div.zoom hidden {
                    @for (action, text, label) in ZOOM_BUTTONS {
                        button type="button" data-zoom=(action) aria-label=(label) { (text) }
                    }
                }
            }
            @if pages.len() > 1 {
                ol.strip {
                    @for (index, page) in pages.iter().enumerate() {
                        li { (page_link(site, page, index == 0)) }
                    }
                }
            }
        }
    }
}

fn text_link(site: &Site, page: &ScanPage) -> Option<String> {
    has_text_page(site, page).then(|| text_url(site, page.scan, page.page, ""))
}

fn page_link(site: &Site, page: &ScanPage, is_current: bool) -> Markup {
    let url = |size| site.picture_url(page.scan, page.page, size);
    html! {
        a href=(url(PreviewSize::Research))
            aria-current=[aria_current(is_current, "true")]
            data-preview=(url(PreviewSize::Preview))
            data-record=(site.record_url(page.scan))
            data-facts=(page.technical_summary)
            data-text=[text_link(site, page)]
        {
            img src=(url(PreviewSize::Thumbnail)) alt=(page.label) loading="lazy";
        }
    }
}

/// Renders nothing if there are no rows.
fn field_section(site: &Site, heading: &str, rows: &[FieldRow]) -> Markup {
    if rows.is_empty() {
        return html! {};
    }
    html! {
        section {
            h2 { (heading) }
            dl.fields {
                @for row in rows {
                    div {
                        dt { (row.label) }
                        @for value in &row.values { dd { (field_value(site, value)) } }
                    }
                }
            }
        }
    }
}

fn field_value(site: &Site, value: &ValueView) -> Markup {
    let heading = value.heading.as_ref();
    let heading_url = match &value.authority_name {
        Some(name) => Some(site.page_url(&name_path(name))),
        None => heading.and_then(|heading| site.heading_url(heading)),
    };
    html! {
        @if let Some(url) = heading_url {
            a href=(url) { (value.text) }
        } @else {
            span.prose { (components::linkify(&value.text)) }
        }
        @if !value.annotation.is_empty() { " " span.quiet { (value.annotation) } }
        @if let Some(owner) = &value.inherited_from {
            " "
            a.tag href=(site.record_url(owner.uuid)) {
                "Inherited from the " (owner.type_label.to_lowercase())
            }
        }
        (staff_only_badge(!value.is_private))
    }
}

/// `current` is the record whose page this is.
fn tree_item(site: &Site, node: &RecordTreeNode, current: Uuid) -> Markup {
    let card = &node.card;
    let kind_label = if card.kind == Kind::Collection {
        "Collection"
    } else {
        card.kind.label()
    };
    html! {
        li {
            a href=(site.record_url(card.uuid))
                aria-current=[aria_current(card.uuid == current, "page")]
            {
                (thumbnail(site, card.cover_scan, ""))
                span {
                    span.title {
                        @if card.kind == Kind::Image {
                            (join_with_dots(&[&card.type_label, &card.id]))
                        } @else {
                            (card.title)
                        }
                    }
                    span.quiet { (join_with_dots(&[kind_label, &card.place])) }
                }
            }
            @if !node.children.is_empty() {
                ul {
                    @for child in &node.children { (tree_item(site, child, current)) }
                    @if node.omitted_count > 0 {
                        li.quiet { "and " (format_number(node.omitted_count as u64)) " more" }
                    }
                }
            }
        }
    }
}

fn history_section(view: &RecordView) -> Markup {
    html! {
        section {
            h2 { "History" }
            @for (batch, change) in &view.history {
                details {
                    summary {
                        @if change.action == ChangeAction::Created { "Created" } @else { "Changed" }
                        " by " (batch.who) " " span.quiet { (batch.local_time()) }
                    }
                    (components::change_diff(change))
                    p {
                        a href={ "/batches/" (batch.batch) } { "Batch " (batch.batch) } " "
                        span.quiet { (batch.what) }
                    }
                }
            }
        }
    }
}

/// Tells the public how to ask for the original. Renders nothing if no address is configured.
fn contact_section(site: &Site, view: &RecordView) -> Markup {
    let address_lines: Vec<&str> = ADDRESS_SETTINGS
        .into_iter()
        .filter_map(|name| site.settings.get(name))
        .flat_map(|text| text.split('|'))
        .collect();
    if address_lines.is_empty() {
        return html! {};
    }
    let reference = if view.originals.places.is_empty() {
        "the citation"
    } else {
        "the box and folder above"
    };
    html! {
        section {
            h2 { "To see the original" }
            p { "Ask us, quoting " (reference) ":" }
            p.prose { (address_lines.join("\n")) }
            @for (name, label) in LINK_SETTINGS {
                @if let Some(url) = site.settings.get(name).filter(|url| is_http_url(url)) {
                    p { a href=(url) { (label) } }
                }
            }
        }
    }
}
