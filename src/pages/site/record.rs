//! A record's page.

use maud::{Markup, PreEscaped, html};

use super::browse::contents_sections;
use super::components::{
    self, breadcrumbs, is_http_url, linked_paragraphs, staff_only_badge, thumbnail,
};
use super::layout::{HtmlPage, Site};
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::schema_org::{self, SchemaOrgUrls};
use crate::model::account::Role;
use crate::model::change::ChangeAction;
use crate::model::file::PreviewSize;
use crate::model::record::Kind;
use crate::model::text::{capitalise, format_number};
use crate::views::cards::join_with_dots;
use crate::views::types::{DownloadLink, FieldRow, RecordTreeNode, RecordView, ValueView};

/// `tools` is what staff can do with it, and `more` stands at the end of its side column.
pub fn record_page(
    site: &Site,
    view: &RecordView,
    files: &[DownloadLink],
    tools: Markup,
    more: Markup,
) -> HtmlPage {
    let RecordView { entry, card, .. } = view;
    let is_placed = !view.originals.places.is_empty();
    let body = html! {
        header.heading {
            (breadcrumbs(site, &view.ancestors, &[]))
            h1 { (card.title) }
            p.byline { (join_with_dots(&[&card.type_label, &card.creator, &card.date])) (staff_only_badge(card.is_public)) }
            @if view.contents.is_some() && view.rows.len() > 6 { p { a href="#contents" { "Go to the contents" } } }
            @if is_placed || (card.kind != Kind::Collection && site.has_role(Role::Viewer)) { (components::original_location(site, card.uuid, &view.originals)) }
        }
        @if !view.scan_pages.is_empty() { (viewer(site, view)) }
        (tools)
        div.columns {
            div {
                @if !view.rows.is_empty() { section { h2 { "Description" } (rows(site, &view.rows)) } }
                @if let Some(own) = &view.contents { div #contents { (contents_sections(site, own, &format!("records/{}", card.uuid))) } }
                @if !view.technical_rows.is_empty() { section { h2 { "Technical facts" } (rows(site, &view.technical_rows)) } }
                @if !view.history.is_empty() { (history(view)) }
            }
            div.side {
                @if let Some(family) = &view.tree {
                    section { h2 { "Family" } ul.tree { (kin(site, family, view)) } }
                }
                @if !view.related.is_empty() { section {
                    h2 { "Related" }
                    ul.plain { @for (relation, other) in &view.related {
                        li { span.quiet { (relation) } " " a href=(site.record_url(other.uuid)) { (other.title) } }
                    } }
                } }
                @if !view.findings.is_empty() { section {
                    h2 { "Findings" }
                    ul.problems { @for finding in &view.findings { li { (capitalise(&finding.message)) } } }
                } }
                @for composed in &entry.composed_texts { section { h2 { (composed.heading()) } (linked_paragraphs(&composed.text)) } }
                @if site.staff.is_none() { (asking(site, is_placed)) }
                (more)
                (downloads(site, view, files))
            }
        }
    };
    HtmlPage {
        head: for_search_engines(site, view),
        ..HtmlPage::new(&card.title, "", body)
    }
}

fn for_search_engines(
    site: &Site,
    RecordView {
        entry,
        card,
        ancestors: above,
        ..
    }: &RecordView,
) -> Markup {
    let page = |uuid| site.permalink(&format!("records/{uuid}"));
    let links = SchemaOrgUrls {
        page: page(card.uuid),
        image: card
            .cover_scan
            .map(|scan| site.absolute_url(&PreviewSize::Preview.path(scan, 0))),
        part_of: entry
            .of
            .as_ref()
            .map(|of| of.uuid)
            .or(above.last().map(|unit| unit.uuid))
            .map(page),
    };
    html! {
        @if site.staff.is_none() {
            meta property="og:title" content=(card.title);
            @if let Some(picture) = &links.image { meta property="og:image" content=(picture); }
            script type="application/ld+json" {
                (PreEscaped(schema_org::to_json_ld(entry, &card.title, site.settings.get("repository"), &links)))
            }
        }
    }
}

/// IIIF is only ever the public's view.
fn downloads(
    site: &Site,
    RecordView {
        card,
        scan_pages: leaves,
        ..
    }: &RecordView,
    files: &[DownloadLink],
) -> Markup {
    let files = files.iter().map(|own| {
        (
            format!("records/{}/{}", card.uuid, own.file_name),
            own.label,
        )
    });
    let iiif = [
        leaves
            .iter()
            .any(|leaf| leaf.is_public)
            .then(|| (manifest_path(card.uuid), "IIIF manifest")),
        (card.kind == Kind::Collection).then(|| (collection_path(card.uuid), "IIIF collection")),
    ];
    html! {
        @if card.kind != Kind::Image { section {
            h2 { "Download" }
            ul.chips { @for (path, label) in files.chain(iiif.into_iter().flatten().filter(|_| card.is_public)) {
                li { a href=(site.file_url(&path)) { (label) } }
            } }
        } }
    }
}

/// With no script, it is a picture and links to the other pages.
fn viewer(
    site: &Site,
    RecordView {
        scan_pages: leaves,
        card,
        ..
    }: &RecordView,
) -> Markup {
    let first = &leaves[0];
    let tools = [
        ("out", "−", "Zoom out"),
        ("in", "+", "Zoom in"),
        ("fit", "Fit", "Fit the whole picture"),
        ("full", "Full screen", "Full screen"),
    ];
    html! {
        section.viewer aria-label="Pictures" {
            div.stage tabindex="0" role="group" aria-label="Picture. Plus and minus zoom, and the arrow keys move it or turn the page." {
                img src=(site.picture_url(first.scan, first.page, PreviewSize::Preview)) alt=(card.title) draggable="false"
                    data-large=(site.picture_url(first.scan, first.page, PreviewSize::Research));
            }
            div.caption {
                p aria-live="polite" { a href=(site.record_url(first.scan)) { (first.label) } " " span { (first.technical_summary) } }
                div.zoom hidden { @for (name, sign, label) in tools { button type="button" data-zoom=(name) aria-label=(label) { (sign) } } }
            }
            @if leaves.len() > 1 { ol.strip { @for (at, leaf) in leaves.iter().enumerate() { li {
                a href=(site.picture_url(leaf.scan, leaf.page, PreviewSize::Research)) aria-current=[(at == 0).then_some("true")]
                    data-preview=(site.picture_url(leaf.scan, leaf.page, PreviewSize::Preview)) data-record=(site.record_url(leaf.scan)) data-facts=(leaf.technical_summary) {
                    img src=(site.picture_url(leaf.scan, leaf.page, PreviewSize::Thumbnail)) alt=(leaf.label) loading="lazy";
                }
            } } } }
        }
    }
}

fn rows(site: &Site, rows: &[FieldRow]) -> Markup {
    html! { dl.fields { @for row in rows { div { dt { (row.label) } @for value in &row.values { dd { (said(site, value)) } } } } } }
}

fn said(site: &Site, value: &ValueView) -> Markup {
    html! {
        @match value.heading.as_ref().and_then(|heading| site.heading_url(heading)) {
            Some(address) => { a href=(address) { (value.text) } }
            None => { span.prose { (components::linkify(&value.text)) } }
        }
        @if !value.annotation.is_empty() { " " span.quiet { (value.annotation) } }
        @if let Some(owner) = &value.inherited_from {
            " " a.tag href=(site.record_url(owner.uuid)) { "Inherited from the " (owner.type_label.to_lowercase()) }
        }
        (staff_only_badge(!value.is_private))
    }
}

fn kin(
    site: &Site,
    RecordTreeNode {
        card,
        children: within,
        omitted_count: more,
    }: &RecordTreeNode,
    view: &RecordView,
) -> Markup {
    let kind = if card.kind == Kind::Collection {
        "Collection"
    } else {
        card.kind.label()
    };
    html! {
        li {
            a href=(site.record_url(card.uuid)) aria-current=[(card.uuid == view.card.uuid).then_some("page")] {
                (thumbnail(site, card.cover_scan, ""))
                span {
                    span.title { @if card.kind == Kind::Image { (join_with_dots(&[&card.type_label, &card.id])) } @else { (card.title) } }
                    span.quiet { (join_with_dots(&[kind, &card.place])) }
                }
            }
            @if !within.is_empty() { ul {
                @for inner in within { (kin(site, inner, view)) }
                @if *more > 0 { li.quiet { "and " (format_number(*more as u64)) " more" } }
            } }
        }
    }
}

fn history(view: &RecordView) -> Markup {
    html! {
        section {
            h2 { "History" }
            @for (batch, change) in &view.history { details {
                summary {
                    @if change.action == ChangeAction::Created { "Created" } @else { "Changed" }
                    " by " (batch.who) " " span.quiet { (batch.local_time()) }
                }
                (components::change_diff(change))
                p { a href={ "/batches/" (batch.batch) } { "Batch " (batch.batch) } " " span.quiet { (batch.what) } }
            } }
        }
    }
}

fn asking(site: &Site, is_placed: bool) -> Markup {
    let setting = |name| site.settings.get(name);
    let address: Vec<&str> = [
        "repository.unit",
        "repository",
        "repository.address",
        "repository.email",
    ]
    .into_iter()
    .filter_map(setting)
    .flat_map(|text| text.split('|'))
    .collect();
    let links = [
        ("repository.ordering", "Ordering copies"),
        ("repository.url", "Our web site"),
    ];
    html! {
        @if !address.is_empty() { section {
            h2 { "To see the original" }
            p { "Ask us, quoting " @if is_placed { "the box and folder above" } @else { "the citation" } ":" }
            p.prose { (address.join("\n")) }
            @for (name, label) in links { @if let Some(url) = setting(name).filter(|url| is_http_url(url)) { p { a href=(url) { (label) } } } }
        } }
    }
}
