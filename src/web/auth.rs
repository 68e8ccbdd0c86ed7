//! The security checks on a request: its host, its origin, its user and that user's role.

use std::net::IpAddr;

use axum::http::HeaderMap;
use axum::http::header::{COOKIE, ORIGIN};

use super::app::AppState;
use super::params::FormParams;
use super::routes::RouteAccess;
use super::sessions::SessionStore;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::account::Role;
use crate::model::record::Audience;
use crate::pages::site::{Site, StaffUser};

pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

/// Strips the port from a host, and the brackets from an IPv6 address.
fn host_name(host: &str) -> &str {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.bytes().all(|b| b.is_ascii_digit()) => name,
        _ => host,
    };
    name.trim_start_matches('[').trim_end_matches(']')
}

/// Whether the host is one of the names that the server was started with.
fn is_configured_host(app: &AppState, host: &str) -> bool {
    app.options
        .allowed_hosts
        .iter()
        .any(|allowed| host_name(allowed).eq_ignore_ascii_case(host_name(host)))
}

/// Whether the server answers to this `Host` header.
///
/// This prevents DNS rebinding: another site can point its own name at this computer, but cannot
/// do that with a bare IP address.
pub fn is_allowed_host(app: &AppState, host: &str) -> bool {
    let name = host_name(host);
    let is_allowed_ip = name
        .parse::<IpAddr>()
        .is_ok_and(|ip| ip.is_loopback() || !app.started_without_accounts);
    is_allowed_ip || name.eq_ignore_ascii_case("localhost") || is_configured_host(app, host)
}

/// Whether the headers are consistent with a request from one of this server's own pages.
pub fn is_same_origin(app: &AppState, headers: &HeaderMap, host: &str) -> bool {
    if let Some(origin) = headers.get(ORIGIN) {
        let Ok(origin) = origin.to_str() else {
            return false;
        };
        if !origin_matches_host(app, origin, host) {
            return false;
        }
    }
    matches!(
        header(headers, "sec-fetch-site"),
        None | Some("same-origin" | "none")
    )
}

fn origin_matches_host(app: &AppState, origin: &str, host: &str) -> bool {
    let Some((_, origin_host)) = origin.split_once("://") else {
        return false;
    };
    // A proxy may have rewritten the host. The origin is then one of the configured names.
    origin_host.eq_ignore_ascii_case(host)
        || (!is_configured_host(app, host) && is_configured_host(app, origin_host))
}

pub fn session_cookie<'a>(app: &AppState, headers: &'a HeaderMap) -> Option<&'a str> {
    let prefix = format!("{}=", app.cookie_name());
    headers
        .get_all(COOKIE)
        .iter()
        .filter_map(|line| line.to_str().ok())
        .flat_map(|line| line.split(';'))
        .find_map(|cookie| cookie.trim().strip_prefix(&prefix))
}

/// Identifies the user, and returns the [`Site`] with which their pages are rendered.
///
/// Accounts are read for every request, so a new password or role takes effect at once.
pub fn identify(
    app: &AppState,
    cookie: &str,
    base_url: String,
    current_url: String,
) -> Result<Site> {
    let catalog = app.pooled_catalog()?;
    catalog.disable_timeout();
    let reader = catalog.read(Audience::Staff)?;
    let accounts = reader.accounts()?;
    let has_accounts = !app.started_without_accounts || !accounts.is_empty();
    let user = if has_accounts {
        app.sessions
            .find_account(cookie, accounts)
            .map(|account| (account.name, account.role))
    } else if app.options.is_public {
        None
    } else {
        Some((app.options.local_user_name.clone(), Role::Admin))
    };
    let staff = match user {
        Some((name, role)) => Some(StaffUser {
            pull_list: reader.pull_list(&name)?,
            name,
            role,
        }),
        None => None,
    };
    let user_name = staff.as_ref().map_or("", |staff| &staff.name);
    let csrf_token = app.sessions.csrf_token(user_name);
    Ok(Site {
        settings: reader.settings()?,
        base_url,
        relative_root: None,
        staff,
        has_accounts,
        csrf_token,
        current_url,
    })
}

/// Checks that the user has the access that a route requires.
pub fn authorize(app: &AppState, site: &Site, access: RouteAccess) -> Result<()> {
    let allows_anonymous = match access {
        RouteAccess::Anyone => true,
        RouteAccess::StaffOrPublic => app.options.is_public,
        RouteAccess::Staff(_) => false,
    };
    if allows_anonymous {
        return Ok(());
    }
    if site.staff.is_none() && !site.has_accounts {
        let problem = Problem::new(
            ProblemKind::NotLoggedIn,
            "this is for staff, and there are no accounts yet",
        );
        return Err(problem
            .hint("start the server again without its public option, and add an account")
            .into());
    }
    if site.staff.is_none() {
        let message = "this is for staff, and you are not logged in";
        let problem = Problem::new(ProblemKind::NotLoggedIn, message)
            .hint("log in from another tab, then reload this one; nothing that you typed is lost");
        return Err(problem.into());
    }
    if let RouteAccess::Staff(role) = access
        && !site.has_role(role)
    {
        let message = format!("this needs the role of {}", role.name());
        let problem = Problem::new(ProblemKind::Forbidden, message);
        return Err(problem.hint("ask whoever runs the catalog").into());
    }
    Ok(())
}

/// Checks that a form came from one of this server's pages, and carries the user's CSRF token.
pub fn check_csrf(site: &Site, form: &FormParams, is_same_origin: bool) -> Result<()> {
    if is_same_origin && SessionStore::is_valid_csrf_token(&site.csrf_token, form.get("token")) {
        return Ok(());
    }
    let message = "this did not come from one of the catalog's own pages, or someone else has logged in since";
    let problem = Problem::new(ProblemKind::Forbidden, message)
        .hint("go back, copy anything that you typed, and reload the page");
    Err(problem.into())
}
