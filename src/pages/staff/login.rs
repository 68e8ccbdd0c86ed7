//! Renders the login page.

use maud::html;

use crate::error::Problem;
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};

/// `return_url` is where the user goes after logging in.
pub fn login_page(site: &Site, name: &str, return_url: &str, errors: &[Problem]) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/login" {
            h1 { "Log in" }
            (error_notice(site, errors))
            (site.csrf_input())
            input type="hidden" name="back" value=(return_url);
            label {
                "Name"
                input name="name" value=(name) autocomplete="username" autocapitalize="none"
                    required autofocus;
            }
            label {
                "Password"
                input type="password" name="password" autocomplete="current-password" required;
            }
            button.primary { "Log in" }
        }
    };
    HtmlPage::new("Log in", "login", body)
}
