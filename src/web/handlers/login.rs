//! Logs users in and out.

use crate::error::Result;
use crate::model::text::normalize;
use crate::pages::staff::login;
use crate::web::request::RequestContext;
use crate::web::response::Response;

pub fn login_page(request: &RequestContext) -> Result<Response> {
    if !request.site.has_accounts {
        return Ok(Response::Redirect("/".to_owned()));
    }
    let page = login::login_page(&request.site, "", request.query.get("back"), &[]);
    Ok(Response::Page(page))
}

pub fn login(request: &RequestContext) -> Result<Response> {
    let sessions = &request.app.sessions;
    let name = request.form.get("name");
    let password = request.form.get("password");
    let account = request.read()?.account(&normalize(name))?;
    match sessions.authenticate(account, name, password, request.client_ip) {
        Ok(account) => {
            let duration = request.app.options.session_duration;
            let cookie = sessions.start_session(account, duration)?;
            let header = cookie_header(request, &cookie, duration.as_secs().max(1));
            Ok(Response::Redirect(request.return_url()).with_header("set-cookie", header))
        }
        Err(error) => {
            let errors = [error.into_problem()];
            let page = login::login_page(&request.site, name, &request.return_url(), &errors);
            Ok(Response::form_with_errors(page, &errors))
        }
    }
}

pub fn logout(request: &RequestContext) -> Result<Response> {
    request.app.sessions.end_session(&request.session_cookie);
    let header = cookie_header(request, "", 0);
    Ok(Response::Redirect("/".to_owned()).with_header("set-cookie", header))
}

/// Returns the `Set-Cookie` value for the session cookie.
fn cookie_header(request: &RequestContext, value: &str, max_age_seconds: u64) -> String {
    let name = request.app.cookie_name();
    let secure = if request.site.base_url.starts_with("https:") {
        "; Secure"
    } else {
        ""
    };
    format!("{name}={value}; Path=/; Max-Age={max_age_seconds}; HttpOnly; SameSite=Lax{secure}")
}
