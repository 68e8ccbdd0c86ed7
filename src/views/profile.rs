//! A catalog's house rules at work: its profile and settings, applied to one record at a time.

use std::cell::{OnceCell, RefCell};
use std::path::Path;

use foldhash::HashMap;

use super::originals::{holders, is_original, scans_of};
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::formats::profile;
use crate::model::date::in_words;
use crate::model::entry::{Composed, Entry};
use crate::model::location::{Place, path};
use crate::model::profile::{Profile, Rule, Scope};
use crate::model::record::{Audience, Key, Kind, Record};
use crate::model::settings::{PROFILE, Settings};
use crate::model::template::{Above, Name, Style, Template};
use crate::model::text::one_line;
use crate::model::value::Value;
use crate::model::visible::{Visible, VisibleRecord};
use crate::store::Reader;
use crate::store::paths::Base;

pub struct House {
    pub profile: Profile,
    pub settings: Settings,
    /// By top collection and type of container, the width that numbers are padded to.
    digits: RefCell<HashMap<(Key, String), usize>>,
}

/// A standard wording, as it would read for one record.
pub struct Choice {
    pub field: String,
    pub name: String,
    pub when: String,
    /// `None` if the template lacks something, such as the repository's name.
    pub text: Option<String>,
}

impl House {
    /// With the profile that the user names, or else the catalog's own.
    pub fn open(reader: &Reader, base: &Base, named: Option<&str>) -> Result<Self> {
        let settings = reader.settings()?;
        let profile = match named {
            Some(name) => profile::load(name, Path::new(name))?,
            None => {
                let name = settings.get(PROFILE).unwrap_or(profile::DEFAULT);
                profile::load(name, &base.resolve(name))?
            }
        };
        Ok(Self {
            profile,
            settings,
            digits: RefCell::default(),
        })
    }

    /// For showing records, which must stay within reach when the catalog's profile file has gone.
    pub fn open_leniently(
        reader: &Reader,
        base: &Base,
        named: Option<&str>,
    ) -> Result<(Self, Option<Problem>)> {
        match Self::open(reader, base, named) {
            Err(error) if named.is_none() => {
                let hint = Hint::new(
                    "the default profile is used meanwhile; fix the file, or choose another profile",
                    Remedy::Settings {
                        arguments: &["profile=NAME"],
                    },
                );
                Ok((
                    Self::open(reader, base, Some(profile::DEFAULT))?,
                    Some(error.into_refusal()?.hint(hint)),
                ))
            }
            opened => Ok((opened?, None)),
        }
    }

    /// A record with the profile's texts.
    pub fn entry(&self, reader: &Reader, key: Key) -> Result<Entry> {
        Ok(self.case(reader, key)?.entry)
    }

