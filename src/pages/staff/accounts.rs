//! Renders the list of accounts, and the form for one's own password.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::account::{Account, Role};
use crate::model::text::capitalise;
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};

fn role_description(role: Role) -> &'static str {
    match role {
        Role::Viewer => "sees every record, traces originals and exports",
        Role::Contributor => "also adds records and scans, and edits drafts",
        Role::Cataloguer => "also edits any record, approves, and changes access",
        Role::Admin => "also manages accounts and settings, publishes and backs up",
    }
}

pub fn accounts_page(
    site: &Site,
    accounts: &[Account],
    typed_name: &str,
    errors: &[Problem],
) -> HtmlPage {
    let body = html! {
        div.narrow.wider {
            h1 { "Accounts" }
            (error_notice(site, errors))
            @if accounts.is_empty() {
                p { "There are none, so only this computer can reach the catalog. The first account is an admin, and once it exists everyone must log in." }
            }
            section { @for account in accounts { (account_forms(site, account)) } }
            section {
                h2 { "Add an account" }
                form method="post" action="/accounts" autocomplete="off" {
                    (site.csrf_input())
                    label { "Name" input name="name" value=(typed_name) required; }
                    (password_input("Password"))
                    @if !accounts.is_empty() { (role_select("Role", Role::Contributor)) }
                    button.primary name="do" value="add" { "Add the account" }
                }
                ul.plain.quiet.roles {
                    @for role in Role::ALL { li { b { (capitalise(role.name())) } " " (role_description(role)) "." } }
                }
            }
        }
    };
    HtmlPage::new("Accounts", "accounts", body)
}

fn account_forms(site: &Site, account: &Account) -> Markup {
    let name = &account.name;
    let form = |controls: Markup| {
        html! {
            form.tools method="post" action="/accounts" {
                (site.csrf_input())
                input type="hidden" name="name" value=(name);
                (controls)
            }
        }
    };
    html! {
        details {
            summary { b { (name) } " " span.quiet { (account.role.name()) } }
            (form(html! { (role_select(&format!("Role of {name}"), account.role)) button name="do" value="role" { "Change the role" } }))
            (form(html! { (password_input(&format!("New password for {name}"))) button name="do" value="password" { "Set the password" } }))
            (form(html! { button name="do" value="remove" { "Remove " (name) } }))
        }
    }
}

fn role_select(label: &str, selected: Role) -> Markup {
    html! {
        label {
            (label)
            select name="role" {
                @for role in Role::ALL { option value=(role.name()) selected[role == selected] { (capitalise(role.name())) } }
            }
        }
    }
}

fn password_input(label: &str) -> Markup {
    html! { label { (label) input type="password" name="password" autocomplete="new-password" required; } }
}

pub fn password_page(site: &Site, errors: &[Problem]) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/password" {
            h1 { "Change your password" }
            (error_notice(site, errors))
            (site.csrf_input())
            label { "Your present password" input type="password" name="current" autocomplete="current-password" required; }
            (password_input("The new one"))
            button.primary { "Change it, and log in again" }
        }
    };
    HtmlPage::new("Change your password", "tools", body)
}
