//! Renders the forms for recording scans, by upload or from a folder under the server's scan root.

use maud::{Markup, html};

use crate::model::text::{format_count, format_number};
use crate::pages::site::components::single_card;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::Card;

pub enum ScanFolder {
    NotConfigured,
    /// The scan root cannot be read, as when its drive is not mounted.
    Unreachable,
    Listed(ScanFolderListing),
}

/// What the user confirms before an entire folder is recorded under one record.
pub struct FolderQuestion<'a> {
    pub name: &'a str,
    pub file_count: u64,
    pub folder_count: u64,
    pub first_names: Vec<String>,
    pub record: &'a Card,
    /// The form as it was submitted.
    pub inputs: &'a [(String, String)],
}

/// A folder under the scan root.
pub struct ScanFolderListing {
    /// Relative to the scan root, with `/` as the separator.
    pub path: String,
    pub subfolders: Vec<String>,
    /// The number of images and PDFs, not counting subfolders.
    pub image_count: u64,
}

/// Renders a file input. The script submits its form as soon as files are dropped or chosen.
pub fn drop_zone(label: &str, hint: &str, max_upload_bytes: u64) -> Markup {
    let max_megabytes = format_number(max_upload_bytes / 1_000_000);
    html! {
        label.drop {
            b { (label) }
            span.quiet { (hint) " Up to " (max_megabytes) " MB at once." }
            input type="file" name="file" multiple required data-most=(max_upload_bytes);
        }
    }
}

/// `record_input` is the input that names the record which the scans show.
pub fn upload_form(
    site: &Site,
    record_input: Markup,
    label: &str,
    max_upload_bytes: u64,
) -> Markup {
    html! {
        form method="post" action="/scans" enctype="multipart/form-data" {
            (site.csrf_input())
            (record_input)
            (all_files_input())
            (drop_zone(label, "TIFF, JPEG, PDF and others, with any text files of the same names.", max_upload_bytes))
            button { "Upload and record" }
        }
    }
}

pub fn scans_page(
    site: &Site,
    record_id: &str,
    folder: &ScanFolder,
    max_upload_bytes: u64,
) -> HtmlPage {
    let upload_label = "Drop scans here, or choose them";
    let body = html! {
        header.heading { h1 { "Record scans" } }
        div.pair {
            section {
                h2 { "From this computer" }
                p.quiet { "A copy of each file is kept beside the catalog, in the folder whose name ends in .uploads. Back that folder up." }
                (upload_form(site, record_input(record_id), upload_label, max_upload_bytes))
            }
            section {
                h2 { "From the scan folder" }
                p.quiet { "These files are recorded where they are, and are not copied." }
                (scan_folder_form(site, folder, record_id))
            }
        }
    };
    HtmlPage::new("Record scans", "scans", body)
}

fn scan_folder_form(site: &Site, folder: &ScanFolder, record_id: &str) -> Markup {
    match folder {
        ScanFolder::NotConfigured => html! {
            p {
                "Scans that are already on the server can be recorded in place, "
                "once whoever runs the server has given it a scan folder."
            }
        },
        ScanFolder::Unreachable => html! {
            p.notice.error role="alert" {
                "The scan folder cannot be reached. Its drive may be disconnected. "
                "Uploading from this computer still works."
            }
        },
        ScanFolder::Listed(folder) => html! {
            form method="post" action="/scans/folder" {
                (folder_picker(folder, record_id))
                (site.csrf_input())
                input type="hidden" name="folder" value=(folder.path);
                input type="hidden" name="ask" value="yes";
                (record_input(record_id))
                label.tick {
                    input type="checkbox" name="replace";
                    span {
                        "Replace changed files "
                        span.quiet { "For files that were scanned again under the same name." }
                    }
                }
                (all_files_input())
                button.primary { "Record this folder and all within it" }
            }
        },
    }
}

pub fn confirm_folder_page(site: &Site, question: &FolderQuestion) -> HtmlPage {
    let record = question.record;
    let title = "File the entire folder under one record?";
    let body = html! {
        form.narrow method="post" action="/scans/folder" {
            h1 { (title) }
            p {
                "There " (if question.file_count == 1 { "is " } else { "are " })
                b { (format_count(question.file_count, "file")) } " in " (question.name)
                @if question.folder_count > 1 {
                    ", in " (format_count(question.folder_count, "folder"))
                }
                ". Every new one would become a page of:"
            }
            (single_card(site, record, html! {}))
            p.quiet {
                "The files: " (question.first_names.join(", "))
                @if question.file_count > question.first_names.len() as u64 { ", …" }
            }
            (site.csrf_input())
            @for (name, value) in question.inputs {
                @if ["folder", "replace", "all_files"].contains(&name.as_str()) {
                    input type="hidden" name=(name) value=(value);
                }
            }
            div.tools.foot {
                button.primary name="of" value=(record.uuid) { "Yes, they all show this record" }
                button { "No, match each file by its name" }
                a href="/scans" { "Cancel" }
            }
        }
    };
    HtmlPage::new(title, "scans", body)
}

fn all_files_input() -> Markup {
    html! {
        label.tick {
            input type="checkbox" name="all_files";
            span { "Record other files too " span.quiet { "Audio, video and office documents get a checksum, but no picture." } }
        }
    }
}

fn record_input(record_id: &str) -> Markup {
    html! {
        label {
            "The record that they show "
            span.quiet { "Leave it empty to match each file to a record by its name." }
            input name="of" value=(record_id) data-suggest="record";
        }
    }
}

fn folder_picker(folder: &ScanFolderListing, record_id: &str) -> Markup {
    let segments: Vec<&str> = folder
        .path
        .split('/')
        .filter(|segment| !segment.is_empty())
        .collect();
    html! {
        nav.crumbs aria-label="Folder" {
            ol {
                li { a data-folder href=(folder_url(&[], record_id)) { "Scan folder" } }
                @for (index, segment) in segments.iter().enumerate() {
                    li { a data-folder href=(folder_url(&segments[..=index], record_id)) { (segment) } }
                }
            }
        }
        @if !folder.subfolders.is_empty() {
            ul.chips {
                @for name in &folder.subfolders {
                    @let subfolder = [segments.as_slice(), &[name.as_str()]].concat();
                    li { a data-folder href=(folder_url(&subfolder, record_id)) { (name) } }
                }
            }
        }
        p {
            "It holds " (format_count(folder.image_count, "scan"))
            " and " (format_count(folder.subfolders.len() as u64, "folder"))
            ". They stay where they are."
        }
    }
}

fn folder_url(segments: &[&str], record_id: &str) -> String {
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair("folder", &segments.join("/"))
        .append_pair("of", record_id)
        .finish();
    format!("/scans?{query}")
}