    pub fn case<'a>(&'a self, reader: &'a Reader, key: Key) -> Result<Case<'a>> {
        let mut case = Case {
            house: self,
            reader,
            entry: reader.entry(key)?,
            place: OnceCell::new(),
        };
        for text in &self.profile.texts {
            if case.entry.composed(&text.name).is_some()
                || !(text.scopes.is_empty() || case.is_in(&text.scopes)?)
            {
                continue;
            }
            if let Some(filled) = text
                .from
                .iter()
                .find_map(|template| case.fill(template).transpose())
                .transpose()?
            {
                let label = text.label.clone().unwrap_or_else(|| text.name.clone());
                case.entry.composed.push(Composed {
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
pub struct Case<'a> {
    pub house: &'a House,
    pub reader: &'a Reader<'a>,
    pub entry: Entry,
    place: OnceCell<Option<Place>>,
}

impl Case<'_> {
    pub fn is_under(&self, rule: &Rule) -> Result<bool> {
        if rule.scopes.is_empty() {
            Ok(self.entry.record.kind != Kind::Collection)
        } else {
            self.is_in(&rule.scopes)
        }
    }

    fn is_in(&self, scopes: &[Scope]) -> Result<bool> {
        let record = &self.entry.record;
        let is_collection = record.kind == Kind::Collection;
        for scope in scopes {
            if match scope {
                Scope::Work => record.kind == Kind::Work,
                Scope::Intermediate => record.kind == Kind::Intermediate,
                Scope::Physical => record.kind == Kind::Image && !record.is_digital(),
                Scope::Digital => record.is_digital(),
                Scope::Original => is_original(self.reader, self.entry.key, record)?,
                Scope::Top => is_collection && record.parent.is_none(),
                Scope::Component => is_collection && record.parent.is_some(),
                Scope::Level(level) => record.level.as_ref() == Some(level),
            } {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The wordings that the profile offers for this record.
    pub fn choices(&self) -> Result<Vec<Choice>> {
        let mut choices = Vec::new();
        for rule in &self.house.profile.fields {
            for offer in if !rule.offers.is_empty() && self.is_under(rule)? {
                &rule.offers[..]
            } else {
                &[]
            } {
                let (when, text) = (
                    self.fill(&offer.when)?.unwrap_or_default(),
                    self.fill(&offer.text)?,
                );
                choices.push(Choice {
                    field: rule.name.column(),
                    name: offer.name.clone(),
                    when,
                    text,
                });
            }
        }
        Ok(choices)
    }

    pub fn fill(&self, template: &Template) -> Result<Option<String>> {
        template.fill(&|name, style| self.look_up(name, style))
    }

    pub fn look_up(&self, name: &Name, style: Style) -> Result<Option<String>> {
        let entry = &self.entry;
        let units = &entry.location.units;
        Ok(match name {
            Name::Field(selector) => written(
                entry
                    .selected(selector)
                    .map(|(shown, text)| (&*shown.value, text)),
                style,
            ),
            Name::Path => Some(path(units)).filter(|path| !path.is_empty()),
            Name::Container(None) => self.place()?.map(Place::describe_containers),
            Name::Container(Some(kind)) => {
                let label = self.place()?.and_then(|place| place.label(kind));
                label
                    .map(|label| {
                        if style == Style::Pad {
                            self.padded(kind, label)
                        } else {
                            Ok(label.to_owned())
                        }
                    })
                    .transpose()?
            }
            Name::Setting(name) => self
                .house
                .settings
                .get(name)
                .map(|text| text.trim_end_matches('/').to_owned()),
            Name::YearsAgo(years) => {
                Some((i32::from(jiff::ZonedDateTime::now().year()) - i32::from(*years)).to_string())
            }
            Name::RecordType => {
                Some(["Work", "Work", "Image", "Collection"][entry.record.kind as usize].to_owned())
            }
            Name::Relation => entry
                .relations
                .first()
                .map(|link| link.other.id.to_string()),
            Name::Whole => match entry.of.as_ref().or(entry.parent.as_ref()) {
                Some(whole) if whole.id.is_made() => {
                    let whole = self.reader.entry(whole.key)?;
                    Some(
                        whole
                            .title()
                            .map_or_else(|| path(&whole.location.units), String::from),
                    )
                    .filter(|name| !name.is_empty())
                }
                whole => whole.map(|whole| whole.id.to_string()),
            },
            Name::Mime => self
                .first_scan()?
                .and_then(|scan| Some(scan.content()?.facts.mime.clone())),
            Name::Address(size) => self
                .first_scan()?
                .map(|scan| size.address(self.house.settings.get("base_url"), scan.uuid)),
            Name::Created => self.reader.days_changed(entry.key)?.map(|(first, _)| first),
            Name::Modified => self.reader.days_changed(entry.key)?.map(|(_, last)| last),
            Name::Text(name) => entry.composed(name).map(String::from),
            Name::Above(above, name) => {
                let mut found = if *above == Above::Nearest {
                    self.look_up(name, style)?
                } else {
                    None
                };
                for (at, unit) in units.iter().enumerate().rev() {
                    let is_meant = match above {
                        Above::Top => at == 0,
                        Above::Level(level) => unit.level.as_deref() == Some(level),
                        Above::Nearest => true,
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
                Some(self.reader.record(key)?).filter(|scan| scan.content().is_some())
            {
                return Ok(Some(scan));
            }
        }
        Ok(None)
    }

    /// Where the original certainly is.
    fn place(&self) -> Result<Option<&Place>> {
        if self.place.get().is_none() {
            let holders = holders(self.reader, self.entry.key)?;
            let first = holders
                .containers(self.reader)?
                .into_iter()
                .find(|_| holders.certain);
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
        let mut known = self.house.digits.borrow_mut();
        let width = match known.get(&(top.key, kind.to_owned())) {
            Some(width) => *width,
            None => *known
                .entry((top.key, kind.to_owned()))
                .or_insert(self.reader.digits(top.key, kind)?.clamp(2, 9)),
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
fn own(record: &Record, name: &Name, style: Style, audience: Audience) -> Option<String> {
    match name {
        Name::Id => Some(record.id.to_string()),
        Name::OwnId => (!record.id.is_made()).then(|| record.id.to_string()),
        Name::Uuid => Some(record.uuid.to_string()),
        Name::Code => record.code.clone(),
        Name::Level => record.level.clone(),
        Name::File => record
            .file
            .as_ref()
            .map(|file| file.name().to_owned())
            .filter(|name| !name.is_empty()),
        Name::Field(selector) => {
            let visible = record
                .values
                .iter()
                .filter_map(|value| Visible::value(value, audience))
                .collect::<Vec<_>>();
            written(
                visible
                    .iter()
                    .filter_map(|value| Some((&**value, selector.text(value)?))),
                style,
            )
        }
        _ => None,
    }
}

/// The day of scanning is not the date of what a scan shows.
fn written<'a>(values: impl Iterator<Item = (&'a Value, &'a str)>, style: Style) -> Option<String> {
    let mut values = values
        .filter(|(value, _)| value.field.name() != "date.digitized")
        .peekable();
    let (first, text) = *values.peek()?;
    match style {
        Style::All => Some(
            values
                .map(|(_, text)| one_line(text))
                .collect::<Vec<_>>()
                .join("; "),
        ),
        Style::Words => in_words(
            text,
            (first.earliest, first.latest),
            first.details.approximate,
        ),
        _ => Some(text.to_owned()),
    }
}
