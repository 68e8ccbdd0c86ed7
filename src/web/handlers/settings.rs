//! Shows and saves the catalog's settings.

use crate::error::{Problem, Result};
use crate::formats::profile;
use crate::model::settings::{PROFILE, SETTINGS, Settings};
use crate::pages::staff::settings::settings_page;
use crate::store::Catalog;
use crate::tasks;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

pub fn settings_form(request: &RequestContext) -> Result<Response> {
    Ok(form_response(request, &request.site.settings, &[]))
}

pub fn save_settings(request: &RequestContext) -> Result<Response> {
    // The settings as they were when the form was opened.
    let base = serde_json::from_str(request.form.get("base"))
        .unwrap_or_else(|_| request.site.settings.clone());
    let changes = changed_settings(request, &base);
    let assignments: Vec<String> = changes
        .iter()
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    let options = request.write_options("change the settings");
    let result = Catalog::open(&options.catalog_path).and_then(|catalog| {
        tasks::settings::set_unless_changed(&options, catalog, &assignments, Some(&base))
    });
    let report = report_or_failure(result);
    if report.refused {
        let mut merged = request.site.settings.clone();
        merged.0.extend(changes);
        return Ok(form_response(request, &merged, &report.errors));
    }
    let url = if request.form.has("back") {
        request.return_url()
    } else {
        "/settings".to_owned()
    };
    Ok(request.redirect_with_notice(url, outcome_view(report, "Saved.")))
}

/// Returns the name and the new value of each setting that the user changed in the form.
fn changed_settings(request: &RequestContext, base: &Settings) -> Vec<(String, String)> {
    let mut changes = Vec::new();
    for (name, _) in SETTINGS {
        let value = request.form.get(name);
        let current = base.get(name).unwrap_or_default();
        if !request.form.has(name) || value == current {
            continue;
        }
        // A custom profile is a path on the server, which only the command line may set.
        if name == PROFILE && !profile::is_built_in(value) {
            continue;
        }
        changes.push((name.to_owned(), value.to_owned()));
    }
    changes
}

fn form_response(request: &RequestContext, settings: &Settings, errors: &[Problem]) -> Response {
    let page = settings_page(&request.site, settings, &profile_choices(request), errors);
    Response::form_with_errors(page, errors)
}

/// Returns the built-in profiles, and the catalog's custom profile if it has one.
fn profile_choices(request: &RequestContext) -> Vec<String> {
    let mut names: Vec<String> = profile::built_in_names().collect();
    if let Some(current) = request.site.settings.get(PROFILE)
        && !profile::is_built_in(current)
    {
        names.push(current.to_owned());
    }
    names
}
