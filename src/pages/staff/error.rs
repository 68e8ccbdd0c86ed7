//! Renders the page that explains why a request failed.

use maud::html;

use crate::error::Problem;
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};

pub fn error_page(site: &Site, title: &str, problem: &Problem) -> HtmlPage {
    let body = html! {
        div.narrow {
            h1 { (title) }
            (problems(site, std::slice::from_ref(problem)))
            p { a href="/" { "Go to the home page" } }
        }
    };
    HtmlPage::new(title, "", body)
}
