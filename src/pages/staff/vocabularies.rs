//! Renders the page on which vocabularies are loaded and searched, and headings renamed.

use maud::{Markup, html};

use super::bulk::field_select;
use super::scans::drop_zone;
use crate::model::term::Term;
use crate::model::text::{format_count, format_list};
use crate::pages::site::{HtmlPage, Site};

pub struct VocabulariesView<'a> {
    /// Each vocabulary's name and number of terms.
    pub vocabularies: Vec<(String, u64)>,
    pub query: &'a str,
    /// The terms that the query found.
    pub terms: Vec<Term>,
    pub old_heading: &'a str,
    pub new_heading: &'a str,
    pub max_upload_bytes: u64,
}

pub fn vocabularies_page(site: &Site, view: &VocabulariesView) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Vocabularies" } }
        div.pair {
            section { (loaded_vocabularies(site, view)) }
            section { (rename_form(site, view)) }
            section { (load_form(site, view.max_upload_bytes)) }
        }
    };
    HtmlPage::new("Vocabularies", "tools", body)
}

fn loaded_vocabularies(site: &Site, view: &VocabulariesView) -> Markup {
    html! {
        h2 { "Loaded" }
        @if view.vocabularies.is_empty() {
            p { "None yet." }
        } @else {
            ul.list {
                @for (name, term_count) in &view.vocabularies {
                    li {
                        div { b { (name) } " " span.quiet { (format_count(*term_count, "term")) } }
                        (site.post_button("/vocabularies/remove", "name", name, html! { "Remove" span.unseen { " " (name) } }))
                    }
                }
            }
            form.tools action="/vocabularies" {
                label { "Look up a term" input type="search" name="q" value=(view.query); }
                button { "Look up" }
            }
            @if !view.query.is_empty() && view.terms.is_empty() { p { "No loaded term has such a label." } }
            ul.problems {
                @for term in &view.terms {
                    li {
                        (term.label) " " span.tag { (term.vocabulary) }
                        @if !term.variants.is_empty() { span.quiet { "Used for " (format_list(&term.variants, 8)) } }
                    }
                }
            }
        }
    }
}

fn rename_form(site: &Site, view: &VocabulariesView) -> Markup {
    html! {
        h2 { "Rename a heading in every record" }
        form method="post" action="/vocabularies/rename" autocomplete="off" {
            (site.csrf_input())
            label { "The heading as it is" input name="old" value=(view.old_heading) required; }
            label { "The heading as it should be" input name="new" value=(view.new_heading) required; }
            (field_select("", Some("Every field, and your own lists")))
            label.tick {
                input type="checkbox" name="merge";
                span { "If both are terms, make the first a variant of the second" }
            }
            button name="step" value="try" { "Show what will change" }
        }
    }
}

fn load_form(site: &Site, max_upload_bytes: u64) -> Markup {
    html! {
        h2 { "Load a vocabulary" }
        form method="post" action="/vocabularies" enctype="multipart/form-data" {
            (site.csrf_input())
            label { "Its name, if not that of the file" input name="name"; }
            (field_select("", Some("Its usual fields, or else any")))
            (drop_zone("Drop a vocabulary here, or choose one", "The TGM, SKOS, MADS or Getty RDF, or your own list as CSV or Excel.", max_upload_bytes))
            button { "Upload and load" }
        }
    }
}
