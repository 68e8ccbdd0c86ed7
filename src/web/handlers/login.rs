//! Logging in and out, and the catalog's settings.

use crate::error::{Problem, Result};
use crate::formats::profile;
use crate::model::settings::{PROFILE, SETTINGS, Settings};
use crate::model::text::tidy;
use crate::pages::staff::login;
use crate::store::Catalog;
use crate::tasks;
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::Reply;

pub fn login_page(visit: &Visit) -> Result<Reply> {
    let page = || Reply::Page(login::login(&visit.site, "", visit.query.get("back"), &[]));
    Ok(if visit.site.has_logins {
        page()
    } else {
        Reply::See("/".to_owned())
    })
}

fn with_cookie(visit: &Visit, reply: Reply, cookie: &str, seconds: u64) -> Reply {
    let secure = if visit.site.base.starts_with("https:") {
        "; Secure"
    } else {
        ""
    };
    reply.with(
        "set-cookie",
        format!(
            "{}={cookie}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}",
            visit.app.cookie_name()
        ),
    )
}

pub fn login(visit: &Visit) -> Result<Reply> {
    let (logins, name, length) = (
        &visit.app.logins,
        visit.form.get("name"),
        visit.app.options.login_length,
    );
    let account = visit.read()?.account(&tidy(name))?;
    match logins.admit(account, name, visit.form.get("password"), visit.from) {
        Ok(account) => Ok(with_cookie(
            visit,
            Reply::See(visit.back()),
            &logins.begin(account, length)?,
            length.as_secs().max(1),
        )),
        Err(error) => {
            let errors = [error.into_problem()];
            Ok(Reply::form(
                login::login(&visit.site, name, &visit.back(), &errors),
                &errors,
            ))
        }
    }
}

pub fn logout(visit: &Visit) -> Result<Reply> {
    visit.app.logins.end(&visit.cookie);
    Ok(with_cookie(visit, Reply::See("/".to_owned()), "", 0))
}

/// The built-in ones, and the catalog's own file if it has one.
fn profiles(visit: &Visit) -> Vec<String> {
    let own = visit
        .site
        .settings
        .get(PROFILE)
        .filter(|name| !profile::is_built_in(name));
    profile::names().chain(own.map(String::from)).collect()
}

fn settings_page(visit: &Visit, settings: &Settings, errors: &[Problem]) -> Reply {
    Reply::form(
        login::settings(&visit.site, settings, &profiles(visit), errors),
        errors,
    )
}

pub fn settings(visit: &Visit) -> Result<Reply> {
    Ok(settings_page(visit, &visit.site.settings, &[]))
}

pub fn save_settings(visit: &Visit) -> Result<Reply> {
    let typed = SETTINGS
        .iter()
        .map(|(name, _)| (*name, visit.form.get(name)))
        .filter(|(name, _)| visit.form.has(name));
    // A profile's file is a path, which only the command line may name.
    let changed = typed.filter(|(name, text)| {
        visit.site.settings.get(name).unwrap_or_default() != *text
            && (*name != PROFILE || profile::is_built_in(text))
    });
    let assignments: Vec<String> = changed
        .map(|(name, text)| format!("{name}={text}"))
        .collect();
    let writing = visit.writing("change the settings");
    let report = settled(
        Catalog::open(&writing.catalog)
            .and_then(|catalog| tasks::settings::set(&writing, catalog, &assignments)),
    );
    if report.refused {
        return Ok(settings_page(
            visit,
            &Settings(visit.form.0.iter().cloned().collect()),
            &report.errors,
        ));
    }
    Ok(visit.then("/settings".to_owned(), outcome(report, "Saved.")))
}
