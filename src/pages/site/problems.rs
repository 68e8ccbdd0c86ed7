//! Renders errors and warnings, with each remedy as a link, a button or the name of a control.

use maud::{Markup, html};

use super::layout::Site;
use crate::error::{Hint, Problem, Remedy};
use crate::model::account::Role;
use crate::model::text::{capitalise, format_number};

const MAX_LISTED: usize = 200;

pub fn problems(site: &Site, problems: &[Problem]) -> Markup {
    html! {
        @if !problems.is_empty() {
            ul.problems {
                @for problem in problems.iter().take(MAX_LISTED) {
                    li {
                        // A message that starts with a file name keeps its case.
                        @if problem.file.is_some() {
                            (problem)
                        } @else {
                            (capitalise(&problem.to_string()))
                        }
                        @if let Some(hint) = &problem.hint { (render_hint(site, hint)) }
                    }
                }
                @if problems.len() > MAX_LISTED {
                    li { "And " (format_number((problems.len() - MAX_LISTED) as u64)) " more." }
                }
            }
        }
    }
}

/// Renders the errors in an alert box, or nothing if there are none.
pub fn error_notice(site: &Site, errors: &[Problem]) -> Markup {
    html! {
        @if !errors.is_empty() {
            div.notice.error role="alert" { (problems(site, errors)) }
        }
    }
}

/// A suggestion that needs a flag is left out, because nothing in the browser can follow it.
fn render_hint(site: &Site, hint: &Hint) -> Markup {
    html! {
        @for suggestion in &hint.suggestions {
            @if !matches!(suggestion.remedy, Some(Remedy::Flag(_))) {
                div.quiet.hint {
                    (capitalise(&suggestion.advice)) ". "
                    @if let Some(remedy) = &suggestion.remedy { (render_remedy(site, remedy)) }
                }
            }
        }
    }
}

fn render_remedy(site: &Site, remedy: &Remedy) -> Markup {
    // A link is offered only to someone who may follow it.
    let link = |role: Role, url: &str, label: &str| {
        html! {
            @if site.has_role(role) { a href=(url) { (label) } }
        }
    };
    let import_control = |label: &str| html! { "Use “" (label) "” on the import page." };
    match remedy {
        Remedy::Edit { id: Some(id), .. } => link(
            Role::Contributor,
            &with_query("/edit", "id", id),
            "Edit the record",
        ),
        Remedy::Show { id: Some(id) } => link(
            Role::Viewer,
            &with_query("/show", "id", id),
            "Open the record",
        ),
        Remedy::Edit { id: None, .. } | Remedy::Show { id: None } | Remedy::Flag(_) => {
            Markup::default()
        }
        Remedy::MakePublic { ids } => make_public_button(site, ids),
        Remedy::RecordScans { of } => {
            let url = with_query("/scans", "of", of.as_deref().unwrap_or_default());
            link(Role::Contributor, &url, "Record scans")
        }
        Remedy::IngestAllFiles => html! { "Tick “Record other files too”, and record it again." },
        Remedy::IngestAndReplace => {
            html! { @if site.has_role(Role::Cataloguer) { "Drop it on the scan’s page, or record its folder with “Replace changed files”." } }
        }
        Remedy::ReplaceScan { id, new_id, .. } => {
            let url = format!("{}&new={new_id}", with_query("/scans/replace", "id", id));
            site.post_button(&url, "replace", "", html! { "Replace the earlier scan" })
        }
        Remedy::Relink => link(Role::Cataloguer, "/tools#files", "Find moved files"),
        Remedy::Search { query } => {
            link(Role::Viewer, &with_query("/search", "q", query), "Search")
        }
        Remedy::ListCollections => link(Role::Viewer, "/browse", "Browse the collections"),
        Remedy::History | Remedy::Undo { batch: None } => {
            link(Role::Viewer, "/batches", "Open the history")
        }
        Remedy::Undo { batch: Some(batch) } => link(
            Role::Viewer,
            &format!("/batches/{batch}"),
            &format!("Open batch {batch}"),
        ),
        Remedy::Settings { .. } => link(Role::Admin, "/settings", "Open the settings"),
        Remedy::Verify => link(Role::Viewer, "/dashboard", "Open the dashboard"),
        Remedy::ImportAsUpdate => import_control("Change existing records"),
        Remedy::ImportWithIdPrefix => import_control("Put before every id"),
        Remedy::ImportWithEncoding => import_control("Encoding"),
        Remedy::ImportWithHeaderRow => import_control("Row of headings"),
        Remedy::ImportWithWorksheet => import_control("Worksheet"),
        Remedy::ImportTransposed => import_control("The records are in columns"),
        Remedy::ImportWithSeries => import_control("For every row"),
        Remedy::ImportWithMap => html! { "Use the list of columns on the import page." },
        Remedy::Command { name, .. } if name.starts_with("user") => {
            link(Role::Admin, "/accounts", "Open the accounts")
        }
        Remedy::Command { name, .. } if name.starts_with("vocab") => {
            link(Role::Cataloguer, "/vocabularies", "Open the vocabularies")
        }
        Remedy::Command {
            name: "rebuild" | "backup" | "publish" | "export",
            ..
        } => link(Role::Admin, "/tools", "Open the tools"),
        Remedy::Command {
            name: "container" | "move",
            ..
        } => html! { "Use “Edit or move” on the box’s page." },
        Remedy::Command { name, .. } => html! {
            @if site.has_role(Role::Viewer) {
                "This needs the command " code { "vracat " (name) } "."
            }
        },
    }
}

fn with_query(path: &str, name: &str, text: &str) -> String {
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair(name, text)
        .finish();
    format!("{path}?{query}")
}

fn make_public_button(site: &Site, ids: &[String]) -> Markup {
    html! {
        @if site.has_role(Role::Cataloguer) {
            form.inline method="post" action="/make-public" {
                (site.csrf_input())
                input type="hidden" name="back" value=(site.current_url);
                input type="hidden" name="ids" value=(serde_json::json!(ids));
                @if ids.len() == 1 {
                    button { "Make it public" }
                } @else {
                    button { "Make all " (format_number(ids.len() as u64)) " public" }
                }
            }
        }
    }
}
