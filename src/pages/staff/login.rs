//! Logging in, the catalog's settings, and the page that says why a request failed.

use maud::html;

use crate::error::Problem;
use crate::model::settings::{PROFILE, SETTINGS, Settings};
use crate::pages::site::components::column_label;
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};

pub fn login_page(site: &Site, name: &str, back: &str, errors: &[Problem]) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/login" {
            h1 { "Log in" }
            @if !errors.is_empty() { div.notice.error role="alert" { (problems(site, errors)) } }
            (site.csrf_input())
            input type="hidden" name="back" value=(back);
            label { "Name" input name="name" value=(name) autocomplete="username" autocapitalize="none" required autofocus; }
            label { "Password" input type="password" name="password" autocomplete="current-password" required; }
            button.primary { "Log in" }
        }
    };
    HtmlPage::new("Log in", "login", body)
}

pub fn settings_page(
    site: &Site,
    typed: &Settings,
    profiles: &[String],
    errors: &[Problem],
) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/settings" {
            h1 { "Settings" }
            p.quiet { "Pages, citations, labels and exports name your institution from these." }
            @if !errors.is_empty() { div.notice.error role="alert" { (problems(site, errors)) } }
            (site.csrf_input())
            @for (name, about) in SETTINGS {
                @if name == PROFILE {
                    label { "House rules" select name=(name) {
                        @for profile in profiles { option selected[typed.get(name) == Some(profile)] { (profile) } }
                    } }
                } @else {
                    label { (column_label(name)) " " span.quiet { (about) } input name=(name) value=[typed.get(name)]; }
                }
            }
            button.primary { "Save" }
        }
    };
    HtmlPage::new("Settings", "settings", body)
}

pub fn error_page(site: &Site, title: &str, problem: &Problem) -> HtmlPage {
    let body = html! {
        div.narrow { h1 { (title) } (problems(site, std::slice::from_ref(problem))) p { a href="/" { "Go to the first page" } } }
    };
    HtmlPage::new(title, "", body)
}
