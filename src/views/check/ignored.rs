//! Applies a profile's `ignore` list to findings.

use crate::model::finding::Finding;
use crate::model::profile::Profile;

pub fn remove_ignored(findings: &mut Vec<Finding>, profile: &Profile) {
    findings.retain(|finding| {
        let code = finding.kind.code();
        !profile.ignore.iter().any(|ignored| ignored == code)
    });
}
