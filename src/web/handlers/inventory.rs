//! Checks a shelf against the barcodes that were scanned on it.

use crate::error::Result;
use crate::model::account::Role;
use crate::model::text::non_blank_lines;
use crate::pages::staff::inventory::inventory_page;
use crate::tasks::inventory::correct_shelf;
use crate::views::inventory::check_shelf;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

pub fn inventory_form(request: &RequestContext) -> Result<Response> {
    let (shelf, codes) = (request.query.get("shelf"), request.query.get("codes"));
    let check = match shelf.trim() {
        "" => None,
        shelf => Some(check_shelf(
            &request.read()?,
            shelf,
            &non_blank_lines(codes),
        )?),
    };
    Ok(Response::Page(inventory_page(
        &request.site,
        shelf,
        codes,
        check.as_ref(),
    )))
}

/// Makes any ticked corrections, and then shows the findings at an address that can be reloaded.
pub fn inventory(request: &RequestContext) -> Result<Response> {
    let (shelf, codes) = (
        request.form.get("shelf"),
        non_blank_lines(request.form.get("codes")),
    );
    let pairs = [("shelf", shelf), ("codes", &codes.join("\n"))];
    let url = format!(
        "/inventory?{}",
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish()
    );
    let chosen: Vec<&str> = request.form.get_all("correct").collect();
    if !(request.form.has("correcting") || request.form.has("correct"))
        || !request.site.has_role(Role::Cataloguer)
    {
        return Ok(Response::Redirect(url));
    }
    let options = request.write_options(&format!("correct shelf {shelf}"));
    let result = correct_shelf(&options, shelf, &codes, |finding| {
        chosen.contains(&finding.form_value().as_str())
    });
    Ok(request.redirect_with_notice(url, outcome_view(report_or_failure(result), "Corrected.")))
}
