//! Gathers the description that goes with a copy of a scan. It holds only what is public.

use super::digital_object::{digital_object, public_terms_of_use};
use super::profile::ActiveProfile;
use crate::error::Result;
use crate::formats::embedded_description::EmbeddedDescription;
use crate::model::entry::{Entry, ValueOrigin};
use crate::model::profile::CITATION;
use crate::model::record::{Record, RecordKey};
use crate::model::rights::rights_uri;
use crate::model::text::fold_case;
use crate::model::value::{Part, Value};
use crate::store::PublicReader;

/// A scan that is not public is described by its Work, if that is. Otherwise it has only a credit.
pub fn describe_reproduction(
    reader: &PublicReader,
    profile: &ActiveProfile,
    key: RecordKey,
    scan: &Record,
) -> Result<EmbeddedDescription> {
    let settings = &profile.settings;
    let credit = ["repository.unit", "repository"].map(|name| settings.get(name));
    let mut description = EmbeddedDescription {
        credit: credit.into_iter().flatten().collect::<Vec<_>>().join(", "),
        ..EmbeddedDescription::default()
    };

    // The scan, its sources from the nearest, and its Work.
    let mut keys = vec![key];
    if reader.is_public(key)? {
        keys.extend(
            reader
                .follow_links(scan.made_from, |source| source.made_from)?
                .into_iter()
                .map(|(key, _)| key),
        );
    }
    keys.extend(scan.of);
    let mut entries = Vec::new();
    for key in keys {
        if reader.is_public(key)? {
            entries.push(profile.entry(reader, key)?);
        }
    }
    let (Some(nearest), Some(work)) = (entries.first(), entries.last()) else {
        return Ok(description);
    };

    description.title = match (work.title(), nearest.title()) {
        (Some(whole), Some(part)) if !part.contains(whole) => format!("{whole}: {part}"),
        (whole, part) => part.or(whole).unwrap_or_default().to_owned(),
    };
    description.creators = creators(&entries);
    for entry in &entries {
        if description.rights.is_empty() {
            description.rights = public_terms_of_use(reader, entry.key)?.join(" ");
        }
    }
    description.rights_uri = entries
        .iter()
        .flat_map(Entry::rights)
        .find_map(rights_uri)
        .unwrap_or_default();
    description.identifier = match entries.iter().find(|entry| !entry.record.id.is_generated()) {
        Some(entry) => entry.record.id.to_string(),
        None => nearest.record.uuid.urn().to_string(),
    };
    description.citation = nearest
        .composed_text(CITATION)
        .unwrap_or_default()
        .to_owned();
    description.page_url = digital_object(reader, nearest, settings, settings.get("base_url"))?
        .page_url
        .unwrap_or_default();
    if description.credit.is_empty() {
        let holder = entries
            .iter()
            .find_map(|entry| entry.first_text("location.current_repository"));
        description.credit = holder.unwrap_or_default().to_owned();
    }
    Ok(description)
}

/// Returns the creators of the nearest record that is not a scan. A scan's own creator serves only if
/// there is no other, and never if the role says that it is whoever scanned it.
fn creators(entries: &[Entry]) -> Vec<String> {
    let (scans, originals): (Vec<&Entry>, Vec<&Entry>) =
        entries.iter().partition(|entry| entry.record.is_digital());
    for entry in originals.into_iter().chain(scans) {
        let values = entry.shown_values.iter().filter(|shown| {
            shown.value.field.name() == "creator"
                && shown.origin == ValueOrigin::Own
                && !is_scan_operator(&shown.value)
        });
        let names: Vec<String> = values
            .map(|shown| shown.value.label().to_owned())
            .filter(|name| !name.is_empty())
            .collect();
        if !names.is_empty() {
            return names;
        }
    }
    Vec::new()
}

fn is_scan_operator(creator: &Value) -> bool {
    let role = fold_case(creator.part(Part::Role).unwrap_or_default());
    ["scan", "digiti", "operator"]
        .iter()
        .any(|word| role.contains(word))
}
