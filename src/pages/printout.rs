//! The HTML document around a printed report.

use maud::{DOCTYPE, Markup, PreEscaped, html};

/// A page that needs nothing from elsewhere. `style` is the program's own, never a user's.
pub fn printable_document(title: &str, style: &str, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("print.css"))) (PreEscaped(style)) }
            }
            body { (body) }
        }
    }
}
