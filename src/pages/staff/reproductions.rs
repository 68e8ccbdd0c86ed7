//! Renders the form for making copies of scans for a researcher.

use maud::{Markup, html};

use crate::formats::embedded_description::EmbeddedDescription;
use crate::model::file::PreviewSize;
use crate::model::record::Record;
use crate::pages::site::{HtmlPage, Site};

pub struct ReproductionChoice<'a> {
    /// The value of its tick box.
    pub name: String,
    pub scan: &'a Record,
    /// Counted from 0 within the scan's file.
    pub page: u32,
    pub page_number: u32,
    pub is_public: bool,
    pub description: &'a EmbeddedDescription,
}

pub fn reproduction_page(site: &Site, choices: &[ReproductionChoice], back_url: &str) -> HtmlPage {
    let title = "Copies for a researcher";
    let body = html! {
        header.heading {
            h1 { (title) }
            p.byline { a href=(back_url) { "Back" } }
        }
        p {
            "Each copy is the scan as it is shown, with its public title, creator, credit, rights and identifier embedded. "
            "Several come as a zip, with a sheet of citations."
        }
        form method="post" action=(site.current_url)  {
            (site.csrf_input())
            div.tools {
                label {
                    "Format"
                    select name="format" { option value="jpg" { "JPEG" } option value="tif" { "TIFF" } }
                }
                label {
                    "Longer side, in pixels"
                    input type="number" name="size" min="1" max="100000" placeholder="Full size";
                }
                button.primary { "Download" }
                @if choices.len() > 1 { button type="button" data-untick="page" { "Untick all" } }
            }
            table {
                thead { tr { th { "Copy" } th { "Page" } th { "Embedded" } } }
                tbody { @for (choice, number) in choices.iter().zip(1..) { (choice_row(site, choice, number)) } }
            }
        }
    };
    HtmlPage::new(title, "", body)
}

/// A page that is not public starts unticked.
fn choice_row(site: &Site, choice: &ReproductionChoice, number: u32) -> Markup {
    let description = choice.description;
    let size = choice
        .scan
        .file_content()
        .and_then(|content| content.facts.page_size(choice.page));
    let size = size.map(|size| choice.scan.display.shown_size(size.full_pixels()));
    let creators = description.creators.join("; ");
    let lines = [
        ("Title", &description.title),
        ("Creator", &creators),
        ("Credit", &description.credit),
        ("Rights", &description.rights),
        ("Identifier", &description.identifier),
    ];
    html! {
        tr {
            td { input type="checkbox" name="page" value=(choice.name) checked[choice.is_public] aria-label={ "Copy page " (number) }; }
            td {
                img src=(site.file_url(&PreviewSize::Thumbnail.path(choice.scan.uuid, choice.page))) alt="" width="120" loading="lazy";
                div { a href=(site.record_url(choice.scan.uuid)) { (choice.scan.display_name()) } ", page " (choice.page_number) }
                @if let Some((width, height)) = size { div.quiet { (width) " × " (height) " pixels" } }
                @if !choice.is_public { span.tag { "Staff only" } }
            }
            td {
                @for (label, text) in lines {
                    div { span.quiet { (label) ": " } @if text.is_empty() { span.quiet { "none" } } @else { (text) } }
                }
            }
        }
    }
}
