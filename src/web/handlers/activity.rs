//! Shows or sends the report of what was done in a period.

use super::downloads::csv_download;
use crate::error::Result;
use crate::pages::activity_report;
use crate::pages::reports::ReportHeader;
use crate::views::printouts::{self, Period};
use crate::web::request::RequestContext;
use crate::web::response::Response;

pub fn activity(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let reader = request.read()?;
    let period = Period::parse(request.query.get("since"), request.query.get("until"))?;
    let rows = printouts::activity(&reader, period)?;
    if request.query.get("format") == "csv" {
        return csv_download("activity.csv", &rows);
    }
    let header = ReportHeader::new(&request.site.settings, String::new());
    Ok(Response::Printout(activity_report::activity(
        &header,
        period,
        &rows,
        reader.stored_bytes()?,
    )))
}
