//! Checks material out and in, and marks it as missing or deaccessioned.

use jiff::civil::Date;

use super::rehouse::non_blank;
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::custody::{Custody, Loan, Loss, LossStatus};
use crate::model::date::today;
use crate::model::record::{Material, RecordKey};
use crate::model::text::{fold_case, quoted};
use crate::store::{Batch, Catalog, Reader};
use crate::tasks::container_selector::ContainerSelector;
use crate::views::custody::{
    containers_of, effective_custody, enclosing_containers, items_of, material_name, require_items,
};

const MAX_TEXT_CHARS: usize = 500;

/// How much is taken from the shelf for each record.
#[derive(Clone, Copy, PartialEq)]
pub enum LoanExtent {
    Item,
    /// Its innermost container.
    Folder,
    /// Its outermost container.
    Box,
}

pub enum MaterialSelector {
    Container(ContainerSelector),
    Ids(Vec<String>, LoanExtent),
    /// As on a pull list: a scan whose original is in doubt stands for every candidate.
    Listed(Vec<RecordKey>, LoanExtent),
}

impl MaterialSelector {
    /// A checkout of a pull list or of whole containers leaves out missing and deaccessioned items,
    /// with a warning, since no one has seen them.
    fn find(
        &self,
        reader: &Reader,
        report: &mut Report,
        change: &CustodyChange,
    ) -> Result<Vec<Material>> {
        let mut items = Vec::new();
        let extent = match self {
            Self::Container(selector) => {
                return Ok(vec![Material::Container(selector.find(reader)?)]);
            }
            Self::Ids(ids, extent) => {
                for id in ids {
                    items.extend(require_items(reader, reader.require_record(id)?)?);
                }
                extent
            }
            Self::Listed(keys, extent) => {
                for key in reader.existing_keys(keys)? {
                    items.extend(items_of(reader, key)?);
                }
                extent
            }
        };
        let mut material = Vec::new();
        let is_from_list = matches!(self, Self::Listed(..)) || *extent != LoanExtent::Item;
        let skips_lost_items = is_from_list && matches!(change, CustodyChange::CheckOut { .. });
        for item in items {
            if skips_lost_items
                && let Some(loss) = effective_custody(reader, Material::Item(item))?.loss
            {
                let message = format!(
                    "{} is left out: it is marked as {}",
                    material_name(reader, Material::Item(item))?,
                    loss.describe()
                );
                report.warn(Problem::new(ProblemKind::BadLoan, message));
                continue;
            }
            let containers = containers_of(reader, item)?;
            if *extent == LoanExtent::Item || containers.is_empty() {
                material.push(Material::Item(item));
                continue;
            }
            for container in containers {
                material.push(Material::Container(match extent {
                    LoanExtent::Box => reader.outermost_container(container)?,
                    _ => container,
                }));
            }
        }
        material.sort();
        material.dedup();
        Ok(material)
    }
}

pub enum CustodyChange {
    CheckOut {
        to: String,
        due: Option<Date>,
    },
    CheckIn,
    Mark(Loss),
    /// Takes back a mark.
    Unmark,
}

impl CustodyChange {
    fn is_checkout_or_checkin(&self) -> bool {
        matches!(self, Self::CheckOut { .. } | Self::CheckIn)
    }

    pub fn check_out(to: &str, due: Option<Date>) -> Result<Self> {
        match short_text(to)? {
            Some(to) => Ok(Self::CheckOut { to, due }),
            None => Err(
                Problem::new(ProblemKind::BadLoan, "no one is named to take it")
                    .hint("name a person or a place")
                    .into(),
            ),
        }
    }

    pub fn mark(status: LossStatus, since: Option<Date>, reason: &str) -> Result<Self> {
        let since = since.unwrap_or_else(today);
        Ok(Self::Mark(Loss {
            status,
            since,
            reason: short_text(reason)?,
        }))
    }
}

fn short_text(text: &str) -> Result<Option<String>> {
    let stated = non_blank(text);
    if let Some(text) = &stated
        && text.chars().count() > MAX_TEXT_CHARS
    {
        let message = format!(
            "{} is longer than {MAX_TEXT_CHARS} characters",
            quoted(text)
        );
        return Err(Problem::new(ProblemKind::BadLoan, message)
            .hint("shorten it")
            .into());
    }
    Ok(stated)
}

/// Of several, those that cannot be changed are passed over with a warning.
pub fn change_custody(
    options: &WriteOptions,
    selector: &MaterialSelector,
    change: &CustodyChange,
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let selected = selector.find(batch, report, change)?;
        for &material in &selected {
            match apply_change(batch, report, material, change) {
                Err(Error::Refused(problem)) if selected.len() > 1 => {
                    report.warn(*problem);
                    report.unchanged += 1;
                }
                result => result?,
            }
        }
        if change.is_checkout_or_checkin() {
            warn_of_contents_away(batch, report, &selected)?;
        }
        Ok(())
    })
}

