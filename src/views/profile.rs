//! A catalog's house rules at work: its profile and settings, applied to one record at a time.

use std::cell::{OnceCell, RefCell};
use std::path::Path;

use foldhash::HashMap;

use super::originals::{find_housed_originals, is_original, scans_of};
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::formats::profile;
use crate::model::date::format_for_title;
use crate::model::entry::{ComposedText, Entry};
use crate::model::location::{Place, unit_path};
use crate::model::profile::{FieldRule, Profile, RuleScope};
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::settings::{PROFILE, Settings};
use crate::model::template::{Ancestor, Placeholder, PlaceholderStyle, Template};
use crate::model::text::one_line;
use crate::model::value::Value;
use crate::model::visible::{Visible, VisibleRecord};
use crate::store::Reader;
use crate::store::paths::BaseFolder;

pub struct ActiveProfile {
    pub profile: Profile,
    pub settings: Settings,
    /// By top collection and type of container, the width that numbers are padded to.
    label_widths: RefCell<HashMap<(RecordKey, String), usize>>,
}

/// A standard wording, as it would read for one record.
pub struct StandardText {
    pub field: String,
    pub name: String,
    pub when_to_use: String,
    /// `None` if the template lacks something, such as the repository's name.
    pub text: Option<String>,
}

impl ActiveProfile {
    /// With the profile that the user names, or else the catalog's own.
    pub fn load(reader: &Reader, base: &BaseFolder, named: Option<&str>) -> Result<Self> {
        let settings = reader.settings()?;
        let profile = match named {
            Some(name) => profile::load(name, Path::new(name))?,
            None => {
                let name = settings.get(PROFILE).unwrap_or(profile::DEFAULT_PROFILE);
                profile::load(name, &base.resolve(name))?
            }
        };
        Ok(Self {
            profile,
            settings,
            label_widths: RefCell::default(),
        })
    }

    /// For showing records, which must stay within reach when the catalog's profile file has gone.
    pub fn load_or_default(
        reader: &Reader,
        base: &BaseFolder,
        named: Option<&str>,
    ) -> Result<(Self, Option<Problem>)> {
        match Self::load(reader, base, named) {
            Err(error) if named.is_none() => {
                let hint = Hint::new(
                    "the default profile is used meanwhile; fix the file, or choose another profile",
                    Remedy::Settings {
                        arguments: &["profile=NAME"],
                    },
                );
                Ok((
                    Self::load(reader, base, Some(profile::DEFAULT_PROFILE))?,
                    Some(error.into_refusal()?.hint(hint)),
                ))
            }
            opened => Ok((opened?, None)),
        }
    }

    /// A record with the profile's texts.
    pub fn entry(&self, reader: &Reader, key: RecordKey) -> Result<Entry> {
        Ok(self.record_context(reader, key)?.entry)
    }

    pub fn record_context<'a>(
        &'a self,
        reader: &'a Reader,
        key: RecordKey,
    ) -> Result<RecordContext<'a>> {
        let mut case = RecordContext {
            active_profile: self,
            reader,
            entry: reader.entry(key)?,
            place: OnceCell::new(),
        };
        for text in &self.profile.texts {
            if case.entry.composed_texts(&text.name).is_some()
                || !(text.scopes.is_empty() || case.is_in(&text.scopes)?)
            {
                continue;
            }
            if let Some(filled) = text
                .from
                .iter()
                .find_map(|template| case.render_template(template).transpose())
                .transpose()?
            {
                let label = text.label.clone().unwrap_or_else(|| text.name.clone());
                case.entry.composed_texts.push(ComposedText {
                    name: text.name.clone(),
                    label,
                    text: filled,
                });
            }
        }
        Ok(case)
    }
}

/// One record under the house rules.
pub struct RecordContext<'a> {
    pub active_profile: &'a ActiveProfile,
    pub reader: &'a Reader<'a>,
    pub entry: Entry,
    place: OnceCell<Option<Place>>,
}

