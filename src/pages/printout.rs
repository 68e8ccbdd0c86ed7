//! Wraps a printed report in a complete HTML document.

use maud::{DOCTYPE, Markup, PreEscaped, html};

/// Returns a self-contained page. `style` is not escaped, so it must never come from a user.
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
