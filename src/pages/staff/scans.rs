//! Recording scans, from the visitor's computer or from the server's scan root.

use maud::{Markup, html};

use crate::model::text::{format_count, format_number};
use crate::pages::site::{HtmlPage, Site};

/// A folder beneath the scan root.
pub struct ScanFolderListing {
    /// From the root, with `/` between its steps.
    pub path: String,
    pub subfolders: Vec<String>,
    /// How many image files are directly in it.
    pub image_count: u64,
}

/// Its form is sent as soon as files are dropped or chosen.
pub fn drop_zone(label: &str, hint: &str, most_bytes: u64) -> Markup {
    html! {
        label.drop {
            b { (label) }
            span.quiet { (hint) " Up to " (format_number(most_bytes / 1_000_000)) " MB at once." }
            input type="file" name="file" multiple required data-most=(most_bytes);
        }
    }
}

/// `of` is the input that says which record the scans show.
pub fn upload_form(site: &Site, of: Markup, label: &str, most_bytes: u64) -> Markup {
    html! {
        form method="post" action="/scans" enctype="multipart/form-data" {
            (site.csrf_input())
            (of)
            (drop_zone(label, "TIFF, JPEG, JPEG 2000, PNG and others.", most_bytes))
            button { "Upload and record" }
        }
    }
}

pub fn scans_page(
    site: &Site,
    of: &str,
    folder: Option<&ScanFolderListing>,
    most_bytes: u64,
) -> HtmlPage {
    let of_input = html! {
        label {
            "The record that they show " span.quiet { "Leave it empty to match each file to a record by its name." }
            input name="of" value=(of) data-suggest="record";
        }
    };
    let body = html! {
        header.heading { h1 { "Record scans" } }
        div.pair {
            section { h2 { "From this computer" } (upload_form(site, of_input.clone(), "Drop scans here, or choose them", most_bytes)) }
            section {
                h2 { "From the scan folder" }
                @match folder {
                    Some(folder) => {
                        (picker(folder, of))
                        form method="post" action="/scans/folder" {
                            (site.csrf_input())
                            input type="hidden" name="folder" value=(folder.path);
                            (of_input)
                            button.primary { "Record this folder and all within it" }
                        }
                    }
                    None => p { "Scans that are on the server already can be recorded where they lie, if it is started with " code { "--scan-root FOLDER" } "." },
                }
            }
        }
    };
    HtmlPage::new("Record scans", "scans", body)
}

fn picker(
    ScanFolderListing {
        path,
        subfolders: folders,
        image_count: images,
    }: &ScanFolderListing,
    of: &str,
) -> Markup {
    let address = |steps: &[&str]| {
        let query = form_urlencoded::Serializer::new(String::new())
            .append_pair("folder", &steps.join("/"))
            .append_pair("of", of)
            .finish();
        format!("/scans?{query}")
    };
    let steps: Vec<&str> = path.split('/').filter(|step| !step.is_empty()).collect();
    html! {
        nav.crumbs aria-label="Folder" { ol {
            li { a href=(address(&[])) { "Scan folder" } }
            @for (at, step) in steps.iter().enumerate() { li { a href=(address(&steps[..=at])) { (step) } } }
        } }
        @if !folders.is_empty() { ul.chips { @for name in folders { li { a href=(address(&[&steps[..], &[name.as_str()]].concat())) { (name) } } } } }
        p { "It holds " (format_count(*images, "image file")) " and " (format_count(folders.len() as u64, "folder")) ". They stay where they are." }
    }
}
