//! Renders the form for checking a shelf, and what the check found.

use crate::model::account::Role;
use crate::model::text::capitalise;
use crate::model::text::{format_count, format_number};
use crate::pages::site::{HtmlPage, Site};
use crate::views::inventory::ShelfCheck;
use maud::{Markup, html};

pub fn inventory_page(
    site: &Site,
    shelf: &str,
    codes: &str,
    check: Option<&ShelfCheck>,
) -> HtmlPage {
    let body = html! {
        div.narrow {
            h1 { "Check a shelf" }
            @if let Some(check) = check { (shelf_findings(site, check, codes)) }
            form method="post" action="/inventory" autocomplete="off" {
                (site.csrf_input())
                label { "Shelf" input name="shelf" value=(shelf) required autofocus[check.is_none()]; }
                // A scanner presses Enter after the shelf's code. That must not send the form yet.
                label { "Scan every box on it" textarea name="codes" rows="10" required { (codes) } }
                div.tools {
                    button.primary { "Compare with the catalog" }
                    @if check.is_some() { a href="/inventory" { "Check another shelf" } }
                }
            }
        }
    };
    HtmlPage::new("Check a shelf", "desk", body)
}

fn shelf_findings(site: &Site, check: &ShelfCheck, codes: &str) -> Markup {
    let may_correct = site.has_role(Role::Cataloguer);
    html! {
        form.notice method="post" action="/inventory" {
            (site.csrf_input())
            input type="hidden" name="shelf" value=(check.shelf);
            input type="hidden" name="codes" value=(codes);
            p role="status" {
                b {
                    "Shelf " (check.shelf) ": " (format_count(check.in_place, "box")) " in place, "
                    (format_number(check.away)) " known to be away, " (format_count(check.findings.len() as u64, "finding")) "."
                }
            }
            @if !check.is_known { p { b { "The catalog has no box on this shelf. Check its name before you correct anything." } } }
            @for finding in &check.findings {
                p {
                    @if let Some(key) = finding.container { a href=(site.container_url(key)) { (finding.id) } ": " }
                    (capitalise(&finding.message)) "."
                }
                @match finding.correction() {
                    Some(correction) if may_correct => label.tick {
                        input type="checkbox" name="correct" value=(finding.form_value());
                        span { (correction) span.unseen { ": " (finding.id) } }
                    },
                    _ => p.quiet { (capitalise(finding.hint)) "." },
                }
            }
            @if may_correct && check.findings.iter().any(|finding| finding.correction().is_some()) {
                button name="correcting" { "Make the ticked corrections" }
            }
        }
    }
}
