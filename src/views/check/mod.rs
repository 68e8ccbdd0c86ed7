//! Finds what falls short: of the profile, in scans, and in the keeping of any catalog.

mod housekeeping;
mod rules;
mod scans;

pub use rules::shortfalls;
pub use scans::of_scans;

use crate::error::Result;
use crate::model::finding::Finding;
use crate::model::record::Key;
use crate::store::Reader;
use crate::views::profile::{Case, House};

/// Hands over each finding: record by record, and then those that take several records to see.
pub fn check(
    reader: &Reader,
    keys: &[Key],
    house: &House,
    mut take: impl FnMut(Finding) -> Result<()>,
) -> Result<()> {
    let mut take_all = |findings: Vec<Finding>| {
        findings
            .into_iter()
            .filter(|finding| is_wanted(house, finding))
            .try_for_each(&mut take)
    };
    let mut survey = housekeeping::Survey::default();
    for &key in keys {
        let case = house.case(reader, key)?;
        let mut findings = shortfalls(&case)?;
        findings.extend(survey.look_at(&case, &findings)?);
        take_all(findings)?;
    }
    take_all(survey.spellings(reader, keys)?)?;
    take_all(of_scans(reader, keys, &house.profile)?)
}

fn is_wanted(house: &House, finding: &Finding) -> bool {
    !house
        .profile
        .ignore
        .iter()
        .any(|code| code == finding.kind.code())
}

/// What can be seen in one record alone.
pub fn of_record(case: &Case) -> Result<Vec<Finding>> {
    let mut findings = shortfalls(case)?;
    findings.extend(housekeeping::Survey::default().look_at(case, &findings)?);
    findings.extend(of_scans(
        case.reader,
        &[case.entry.key],
        &case.house.profile,
    )?);
    findings.retain(|finding| is_wanted(case.house, finding));
    Ok(findings)
}

/// The vocabularies that the profile names but that are not loaded, and so cannot be enforced.
pub fn unloaded(reader: &Reader, house: &House) -> Result<Vec<String>> {
    let mut names: Vec<String> = house
        .profile
        .fields
        .iter()
        .flat_map(|rule| rule.vocabularies.clone())
        .collect();
    let loaded = reader.vocabularies()?;
    names.retain(|name| !loaded.iter().any(|loaded| loaded.vocabulary == *name));
    names.sort();
    names.dedup();
    Ok(names)
}
