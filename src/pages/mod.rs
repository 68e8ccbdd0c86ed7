//! Renders the data from `views` as HTML. All text passes through maud, which escapes it.

pub mod activity_report;
pub mod finding_aid;
pub mod labels;
pub mod loan_reports;
pub mod printout;
pub mod reports;
pub mod site;
pub mod staff;
