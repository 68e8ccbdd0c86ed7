//! Warns of what a valid finding aid may lack, but ArchivesSpace needs in order to import it.

use foldhash::{HashMap, HashSet};

use crate::error::{Hint, Problem, ProblemKind, Remedy};
use crate::formats::ead::EadComponent;
use crate::model::container::ContainerLabel;
use crate::model::record::{Record, RecordKey};
use crate::model::text::quoted;
use crate::tasks::report::Report;

#[derive(Default)]
pub struct ArchivesSpaceCheck {
    /// True for the DTD, until the first scan has been met.
    must_warn_of_scans: bool,
    /// For each box without a barcode, the collections that have a box with its label.
    scopes_by_box: HashMap<ContainerLabel, HashSet<RecordKey>>,
}

impl ArchivesSpaceCheck {
    pub fn new(uses_dtd: bool) -> Self {
        Self {
            must_warn_of_scans: uses_dtd,
            ..Self::default()
        }
    }

    pub fn check_collection(
        &mut self,
        report: &mut Report,
        record: &Record,
        collection: &EadComponent,
    ) {
        for element in ["title", "date", "extent"] {
            if !has_element(collection, element) {
                report.warn(missing(record, element, element));
            }
        }
        let mut extents = collection
            .values
            .iter()
            .filter(|shown| shown.value.field.element() == "extent");
        if has_element(collection, "extent")
            && !extents.any(|shown| is_number_and_unit(&shown.value.text))
        {
            report.warn(missing(
                record,
                "extent that is a plain number and a unit, such as 1200 photographs",
                "extent",
            ));
        }
        if collection.unit_id.is_none() && !has_element(collection, "id_number") {
            report.warn(missing(record, "number", "code"));
        }
        check_lengths(report, record, collection);
        self.check_scans_and_boxes(report, collection);
    }

    pub fn check_component(
        &mut self,
        report: &mut Report,
        record: &Record,
        component: &EadComponent,
    ) {
        if component.level.is_none() {
            report.warn(missing(record, "level", "level"));
        }
        if !has_element(component, "title") && !has_element(component, "date") {
            report.warn(missing(record, "title or date", "title"));
        }
        check_lengths(report, record, component);
        self.check_scans_and_boxes(report, component);
    }

    fn check_scans_and_boxes(&mut self, report: &mut Report, component: &EadComponent) {
        if !component.scans.is_empty() && std::mem::take(&mut self.must_warn_of_scans) {
            let message = "ArchivesSpace refuses a finding aid that has links to scans and is written for the DTD";
            report.warn(
                Problem::new(ProblemKind::ReceiverNeeds, message)
                    .hint("for ArchivesSpace, export without --dtd"),
            );
        }
        for outermost in component
            .places
            .iter()
            .filter_map(|place| place.first())
            .filter(|outermost| outermost.barcode.is_none())
        {
            let scopes = self
                .scopes_by_box
                .entry(outermost.name.clone())
                .or_default();
            if scopes.insert(outermost.scope) && scopes.len() == 2 {
                let message = format!(
                    "several series have a {}, and ArchivesSpace would take them for one",
                    outermost.name.describe()
                );
                let hint =
                    "give each box a barcode and export for staff, or export each series by itself";
                report.warn(
                    Problem::new(ProblemKind::ReceiverNeeds, message)
                        .in_column("box")
                        .hint(hint),
                );
            }
        }
    }
}

fn is_number_and_unit(extent: &str) -> bool {
    extent
        .split_once(' ')
        .is_some_and(|(number, _)| number.chars().all(|c| c.is_ascii_digit() || c == '.'))
}

fn check_lengths(report: &mut Report, record: &Record, component: &EadComponent) {
    const MAX_CHARS: usize = 255;
    for shown in &component.values {
        let field = &shown.value.field;
        if matches!(field.element(), "date" | "id_number" | "measurements")
            && shown.value.text.chars().count() > MAX_CHARS
        {
            let message = format!(
                "the {} of {} is longer than the {MAX_CHARS} characters that ArchivesSpace takes",
                field.name(),
                quoted(record.display_name())
            );
            report.warn(
                Problem::new(ProblemKind::ReceiverNeeds, message)
                    .in_column(field.name())
                    .hint("move the rest to a note"),
            );
        }
    }
}

fn has_element(component: &EadComponent, element: &str) -> bool {
    component.values.iter().any(|shown| {
        shown.value.field.element() == element && shown.value.field.name() != "date.digitized"
    })
}

fn missing(record: &Record, what: &str, field: &str) -> Problem {
    let message = format!(
        "{} has no {what}, which ArchivesSpace needs",
        quoted(record.display_name())
    );
    let hint = Hint::new("add it", Remedy::edit(format!("{field}=TEXT"))).about(record.id.as_str());
    Problem::new(ProblemKind::ReceiverNeeds, message)
        .in_column(field)
        .hint(hint)
}
