//! `import --strict`: refuses each row that would add a shortfall against the profile.
//!
//! A shortfall that a record had already is not added, but only the catalog as it was can tell which
//! those are. So a run that meets one in an old record is rolled back, and made again once that is known.

use foldhash::{HashMap, HashSet};

use super::report::Report;
use super::write::apply::{Outcome, Rules, Seen};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::finding::Finding;
use crate::model::record::Key;
use crate::model::text::quoted;
use crate::store::{Batch, Reader};
use crate::views::check::{of_scans, shortfalls};
use crate::views::profile::House;

pub struct Strict {
    house: House,
    /// By record, the shortfalls that it had before the import.
    known: HashMap<Key, HashSet<(ProblemKind, String)>>,
    unknown: Vec<Key>,
}

impl Strict {
    pub fn new(house: House) -> Self {
        Self {
            house,
            known: HashMap::default(),
            unknown: Vec::new(),
        }
    }

    fn findings(&self, reader: &Reader, key: Key) -> Result<Vec<Finding>> {
        let mut findings = shortfalls(&self.house.case(reader, key)?)?;
        let scans = &self.house.profile.scans;
        if scans.min_ppi.is_some() || scans.min_bits.is_some() {
            findings.extend(
                of_scans(reader, &[key], &self.house.profile)?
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

    pub fn judge(
        &mut self,
        batch: &Batch,
        report: &mut Report,
        rules: &Rules,
        seen: &HashMap<Key, Seen>,
    ) -> Result<()> {
        let mut changed: Vec<(Key, Seen)> = seen
            .iter()
            .filter(|(_, seen)| seen.outcome != Outcome::Unchanged)
            .map(|(key, seen)| (*key, *seen))
            .collect();
        changed.sort_by_key(|(key, _)| *key);
        for (key, Seen { origin, .. }) in changed {
            let is_old = !batch.has_created(key)?;
            for finding in self.findings(batch, key)? {
                match self.known.get(&key) {
                    Some(known) if known.contains(&(finding.kind, finding.message.clone())) => {
                        continue;
                    }
                    None if is_old => self.unknown.push(key),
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
                        report.error(
                            origin,
                            rules.place(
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
    pub fn learn(&mut self, before: &Reader) -> Result<bool> {
        let mut unknown = std::mem::take(&mut self.unknown);
        unknown.dedup();
        for &key in &unknown {
            let findings = self.findings(before, key)?;
            self.known.insert(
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
