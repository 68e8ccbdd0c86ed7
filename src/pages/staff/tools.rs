//! Renders the page for exporting, publishing and looking after the catalog.

use maud::{Markup, html};

use crate::model::account::Role;
use crate::model::date::today;
use crate::pages::site::{HtmlPage, Site};

pub struct ToolsView<'a> {
    /// Each export format's name and description.
    pub formats: Vec<(&'static str, &'static str)>,
    pub profiles: Vec<String>,
    pub query: &'a str,
    /// The id of the collection whose page the user came from, if any.
    pub collection: &'a str,
    pub site_folder: String,
    pub is_published: bool,
    pub has_scan_root: bool,
    /// The names of the bags that have been made, latest first.
    pub bags: Vec<String>,
}

pub fn tools_page(site: &Site, view: &ToolsView) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Tools" } }
        div.pair {
            div.stack {
                section { (export_form(view)) }
                @if site.has_role(Role::Cataloguer) { section #bags { (bag_form(site, view)) } }
                section #check { (check_form(view)) }
                section #activity { (activity_form()) }
            }
            div.stack {
                @if site.has_role(Role::Admin) {
                    section { (publish_form(site, view)) }
                    section {
                        h2 { "Back up" }
                        p { "A checked copy of the records, their history and the accounts. The scans are not in it." }
                        a.button href="/tools/backup" { "Download a backup" }
                    }
                }
                @if site.has_role(Role::Cataloguer) {
                    section #files { (file_tools(site, view)) }
                    section {
                        h2 { "Text on pages" }
                        p { a href="/ocr" { "Read the pages that have no text by OCR" } }
                    }
                    section {
                        h2 { "Vocabularies" }
                        p { a href="/vocabularies" { "Load a vocabulary, look up a term, or rename a heading" } }
                        p { a href="/clusters" { "Find headings that are spelled in several ways" } }
                    }
                }
                @if site.has_accounts {
                    section {
                        h2 { "Your account" }
                        p { a href="/password" { "Change your password" } }
                    }
                }
            }
        }
    };
    HtmlPage::new("Tools", "tools", body)
}

fn export_form(view: &ToolsView) -> Markup {
    html! {
        h2 { "Export" }
        form action="/tools/export" {
            label {
                "Format"
                select name="format" {
                    @for (name, description) in &view.formats {
                        option value=(name) { (name.to_uppercase()) ": " (description.replace('`', "")) }
                    }
                }
            }
            label { "Only the records that this search finds" input name="q" value=(view.query); }
            label {
                "Only this collection"
                span.quiet { "A finding aid needs one, unless the catalog has only one." }
                input name="in" data-suggest="collection" autocomplete="off";
            }
            label {
                "Profile"
                select name="profile" {
                    option value="" { "The catalog’s own" }
                    @for name in &view.profiles { option { (name) } }
                }
            }
            label.tick {
                input type="checkbox" name="public" checked;
                span { "Only what is public" span.quiet { "Untick this for a sheet that you will edit and import again." } }
            }
            label.tick { input type="checkbox" name="dtd"; span { "EAD for the DTD, rather than the schema" } }
            button.primary { "Download" }
        }
    }
}

fn check_form(view: &ToolsView) -> Markup {
    html! {
        h2 { "Check the records" }
        p { "Lists what a profile asks for and the records lack. With dpla, what is marked as required is what a hub would reject." }
        form.tools action="/check" {
            label { "Profile" select name="profile" { @for name in &view.profiles { option { (name) } } } }
            button { "Check" }
        }
    }
}

fn bag_form(site: &Site, view: &ToolsView) -> Markup {
    html! {
        h2 { "Bag for a preservation system" }
        p { "Checked copies of the masters, with their records as METS. It needs as much disk space as they do." }
        form method="post" action="/tools/bags" {
            (site.csrf_input())
            label { "Only the records that this search finds" input name="q" value=(view.query); }
            label { "Only this collection" input name="in" value=(view.collection) data-suggest="collection" autocomplete="off"; }
            label.tick { input type="checkbox" name="public"; span { "Only what is public" } }
            button { "Make a bag" }
        }
        @if !view.bags.is_empty() {
            p { "These are kept beside the catalog until you delete their folders:" }
            ul { @for name in &view.bags { li { a href={ "/tools/bags/" (name) } { (name) ".zip" } } } }
        }
    }
}

fn publish_form(site: &Site, view: &ToolsView) -> Markup {
    html! {
        h2 { "Publish" }
        p { "Writes the public records as a web site, in " code { (view.site_folder) } "." }
        form.tools method="post" action="/tools/publish" {
            (site.csrf_input())
            label { "The address that it will have" span.quiet { "Any will do for a trial, such as https://example.org" } input type="url" name="base_url" value=[site.settings.get("base_url")] required; }
            button { "Publish the site" }
            @if view.is_published { a href="/tools/site.zip" { "Download it as last published" } }
        }
    }
}

fn file_tools(site: &Site, view: &ToolsView) -> Markup {
    html! {
        h2 { "Files" }
        p {
            "Moved files are found by their content, in the catalog’s folder"
            @if view.has_scan_root { " and the scan folder" } "."
        }
        div.tools {
            (site.post_button("/verify", "verify", "", html! { "Check every file" }))
            (site.post_button("/tools/relink", "relink", "", html! { "Find moved files" }))
            @if site.has_role(Role::Admin) {
                (site.post_button("/tools/rebuild", "rebuild", "", html! { "Rebuild the index and previews" }))
            }
        }
    }
}

fn activity_form() -> Markup {
    html! {
        h2 { "Report for a period" }
        p { "Scans by operator and series, records described and approved, loans, and fixity checks." }
        form action="/activity" {
            label { "First day" input type="date" name="since" value=(today().first_of_year()); }
            label { "Last day" input type="date" name="until" value=(today()); }
            div.tools {
                button { "Show the report" }
                button name="format" value="csv" { "Download as CSV" }
            }
        }
    }
}
