//! Generic controls for the record form.

use maud::{Markup, html};

/// Renders a fieldset with an "Add another" button, which makes the script append an empty copy of
/// the last line. `noun` completes the button's label for screen readers.
pub fn repeatable_group(legend: Markup, noun: &str, lines: Markup) -> Markup {
    html! {
        fieldset {
            legend { (legend) }
            div.lines { (lines) }
            button.more type="button" data-more { "Add another" span.unseen { " " (noun) } }
        }
    }
}

/// Renders a labelled input. Text with a line break gets a textarea, because an input would lose
/// the break.
pub fn text_input(name: &str, label: &str, text: &str, suggest: Option<&str>) -> Markup {
    html! {
        label {
            (label)
            @if text.contains('\n') {
                textarea name=(name) { (text) }
            } @else {
                input name=(name) value=(text) data-suggest=[suggest];
            }
        }
    }
}
