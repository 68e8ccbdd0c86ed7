//! Builds the rows of the printed reports.
//!
//! The field names of each row type are also its CSV headings and JSON keys.

mod activity_rows;
mod cells;
mod contact_rows;
mod finding_aid_rows;
mod label_rows;
mod loan_rows;
mod progress_rows;
mod pull_rows;

pub use contact_rows::{ContactSheetRow, contact_sheet};
pub use label_rows::{ContainerLabelRow, container_labels};
pub use progress_rows::{ProgressRow, scanning_progress, total_progress};
pub use pull_rows::{PullListRow, pull_list};

pub use activity_rows::{ActivityRow, Period, activity};
pub use loan_rows::{LoanRow, loans};

pub use finding_aid_rows::{FindingAidRow, finding_aid};