pub fn apply_change(
    batch: &mut Batch,
    report: &mut Report,
    material: Material,
    change: &CustodyChange,
) -> Result<()> {
    let before = batch.custody(material)?;
    let effective = effective_custody(batch, material)?;
    let name = material_name(batch, material)?;
    let mut after = before.clone();
    match change {
        CustodyChange::CheckOut { to, due } => {
            after.out = Some(Box::new(new_loan(&name, &before, &effective, to, *due)?));
            if after == before {
                report.warn(Problem::new(
                    ProblemKind::AlreadyOut,
                    format!("{name} is already out to {to}"),
                ));
            }
            if let (None, Some(loan)) = (&before.out, &effective.out) {
                let message = format!(
                    "{name} is taken from a container that is {}",
                    loan.describe()
                );
                report.warn(Problem::new(ProblemKind::StillOut, message));
            }
            if after.out.as_ref().is_some_and(|loan| loan.is_overdue()) {
                report.warn(Problem::new(
                    ProblemKind::BadLoan,
                    format!("{name} is due on a day that has passed"),
                ));
            }
        }
        CustodyChange::CheckIn => match (&before.out, &effective.out) {
            (Some(_), _) => after.out = None,
            (None, Some(loan)) => {
                let message = format!("{name} is in a container that is {}", loan.describe());
                return Err(Problem::new(ProblemKind::StillOut, message)
                    .hint("check in that container")
                    .into());
            }
            (None, None) if before.has_loss(LossStatus::Missing) => {}
            (None, None) => report.warn(Problem::new(
                ProblemKind::NotOut,
                format!("{name} was not out"),
            )),
        },
        CustodyChange::Mark(loss) => {
            after.loss = Some(Box::new(loss.clone()));
            if loss.status == LossStatus::Deaccessioned {
                after.out = None;
            }
        }
        CustodyChange::Unmark => after.loss = None,
    }
    if change.is_checkout_or_checkin() && before.has_loss(LossStatus::Missing) {
        after.loss = None;
        report.warn(Problem::new(
            ProblemKind::BoxFound,
            format!("{name} is no longer marked as missing"),
        ));
    }
    if after == before {
        report.unchanged += 1;
    } else {
        report.updated += 1;
    }
    batch.set_custody(material, after)
}

/// Checking something out again to whoever has it changes only the due date, if one is given.
fn new_loan(
    name: &str,
    own: &Custody,
    effective: &Custody,
    to: &str,
    due: Option<Date>,
) -> Result<Loan> {
    if let Some(loss) = &effective.loss
        && loss.status == LossStatus::Deaccessioned
    {
        let message = format!("{name} was {}", loss.describe());
        return Err(Problem::new(ProblemKind::Deaccessioned, message)
            .hint("if the archive still has it, mark it as present first")
            .into());
    }
    match &own.out {
        None => Ok(Loan {
            to: to.to_owned(),
            since: today(),
            due,
        }),
        Some(loan) if fold_case(&loan.to) == fold_case(to) => Ok(Loan {
            due: due.or(loan.due),
            ..Loan::clone(loan)
        }),
        Some(loan) => {
            let message = format!("{name} is already {}", loan.describe());
            Err(Problem::new(ProblemKind::AlreadyOut, message)
                .hint("check it in first")
                .into())
        }
    }
}

/// Warns of whatever should be in the selected containers, but has a loan of its own. `selected` is sorted.
fn warn_of_contents_away(batch: &Batch, report: &mut Report, selected: &[Material]) -> Result<()> {
    let is_selected = |material| selected.binary_search(&material).is_ok();
    for (inner, custody) in batch.material_away()? {
        let Some(loan) = custody.out else { continue };
        let enclosing = enclosing_containers(batch, inner)?;
        if !is_selected(inner)
            && enclosing
                .into_iter()
                .map(Material::Container)
                .any(is_selected)
        {
            let message = format!(
                "{} is separately {}",
                material_name(batch, inner)?,
                loan.describe()
            );
            report.warn(Problem::new(ProblemKind::StillOut, message));
        }
    }
    Ok(())
}

/// Puts a box on a shelf, and checks it in if it was out or missing.
pub fn reshelve(
    options: &WriteOptions,
    selector: &ContainerSelector,
    shelf: &str,
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let key = selector.find(batch)?;
        if batch.container(key)?.parent.is_some() {
            let message = format!(
                "{} does not stand on a shelf by itself",
                material_name(batch, Material::Container(key))?
            );
            return Err(Problem::new(ProblemKind::BadContainer, message)
                .hint("scan its box")
                .into());
        }
        let custody = batch.custody(Material::Container(key))?;
        if custody.out.is_some() || custody.has_loss(LossStatus::Missing) {
            apply_change(
                batch,
                report,
                Material::Container(key),
                &CustodyChange::CheckIn,
            )?;
        }
        let shelf = short_text(shelf)?;
        batch.update_container(key, |container| container.shelf = shelf)
    })
}
