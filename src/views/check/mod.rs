//! Checks records against the profile's rules, for scan quality, and for general consistency.

mod housekeeping;
mod ignored;
mod rules;
mod scans;
mod terms;

pub use rules::check_profile_rules;
pub use scans::check_scans;

use self::housekeeping::HousekeepingCheck;
use self::ignored::remove_ignored;
use crate::error::Result;
use crate::model::finding::Finding;
use crate::model::record::RecordKey;
use crate::store::Reader;
use crate::views::profile::{ActiveProfile, RecordContext};

/// Calls `report` with each finding: first the findings of each record in turn, then the ones that
/// compare several records.
pub fn check_records(
    reader: &Reader,
    keys: &[RecordKey],
    profile: &ActiveProfile,
    mut report: impl FnMut(Finding) -> Result<()>,
) -> Result<()> {
    let mut report_all = |mut findings: Vec<Finding>| -> Result<()> {
        remove_ignored(&mut findings, &profile.profile);
        for finding in findings {
            report(finding)?;
        }
        Ok(())
    };
    let mut housekeeping = HousekeepingCheck::default();
    for &key in keys {
        let context = profile.record_context(reader, key)?;
        let mut findings = check_profile_rules(&context)?;
        findings.extend(housekeeping.check_record(&context, &findings)?);
        report_all(findings)?;
    }
    report_all(housekeeping.check_spellings(reader, keys)?)?;
    report_all(check_scans(reader, keys, &profile.profile)?)
}

/// Returns the findings for one record, without comparing it with other records.
pub fn check_record(context: &RecordContext) -> Result<Vec<Finding>> {
    let profile = &context.active_profile.profile;
    let mut findings = check_profile_rules(context)?;
    findings.extend(HousekeepingCheck::default().check_record(context, &findings)?);
    findings.extend(check_scans(context.reader, &[context.entry.key], profile)?);
    remove_ignored(&mut findings, profile);
    Ok(findings)
}

/// Returns the vocabularies that the profile names but that are not loaded, so cannot be enforced.
pub fn missing_vocabularies(reader: &Reader, profile: &ActiveProfile) -> Result<Vec<String>> {
    let mut names: Vec<String> = profile
        .profile
        .fields
        .iter()
        .flat_map(|rule| rule.vocabularies.clone())
        .collect();
    let loaded = reader.vocabularies()?;
    names.retain(|name| !loaded.iter().any(|info| info.vocabulary == *name));
    names.sort();
    names.dedup();
    Ok(names)
}
