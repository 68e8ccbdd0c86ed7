//! `import --strict`: refuses each row that would add a shortfall against the profile.
//!
//! A shortfall that a record had already is not added, but only the catalog as it was can tell which
//! those are. So a run that meets one in an old record is rolled back, and made again once that is known.

use foldhash::{HashMap, HashSet};

use super::report::Report;
use super::write::apply::{AppliedRecord, ApplyOptions, RecordOutcome};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::finding::Finding;
use crate::model::record::RecordKey;
use crate::model::text::quoted;
use crate::store::{Batch, Reader};
use crate::views::check::{check_profile_rules, check_scans};
use crate::views::profile::ActiveProfile;

pub struct StrictChecker {
    active_profile: ActiveProfile,
    /// By record, the shortfalls that it had before the import.
    baseline: HashMap<RecordKey, HashSet<(ProblemKind, String)>>,
    missing_baseline: Vec<RecordKey>,
}

impl StrictChecker {
    pub fn new(house: ActiveProfile) -> Self {
        Self {
            active_profile: house,
            baseline: HashMap::default(),
            missing_baseline: Vec::new(),
        }
    }

    fn findings(&self, reader: &Reader, key: RecordKey) -> Result<Vec<Finding>> {
        let mut findings = check_profile_rules(&self.active_profile.record_context(reader, key)?)?;
        let scans = &self.active_profile.profile.scans;
        if scans.min_ppi.is_some() || scans.min_bits.is_some() {
            findings.extend(
                check_scans(reader, &[key], &self.active_profile.profile)?
                    .into_iter()
                    .filter(|own| {
                        matches!(
                            own.kind,
                            ProblemKind::BelowMinimumPpi | ProblemKind::BelowMinimumBits
                        )
                    }),
            );
        }
        Ok(findings)
    }

    pub fn check_batch(
        &mut self,
        batch: &Batch,
        report: &mut Report,
        rules: &ApplyOptions,
        seen: &HashMap<RecordKey, AppliedRecord>,
    ) -> Result<()> {
        let mut changed: Vec<(RecordKey, AppliedRecord)> = seen
            .iter()
            .filter(|(_, seen)| seen.outcome != RecordOutcome::Unchanged)
            .map(|(key, seen)| (*key, *seen))
            .collect();
        changed.sort_by_key(|(key, _)| *key);
        for (key, AppliedRecord { origin, .. }) in changed {
            let is_old = !batch.has_created(key)?;
            for finding in self.findings(batch, key)? {
                match self.baseline.get(&key) {
                    Some(known) if known.contains(&(finding.kind, finding.message.clone())) => {
                        continue;
                    }
                    None if is_old => self.missing_baseline.push(key),
                    _ => {
                        let message =
                            format!("{}: {}", quoted(finding.id.as_str()), finding.message);
                        // Advice to edit the record would be of no use, as it is not being stored.
                        let hint = if finding.hint.suggests_edit() {
                            Hint::from("fix the row").or(
                                "or give every row a value",
                                Remedy::Flag("--set FIELD=TEXT"),
                            )
                        } else {
                            finding.hint
                        };
                        report.add_error(
                            origin,
                            rules.add_location(
                                origin,
                                Problem::new(finding.kind, message)
                                    .in_column(finding.field)
                                    .hint(hint),
                            ),
                        );
                    }
                }
                report.refused = true;
            }
        }
        Ok(())
    }

    /// Looks at the old records that the last run could not judge, and says whether there were any.
    pub fn load_baseline(&mut self, before: &Reader) -> Result<bool> {
        let mut unknown = std::mem::take(&mut self.missing_baseline);
        unknown.dedup();
        for &key in &unknown {
            let findings = self.findings(before, key)?;
            self.baseline.insert(
                key,
                findings
                    .into_iter()
                    .map(|finding| (finding.kind, finding.message))
                    .collect(),
            );
        }
        Ok(!unknown.is_empty())
    }
}
