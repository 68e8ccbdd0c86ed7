//! Builds the list of what is out, which also gives the slips for the gaps on the shelves.

use foldhash::HashSet;
use serde::Serialize;

use super::cells::{box_and_folder, record_title};
use crate::error::Result;
use crate::model::custody::Loan;
use crate::model::record::{Material, RecordKey};
use crate::store::Reader;
use crate::views::custody::{containers_of, items_of};

/// One loan. `id` and `title` are empty if it is of a whole box or folder.
#[derive(Debug, Default, Serialize)]
pub struct LoanRow {
    pub to: String,
    pub since: String,
    pub due: Option<String>,
    pub overdue: bool,
    pub shelf: String,
    pub collection: String,
    #[serde(rename = "box")]
    pub box_label: String,
    pub barcode: String,
    pub folder: String,
    pub id: String,
    pub title: String,
    /// The path of its page on the server.
    #[serde(skip)]
    pub page: String,
}

impl LoanRow {
    pub fn describe_material(&self) -> String {
        let item = if self.title.is_empty() {
            &self.id
        } else {
            &self.title
        };
        let parts = [&self.collection, &self.box_label, &self.folder, item];
        let parts: Vec<&str> = parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(String::as_str)
            .collect();
        parts.join(", ")
    }
}

/// Returns the present loans in shelf order: all, or those that include the originals of `records`.
pub fn loans(reader: &Reader, records: Option<&[RecordKey]>) -> Result<Vec<LoanRow>> {
    let wanted = records
        .map(|records| material_around(reader, records))
        .transpose()?;
    let mut rows = Vec::new();
    for (material, custody) in reader.material_away()? {
        if let Some(loan) = &custody.out
            && wanted
                .as_ref()
                .is_none_or(|wanted| wanted.contains(&material))
        {
            rows.push(loan_row(reader, material, loan)?);
        }
    }
    rows.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

/// Returns the records' originals, and every container around those.
fn material_around(reader: &Reader, records: &[RecordKey]) -> Result<HashSet<Material>> {
    let mut material = HashSet::default();
    for &record in records {
        for item in items_of(reader, record)? {
            material.insert(Material::Item(item));
            for container in containers_of(reader, item)? {
                material.extend(
                    reader
                        .container_path(container)?
                        .into_iter()
                        .map(Material::Container),
                );
            }
        }
    }
    Ok(material)
}

/// Returns the row after the key by which it is sorted.
fn loan_row(
    reader: &Reader,
    material: Material,
    loan: &Loan,
) -> Result<((bool, Vec<String>), LoanRow)> {
    let mut row = LoanRow {
        to: loan.to.clone(),
        since: loan.since.to_string(),
        due: loan.due.map(|due| due.to_string()),
        overdue: loan.is_overdue(),
        ..LoanRow::default()
    };
    let container = match material {
        Material::Container(key) => {
            row.page = format!("/containers/{}", key.0);
            Some(key)
        }
        Material::Item(key) => {
            let entry = reader.entry(key)?;
            row.id = entry.record.id.to_string();
            row.title = record_title(&entry);
            row.page = format!("/records/{}", entry.record.uuid);
            containers_of(reader, key)?.first().copied()
        }
    };
    let Some(container) = container else {
        return Ok(((true, Vec::new()), row));
    };
    let place = reader.place(container)?;
    (row.box_label, row.folder) = box_and_folder(&place);
    row.shelf = place.shelf().unwrap_or_default().to_owned();
    row.collection = place.path().unwrap_or_default();
    row.barcode = place
        .containers
        .first()
        .and_then(|outermost| outermost.barcode.clone())
        .unwrap_or_default();
    Ok((place.shelf_order_key(), row))
}
