//! Renders the home page of an empty catalog, which leads staff through their first steps.

use maud::{Markup, html};

use super::layout::Site;
use crate::model::account::Role;

/// The URL, title and description of each way to add the first records.
const FIRST_STEPS: [(&str, &str, &str); 3] = [
    (
        "/import",
        "Import a spreadsheet",
        "Start here if you have a list already, with whatever headings it has, or an EAD finding \
         aid. You see what will happen before anything is stored.",
    ),
    (
        "/scans",
        "Record scans",
        "Drop image files. Each is measured and gets a record, which you can describe later.",
    ),
    (
        "/new",
        "Add a record",
        "Describe one building, letter or photograph, and say which box it is in.",
    ),
];

pub fn empty_catalog(site: &Site) -> Markup {
    if !site.has_role(Role::Contributor) {
        return html! { header.hero { h1 { (site.name()) } p.byline { "There is nothing to show yet." } } };
    }
    html! {
        header.hero {
            h1 { "This catalog is empty" }
            p.byline { "Every change that you make can be undone." }
        }
        @if site.has_role(Role::Admin) { section #repository { (repository_step(site)) } }
        section {
            h2 { @if site.has_role(Role::Admin) { "2. " } "Add your first records" }
            ul.steps {
                @for (url, title, description) in FIRST_STEPS {
                    li {
                        h3 { a href=(url) { (title) } }
                        p { (description) }
                    }
                }
                @if site.has_role(Role::Admin) {
                    li #sample {
                        h3 { "Look around first" }
                        p { "Four Works with their scans. To remove them later, undo the change on the dashboard." }
                        (site.post_button("/sample", "sample", "", html! { "Load the sample" }))
                    }
                }
            }
        }
    }
}

fn repository_step(site: &Site) -> Markup {
    html! {
        h2 { "1. Name your repository" }
        @if let Some(name) = site.settings.get("repository") {
            p { "This is the catalog of " b { (name) } ". Its address and other details go in " a href="/settings" { "Settings" } "." }
        } @else {
            form.tools method="post" action="/settings" {
                (site.csrf_input())
                input type="hidden" name="back" value="/";
                label {
                    "The name for pages, citations and labels"
                    input name="repository" size="40" placeholder="Such as Northport Town Archives" required autofocus;
                }
                button.primary { "Save the name" }
            }
        }
    }
}