impl RecordContext<'_> {
    pub fn is_in_scope_of(&self, rule: &FieldRule) -> Result<bool> {
        if rule.scopes.is_empty() {
            Ok(self.entry.record.kind != Kind::Collection)
        } else {
            self.is_in(&rule.scopes)
        }
    }

    fn is_in(&self, scopes: &[RuleScope]) -> Result<bool> {
        let record = &self.entry.record;
        let is_collection = record.kind == Kind::Collection;
        for scope in scopes {
            if match scope {
                RuleScope::Work => record.kind == Kind::Work,
                RuleScope::Intermediate => record.kind == Kind::Intermediate,
                RuleScope::Physical => record.kind == Kind::Image && !record.is_digital(),
                RuleScope::Digital => record.is_digital(),
                RuleScope::Original => is_original(self.reader, self.entry.key, record)?,
                RuleScope::Top => is_collection && record.parent.is_none(),
                RuleScope::Component => is_collection && record.parent.is_some(),
                RuleScope::Level(level) => record.level.as_ref() == Some(level),
            } {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The wordings that the profile offers for this record.
    pub fn standard_texts(&self) -> Result<Vec<StandardText>> {
        let mut choices = Vec::new();
        for rule in &self.active_profile.profile.fields {
            for offer in if !rule.offers.is_empty() && self.is_in_scope_of(rule)? {
                &rule.offers[..]
            } else {
                &[]
            } {
                let (when, text) = (
                    self.render_template(&offer.when)?.unwrap_or_default(),
                    self.render_template(&offer.text)?,
                );
                choices.push(StandardText {
                    field: rule.name.column(),
                    name: offer.name.clone(),
                    when_to_use: when,
                    text,
                });
            }
        }
        Ok(choices)
    }

    pub fn render_template(&self, template: &Template) -> Result<Option<String>> {
        template.render(&|name, style| self.resolve_placeholder(name, style))
    }

    pub fn resolve_placeholder(
        &self,
        name: &Placeholder,
        style: PlaceholderStyle,
    ) -> Result<Option<String>> {
        let entry = &self.entry;
        let units = &entry.location.units;
        Ok(match name {
            Placeholder::Field(selector) => written(
                entry
                    .select_values(selector)
                    .map(|(shown, text)| (&*shown.value, text)),
                style,
            ),
            Placeholder::Path => Some(unit_path(units)).filter(|path| !path.is_empty()),
            Placeholder::Container(None) => self.place()?.map(Place::describe_containers),
            Placeholder::Container(Some(kind)) => {
                let label = self.place()?.and_then(|place| place.label(kind));
                label
                    .map(|label| {
                        if style == PlaceholderStyle::Pad {
                            self.padded(kind, label)
                        } else {
                            Ok(label.to_owned())
                        }
                    })
                    .transpose()?
            }
            Placeholder::Setting(name) => self
                .active_profile
                .settings
                .get(name)
                .map(|text| text.trim_end_matches('/').to_owned()),
            Placeholder::YearsAgo(years) => {
                Some((i32::from(jiff::ZonedDateTime::now().year()) - i32::from(*years)).to_string())
            }
            Placeholder::RecordType => {
                Some(["Work", "Work", "Image", "Collection"][entry.record.kind as usize].to_owned())
            }
            Placeholder::Relation => entry
                .relations
                .first()
                .map(|link| link.other.id.to_string()),
            Placeholder::ContainingRecord => match entry.of.as_ref().or(entry.parent.as_ref()) {
                Some(whole) if whole.id.is_generated() => {
                    let whole = self.reader.entry(whole.key)?;
                    Some(
                        whole
                            .title()
                            .map_or_else(|| unit_path(&whole.location.units), String::from),
                    )
                    .filter(|name| !name.is_empty())
                }
                whole => whole.map(|whole| whole.id.to_string()),
            },
            Placeholder::Mime => self
                .first_scan()?
                .and_then(|scan| Some(scan.file_content()?.facts.mime.clone())),
            Placeholder::Address(size) => self
                .first_scan()?
                .map(|scan| size.url(self.active_profile.settings.get("base_url"), scan.uuid)),
            Placeholder::Created => self
                .reader
                .created_and_modified_dates(entry.key)?
                .map(|(first, _)| first),
            Placeholder::Modified => self
                .reader
                .created_and_modified_dates(entry.key)?
                .map(|(_, last)| last),
            Placeholder::Text(name) => entry.composed_texts(name).map(String::from),
            Placeholder::Above(above, name) => {
                let mut found = if *above == Ancestor::Nearest {
                    self.resolve_placeholder(name, style)?
                } else {
                    None
                };
                for (at, unit) in units.iter().enumerate().rev() {
                    let is_meant = match above {
                        Ancestor::Top => at == 0,
                        Ancestor::Level(level) => unit.level.as_deref() == Some(level),
                        Ancestor::Nearest => true,
                    };
                    if is_meant && found.is_none() {
                        let record = self.reader.record(unit.key)?;
                        found = own(&record, name, style, self.reader.audience());
                    }
                }
                found
            }
            _ => own(&entry.record, name, style, self.reader.audience()),
        })
    }

    /// The record itself, or else the first of its scans, that has a file.
    fn first_scan(&self) -> Result<Option<VisibleRecord>> {
        let key = self.entry.key;
        for key in if self.entry.record.is_digital() {
            vec![key]
        } else {
            scans_of(self.reader, key)?
        } {
            if let Some(scan) =
                Some(self.reader.record(key)?).filter(|scan| scan.file_content().is_some())
            {
                return Ok(Some(scan));
            }
        }
        Ok(None)
    }

    /// Where the original certainly is.
    fn place(&self) -> Result<Option<&Place>> {
        if self.place.get().is_none() {
            let holders = find_housed_originals(self.reader, self.entry.key)?;
            let first = holders
                .containers(self.reader)?
                .into_iter()
                .find(|_| holders.is_certain);
            let place = first
                .map(|(container, _)| self.reader.place(container))
                .transpose()?;
            self.place
                .get_or_init(|| place.filter(|place| !place.containers.is_empty()));
        }
        Ok(self.place.get().and_then(Option::as_ref))
    }

    /// Each number in the label gets at least two digits, and as many as the highest in its collection.
    fn padded(&self, kind: &str, label: &str) -> Result<String> {
        let Some(top) = self.place()?.and_then(|place| place.scope.first()) else {
            return Ok(label.to_owned());
        };
        let mut known = self.active_profile.label_widths.borrow_mut();
        let width = match known.get(&(top.key, kind.to_owned())) {
            Some(width) => *width,
            None => *known
                .entry((top.key, kind.to_owned()))
                .or_insert(self.reader.max_label_digits(top.key, kind)?.clamp(2, 9)),
        };
        let pad = |part: &str| {
            let digits = part.bytes().take_while(u8::is_ascii_digit).count();
            format!(
                "{}{part}",
                "0".repeat(if digits > 0 {
                    width.saturating_sub(digits)
                } else {
                    0
                })
            )
        };
        Ok(label.split('-').map(pad).collect::<Vec<_>>().join("-"))
    }
}

/// What a record's own content says.
fn own(
    record: &Record,
    name: &Placeholder,
    style: PlaceholderStyle,
    audience: Audience,
) -> Option<String> {
    match name {
        Placeholder::Id => Some(record.id.to_string()),
        Placeholder::OwnId => (!record.id.is_generated()).then(|| record.id.to_string()),
        Placeholder::Uuid => Some(record.uuid.to_string()),
        Placeholder::Code => record.code.clone(),
        Placeholder::Level => record.level.clone(),
        Placeholder::File => record
            .file
            .as_ref()
            .map(|file| file.name().to_owned())
            .filter(|name| !name.is_empty()),
        Placeholder::Field(selector) => {
            let visible = record
                .values
                .iter()
                .filter_map(|value| Visible::value(value, audience))
                .collect::<Vec<_>>();
            written(
                visible
                    .iter()
                    .filter_map(|value| Some((&**value, selector.select_text(value)?))),
                style,
            )
        }
        _ => None,
    }
}

/// The day of scanning is not the date of what a scan shows.
fn written<'a>(
    values: impl Iterator<Item = (&'a Value, &'a str)>,
    style: PlaceholderStyle,
) -> Option<String> {
    let mut values = values
        .filter(|(value, _)| value.field.name() != "date.digitized")
        .peekable();
    let (first, text) = *values.peek()?;
    match style {
        PlaceholderStyle::AllValues => Some(
            values
                .map(|(_, text)| one_line(text))
                .collect::<Vec<_>>()
                .join("; "),
        ),
        PlaceholderStyle::DateInWords => format_for_title(
            text,
            (first.earliest, first.latest),
            first.details.approximate,
        ),
        _ => Some(text.to_owned()),
    }
}
