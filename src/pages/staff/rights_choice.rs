//! Renders the choice among the standard rights statements and licences.

use maud::{Markup, html};

use crate::model::rights::standard_statements;

/// Choosing a statement puts it in the field, in place of any that was chosen before.
pub fn rights_choice() -> Markup {
    html! {
        p.after {
            select data-rights aria-label="Use a standard rights statement or licence" {
                option value="" { "Use a standard rights statement or licence……" }
                @for (publisher, statements) in standard_statements() {
                    optgroup label=(publisher) {
                        @for statement in statements { option value=(statement.text()) { (statement.name) } }
                    }
                }
            }
        }
    }
}
