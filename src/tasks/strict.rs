//! Implements `import --strict`, which refuses each row that adds a finding against the profile.
//!
//! A finding that a record already had does not count, but only the catalog as it was before the
//! import can show which findings those are. So a pass that meets a finding in an existing record
//! is rolled back, that record's baseline is loaded, and the pass is run again.

use foldhash::{HashMap, HashSet};

use super::report::Report;
use super::write::apply::{AppliedRecord, ApplyOptions, RecordOutcome};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::finding::Finding;
use crate::model::record::RecordKey;
use crate::model::text::quoted;
use crate::store::{Batch, Reader};
use crate::views::check::{check_profile_rules, check_scans};
use crate::views::profile::ActiveProfile;

pub struct StrictChecker {
    active_profile: ActiveProfile,
    /// For each record, the kinds and messages of the findings that it had before the import.
    baseline: HashMap<RecordKey, HashSet<(ProblemKind, String)>>,
    /// The existing records that have findings, and whose baseline has not been loaded yet.
    missing_baseline: Vec<RecordKey>,
}

impl StrictChecker {
    pub fn new(active_profile: ActiveProfile) -> Self {
        Self {
            active_profile,
            baseline: HashMap::default(),
            missing_baseline: Vec::new(),
        }
    }

    fn findings(&self, reader: &Reader, key: RecordKey) -> Result<Vec<Finding>> {
        let mut findings = check_profile_rules(&self.active_profile.record_context(reader, key)?)?;
        let profile = &self.active_profile.profile;
        if profile.scans.min_ppi.is_some() || profile.scans.min_bits.is_some() {
            for finding in check_scans(reader, &[key], profile)? {
                if matches!(
                    finding.kind,
                    ProblemKind::BelowMinimumPpi | ProblemKind::BelowMinimumBits
                ) {
                    findings.push(finding);
                }
            }
        }
        Ok(findings)
    }

    /// Refuses the batch if a record that it changed has a new finding, or one that may be new.
    pub fn check_batch(
        &mut self,
        batch: &Batch,
        report: &mut Report,
        options: &ApplyOptions,
        applied: &HashMap<RecordKey, AppliedRecord>,
    ) -> Result<()> {
        let mut changed = Vec::new();
        for (&key, record) in applied {
            if record.outcome != RecordOutcome::Unchanged {
                changed.push((key, record.origin));
            }
        }
        changed.sort();
        for (key, origin) in changed {
            let existed_before = !batch.has_created(key)?;
            let baseline = self.baseline.get(&key);
            for finding in self.findings(batch, key)? {
                if let Some(baseline) = baseline
                    && baseline.contains(&(finding.kind, finding.message.clone()))
                {
                    continue;
                }
                report.refused = true;
                if existed_before && baseline.is_none() {
                    self.missing_baseline.push(key);
                } else {
                    let problem = options.add_location(origin, to_problem(finding));
                    report.add_error(origin, problem);
                }
            }
        }
        Ok(())
    }

    /// Loads the baselines that the last pass lacked, from the unchanged catalog. Returns whether
    /// there were any, in which case the pass must be run again.
    pub fn load_baseline(&mut self, reader: &Reader) -> Result<bool> {
        let mut keys = std::mem::take(&mut self.missing_baseline);
        keys.dedup();
        for &key in &keys {
            let findings = self.findings(reader, key)?.into_iter();
            let baseline = findings.map(|finding| (finding.kind, finding.message));
            self.baseline.insert(key, baseline.collect());
        }
        Ok(!keys.is_empty())
    }
}

fn to_problem(finding: Finding) -> Problem {
    let message = format!("{}: {}", quoted(finding.id.as_str()), finding.message);
    // Advice to edit the record would be of no use, as the record is not being stored.
    let hint = if finding.hint.suggests_edit() {
        Hint::from("fix the row").or(
            "or give every row a value",
            Remedy::Flag("--set FIELD=TEXT"),
        )
    } else {
        finding.hint
    };
    Problem::new(finding.kind, message)
        .in_column(finding.field)
        .hint(hint)
}
