//! Logging in and out, and the catalog's settings.

use crate::error::{Problem, Result};
use crate::formats::profile;
use crate::model::settings::{PROFILE, SETTINGS, Settings};
use crate::model::text::normalize;
use crate::pages::staff::login;
use crate::store::Catalog;
use crate::tasks;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

pub fn login_page(visit: &RequestContext) -> Result<Response> {
    let page = || {
        Response::Page(login::login_page(
            &visit.site,
            "",
            visit.query.get("back"),
            &[],
        ))
    };
    Ok(if visit.site.has_accounts {
        page()
    } else {
        Response::Redirect("/".to_owned())
    })
}

fn with_cookie(visit: &RequestContext, reply: Response, cookie: &str, seconds: u64) -> Response {
    let secure = if visit.site.base_url.starts_with("https:") {
        "; Secure"
    } else {
        ""
    };
    reply.with_header(
        "set-cookie",
        format!(
            "{}={cookie}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}",
            visit.app.cookie_name()
        ),
    )
}

pub fn login(visit: &RequestContext) -> Result<Response> {
    let (logins, name, length) = (
        &visit.app.sessions,
        visit.form.get("name"),
        visit.app.options.session_duration,
    );
    let account = visit.read()?.account(&normalize(name))?;
    match logins.authenticate(account, name, visit.form.get("password"), visit.client_ip) {
        Ok(account) => Ok(with_cookie(
            visit,
            Response::Redirect(visit.return_url()),
            &logins.start_session(account, length)?,
            length.as_secs().max(1),
        )),
        Err(error) => {
            let errors = [error.into_problem()];
            Ok(Response::form_with_errors(
                login::login_page(&visit.site, name, &visit.return_url(), &errors),
                &errors,
            ))
        }
    }
}

pub fn logout(visit: &RequestContext) -> Result<Response> {
    visit.app.sessions.end_session(&visit.session_cookie);
    Ok(with_cookie(
        visit,
        Response::Redirect("/".to_owned()),
        "",
        0,
    ))
}

/// The built-in ones, and the catalog's own file if it has one.
fn profiles(visit: &RequestContext) -> Vec<String> {
    let own = visit
        .site
        .settings
        .get(PROFILE)
        .filter(|name| !profile::is_built_in(name));
    profile::built_in_names()
        .chain(own.map(String::from))
        .collect()
}

fn settings_page(visit: &RequestContext, settings: &Settings, errors: &[Problem]) -> Response {
    Response::form_with_errors(
        login::settings_page(&visit.site, settings, &profiles(visit), errors),
        errors,
    )
}

pub fn settings(visit: &RequestContext) -> Result<Response> {
    Ok(settings_page(visit, &visit.site.settings, &[]))
}

pub fn save_settings(visit: &RequestContext) -> Result<Response> {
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
    let writing = visit.write_options("change the settings");
    let report = report_or_failure(
        Catalog::open(&writing.catalog_path)
            .and_then(|catalog| tasks::settings::set(&writing, catalog, &assignments)),
    );
    if report.refused {
        return Ok(settings_page(
            visit,
            &Settings(visit.form.0.iter().cloned().collect()),
            &report.errors,
        ));
    }
    Ok(visit.redirect_with_notice("/settings".to_owned(), outcome_view(report, "Saved.")))
}
