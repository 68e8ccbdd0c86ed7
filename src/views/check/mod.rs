//! Finds what falls short: of the profile, in scans, and in the keeping of any catalog.

mod housekeeping;
mod rules;
mod scans;

pub use rules::check_profile_rules;
pub use scans::check_scans;

use crate::error::Result;
use crate::model::finding::Finding;
use crate::model::record::RecordKey;
use crate::store::Reader;
use crate::views::profile::{ActiveProfile, RecordContext};

/// Hands over each finding: record by record, and then those that take several records to see.
pub fn check_records(
    reader: &Reader,
    keys: &[RecordKey],
    house: &ActiveProfile,
    mut take: impl FnMut(Finding) -> Result<()>,
) -> Result<()> {
    let mut take_all = |findings: Vec<Finding>| {
        findings
            .into_iter()
            .filter(|finding| is_wanted(house, finding))
            .try_for_each(&mut take)
    };
    let mut survey = housekeeping::HousekeepingCheck::default();
    for &key in keys {
        let case = house.record_context(reader, key)?;
        let mut findings = check_profile_rules(&case)?;
        findings.extend(survey.check_record(&case, &findings)?);
        take_all(findings)?;
    }
    take_all(survey.spelling_variants(reader, keys)?)?;
    take_all(check_scans(reader, keys, &house.profile)?)
}

fn is_wanted(house: &ActiveProfile, finding: &Finding) -> bool {
    !house
        .profile
        .ignore
        .iter()
        .any(|code| code == finding.kind.code())
}

/// What can be seen in one record alone.
pub fn check_record(case: &RecordContext) -> Result<Vec<Finding>> {
    let mut findings = check_profile_rules(case)?;
    findings.extend(housekeeping::HousekeepingCheck::default().check_record(case, &findings)?);
    findings.extend(check_scans(
        case.reader,
        &[case.entry.key],
        &case.active_profile.profile,
    )?);
    findings.retain(|finding| is_wanted(case.active_profile, finding));
    Ok(findings)
}

/// The vocabularies that the profile names but that are not loaded, and so cannot be enforced.
pub fn missing_vocabularies(reader: &Reader, house: &ActiveProfile) -> Result<Vec<String>> {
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
