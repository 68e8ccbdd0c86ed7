//! Lets an admin manage the accounts, and every user change their own password.

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::account::{Account, Role};
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::pages::staff::accounts::{accounts_page, password_page};
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::tasks::accounts;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

pub fn list(request: &RequestContext) -> Result<Response> {
    list_with_errors(request, &[])
}

fn list_with_errors(request: &RequestContext, errors: &[Problem]) -> Result<Response> {
    let typed_name = if request.form.get("do") == "add" {
        request.form.get("name")
    } else {
        ""
    };
    let page = accounts_page(
        &request.site,
        &request.read()?.accounts()?,
        typed_name,
        errors,
    );
    Ok(Response::form_with_errors(page, errors))
}

pub fn change(request: &RequestContext) -> Result<Response> {
    request.catalog.disable_timeout();
    match apply_change(request) {
        Ok(summary) => Ok(request.redirect_with_notice(
            "/accounts".to_owned(),
            OutcomeView {
                summary,
                ..OutcomeView::default()
            },
        )),
        Err(error) => list_with_errors(request, &[error.into_problem()]),
    }
}

/// Returns a sentence that says what was done.
fn apply_change(request: &RequestContext) -> Result<String> {
    let form = &request.form;
    let mut catalog = Catalog::open(&request.app.options.catalog_path)?;
    let existing = catalog.read(Audience::Staff)?.accounts()?;
    let chosen_role = || Role::parse(form.get("role")).ok_or_else(not_found);
    if form.get("do") == "add" {
        let name = accounts::validate_new_name(&catalog.read(Audience::Staff)?, form.get("name"))?;
        // Someone must be able to manage the accounts once logging in is required.
        let role = if existing.is_empty() {
            Role::Admin
        } else {
            chosen_role()?
        };
        let summary = format!("Added {name}, as {}.", role.name());
        catalog.save_account(&Account {
            name,
            role,
            password_hash: accounts::hash_password(form.get("password"))?,
        })?;
        return Ok(summary);
    }

    let mut account = accounts::require_account(&catalog, form.get("name"))?;
    let is_only_admin = existing
        .iter()
        .all(|other| (other.role == Role::Admin) == (other.name == account.name));
    let summary = match form.get("do") {
        "password" => {
            account.password_hash = accounts::hash_password(form.get("password"))?;
            format!(
                "{} has a new password, and must log in again.",
                account.name
            )
        }
        _ if is_only_admin => return Err(only_admin_error(&account)),
        "role" => {
            account.role = chosen_role()?;
            format!(
                "{} now has the role of {}.",
                account.name,
                account.role.name()
            )
        }
        "remove" => {
            catalog.remove_account(&account.name)?;
            return Ok(format!(
                "Removed {}. The history keeps the name.",
                account.name
            ));
        }
        _ => return Err(not_found()),
    };
    catalog.save_account(&account)?;
    Ok(summary)
}

fn only_admin_error(account: &Account) -> Error {
    let message = format!("{} is the only admin", quoted(&account.name));
    Problem::new(ProblemKind::BadAccount, message)
        .hint("make someone else an admin first")
        .into()
}

pub fn password_form(request: &RequestContext) -> Result<Response> {
    Ok(Response::Page(password_page(&request.site, &[])))
}

pub fn change_password(request: &RequestContext) -> Result<Response> {
    match set_own_password(request) {
        Ok(()) => {
            let summary = "Your password is changed.".to_owned();
            Ok(request.redirect_with_notice(
                "/dashboard".to_owned(),
                OutcomeView {
                    summary,
                    ..OutcomeView::default()
                },
            ))
        }
        Err(error) => {
            let errors = [Problem {
                kind: ProblemKind::BadAccount,
                ..error.into_problem()
            }];
            Ok(Response::form_with_errors(
                password_page(&request.site, &errors),
                &errors,
            ))
        }
    }
}

fn set_own_password(request: &RequestContext) -> Result<()> {
    request.catalog.disable_timeout();
    let name = request.user_name();
    let password_hash = accounts::hash_password(request.form.get("password"))?;
    let account = request.read()?.account(name)?;
    let account = request.app.sessions.authenticate(
        account,
        name,
        request.form.get("current"),
        request.client_ip,
    )?;
    Catalog::open(&request.app.options.catalog_path)?.save_account(&Account {
        password_hash,
        ..account
    })
}
