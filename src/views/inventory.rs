//! Compares the barcodes that were scanned on a shelf with what the catalog has there.

use serde::Serialize;

use crate::error::{Error, ProblemKind, Result};
use crate::model::container::ContainerKey;
use crate::model::custody::LossStatus;
use crate::model::finding::Severity;
use crate::model::text::{natural_sort_key, normalize, one_line, quoted};
use crate::store::Reader;

#[derive(Serialize)]
pub struct ShelfFinding {
    #[serde(rename = "code")]
    pub kind: ProblemKind,
    pub severity: Severity,
    /// The barcode, or else the code on the box's label.
    pub id: String,
    pub field: &'static str,
    pub message: String,
    pub hint: &'static str,
    #[serde(skip)]
    pub container: Option<ContainerKey>,
}

impl ShelfFinding {
    /// Describes the correction that can be made, if there is one.
    pub fn correction(&self) -> Option<&'static str> {
        match self.kind {
            ProblemKind::BoxMissing => Some("Mark it as missing"),
            ProblemKind::BoxMisplaced => Some("Record it as being on this shelf"),
            ProblemKind::BoxNotCheckedIn => Some("Check it in"),
            ProblemKind::BoxFound => Some("Mark it as present"),
            _ => None,
        }
    }

    /// Identifies the finding in a form.
    pub fn form_value(&self) -> String {
        format!("{} {}", self.kind.code(), self.id)
    }
}

pub struct ShelfCheck {
    /// As the catalog spells it, if it has any box there.
    pub shelf: String,
    /// Whether the catalog has any box there.
    pub is_known: bool,
    pub findings: Vec<ShelfFinding>,
    /// The number of boxes that are where they should be.
    pub in_place: u64,
    /// The number of the shelf's boxes that are known to be out, missing or deaccessioned.
    pub away: u64,
}

pub fn is_same_shelf(first: &str, second: &str) -> bool {
    natural_sort_key(first) == natural_sort_key(second)
}

pub fn check_shelf(reader: &Reader, shelf: &str, scanned_codes: &[String]) -> Result<ShelfCheck> {
    let shelf = one_line(&normalize(shelf));
    if shelf.is_empty() {
        return Err(Error::usage(
            "no shelf is named",
            "name the shelf that was scanned",
        ));
    }
    let mut expected = reader.shelved_containers()?;
    expected.retain(|(_, recorded)| is_same_shelf(recorded, &shelf));
    let mut check = ShelfCheck {
        shelf: expected
            .first()
            .map_or(shelf, |(_, recorded)| recorded.clone()),
        is_known: !expected.is_empty(),
        findings: Vec::new(),
        in_place: 0,
        away: 0,
    };
    let mut seen_codes = foldhash::HashSet::default();
    let mut seen = foldhash::HashSet::default();
    for code in scanned_codes {
        if !seen_codes.insert(code) {
            continue;
        }
        if let Some(key) = reader.find_container_by_barcode_or_address(code)? {
            let key = reader.outermost_container(key)?;
            if seen.insert(key) {
                check.add_scanned(reader, key)?;
            }
        } else if !is_same_shelf(code, &check.shelf) {
            check.findings.push(ShelfFinding {
                kind: ProblemKind::BarcodeUnknown,
                severity: Severity::Error,
                id: code.clone(),
                field: "barcode",
                message: format!("no container has the barcode {}", quoted(code)),
                hint: "find the box in the catalog, and give it this barcode",
                container: None,
            });
        }
    }
    for (key, _) in expected {
        if !seen.contains(&key) {
            check.add_unscanned(reader, key)?;
        }
    }
    Ok(check)
}

impl ShelfCheck {
    fn add_scanned(&mut self, reader: &Reader, key: ContainerKey) -> Result<()> {
        let container = reader.container(key)?;
        let findings_before = self.findings.len();
        if !container
            .shelf
            .as_ref()
            .is_some_and(|recorded| is_same_shelf(recorded, &self.shelf))
        {
            let fault = match &container.shelf {
                Some(recorded) => format!("is here, but belongs on shelf {recorded}"),
                None => "is here, but has no shelf recorded".to_owned(),
            };
            self.add(
                reader,
                key,
                ProblemKind::BoxMisplaced,
                &fault,
                "put it back, or record it as being on this shelf",
            )?;
        }
        if let Some(loan) = &container.custody.out {
            let fault = format!("is here, but is recorded as {}", loan.describe());
            self.add(
                reader,
                key,
                ProblemKind::BoxNotCheckedIn,
                &fault,
                "check it in",
            )?;
        }
        if let Some(loss) = &container.custody.loss {
            let fault = format!("is here, but is marked as {}", loss.describe());
            let (kind, hint) = match loss.status {
                LossStatus::Missing => (ProblemKind::BoxFound, "mark it as present"),
                LossStatus::Deaccessioned => (
                    ProblemKind::Deaccessioned,
                    "take it off the shelf, or mark it as present",
                ),
            };
            self.add(reader, key, kind, &fault, hint)?;
        }
        self.in_place += u64::from(self.findings.len() == findings_before);
        Ok(())
    }

    fn add_unscanned(&mut self, reader: &Reader, key: ContainerKey) -> Result<()> {
        let container = reader.container(key)?;
        if !container.custody.is_in_place() {
            self.away += 1;
            Ok(())
        } else if container.barcode.is_some() {
            self.add(
                reader,
                key,
                ProblemKind::BoxMissing,
                "should be here, but was not scanned",
                "look for it, and if it is not found, mark it as missing",
            )
        } else {
            self.add(
                reader,
                key,
                ProblemKind::BoxWithoutBarcode,
                "should be here, but has no barcode to scan",
                "look for it, and give it a barcode or a printed label",
            )
        }
    }

    fn add(
        &mut self,
        reader: &Reader,
        key: ContainerKey,
        kind: ProblemKind,
        fault: &str,
        hint: &'static str,
    ) -> Result<()> {
        let place = reader.place(key)?;
        let is_error = matches!(kind, ProblemKind::BoxMissing | ProblemKind::BoxMisplaced);
        self.findings.push(ShelfFinding {
            kind,
            severity: if is_error {
                Severity::Error
            } else {
                Severity::Warning
            },
            id: reader
                .container(key)?
                .barcode
                .clone()
                .unwrap_or_else(|| place.label_code_text()),
            field: "shelf",
            message: format!("{} {fault}", place.describe_without_shelf()),
            hint,
            container: Some(key),
        });
        Ok(())
    }
}
