//! Applies a catalog's profile and settings to a record: rule scopes, templates and composed texts.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::digital_object::digital_object;
use super::originals::{find_housed_originals, is_original, scans_of};
use crate::error::{Hint, Problem, Remedy, Result};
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

/// The profile in use, together with the catalog's settings.
pub struct ActiveProfile {
    pub profile: Profile,
    pub settings: Settings,
    /// Caches the width that label numbers are padded to, by top collection and container type.
    label_widths: Mutex<HashMap<(RecordKey, String), usize>>,
}

/// A standard wording from the profile, rendered for one record.
pub struct StandardText {
    pub field: String,
    pub name: String,
    pub when_to_use: String,
    /// `None` if a placeholder has no value, such as the repository's name.
    pub text: Option<String>,
}

impl ActiveProfile {
    /// Loads the profile called `name`, or the catalog's configured profile if `name` is `None`.
    pub fn load(reader: &Reader, base: &BaseFolder, name: Option<&str>) -> Result<Self> {
        let settings = reader.settings()?;
        let profile = match name {
            Some(name) => profile::load(name, Path::new(name))?,
            None => {
                let name = settings.get(PROFILE).unwrap_or(profile::DEFAULT_PROFILE);
                profile::load(name, &base.resolve(name))?
            }
        };
        Ok(Self {
            profile,
            settings,
            label_widths: Mutex::default(),
        })
    }

    /// Like [`Self::load`], but falls back to the default profile, with a warning, if the
    /// configured one cannot be loaded. Records must stay viewable when its file is missing.
    pub fn load_or_default(
        reader: &Reader,
        base: &BaseFolder,
        name: Option<&str>,
    ) -> Result<(Self, Option<Problem>)> {
        match Self::load(reader, base, name) {
            Ok(profile) => Ok((profile, None)),
            Err(error) if name.is_some() => Err(error),
            Err(error) => {
                let hint = Hint::new(
                    "the default profile is used meanwhile; \
                     fix the file, or choose another profile",
                    Remedy::Settings {
                        arguments: &["profile=NAME"],
                    },
                );
                let default = Self::load(reader, base, Some(profile::DEFAULT_PROFILE))?;
                let warning = error.into_refusal()?.hint(hint);
                Ok((default, Some(warning)))
            }
        }
    }

    /// Loads a record's entry, including the texts that the profile composes for it.
    pub fn entry(&self, reader: &Reader, key: RecordKey) -> Result<Entry> {
        Ok(self.record_context(reader, key)?.entry)
    }

    /// Like [`Self::record_context`], but does not compose the profile's texts.
    pub fn context_without_texts<'a>(
        &'a self,
        reader: &'a Reader,
        key: RecordKey,
    ) -> Result<RecordContext<'a>> {
        Ok(RecordContext {
            active_profile: self,
            reader,
            entry: reader.entry(key)?,
            place: OnceCell::new(),
        })
    }

    pub fn record_context<'a>(
        &'a self,
        reader: &'a Reader,
        key: RecordKey,
    ) -> Result<RecordContext<'a>> {
        let mut context = self.context_without_texts(reader, key)?;
        for rule in &self.profile.texts {
            if context.entry.composed_text(&rule.name).is_some() {
                continue;
            }
            if !rule.scopes.is_empty() && !context.is_in_any_scope(&rule.scopes)? {
                continue;
            }
            if let Some(text) = context.render_first(&rule.from)? {
                context.entry.composed_texts.push(ComposedText {
                    name: rule.name.clone(),
                    label: rule.label.as_ref().unwrap_or(&rule.name).clone(),
                    text,
                });
            }
        }
        Ok(context)
    }
}

/// A record, with everything needed to evaluate the profile's rules and templates for it.
pub struct RecordContext<'a> {
    pub active_profile: &'a ActiveProfile,
    pub reader: &'a Reader<'a>,
    pub entry: Entry,
    /// Caches [`Self::place`].
    place: OnceCell<Option<Place>>,
}

impl RecordContext<'_> {
    /// Whether the rule applies to the record. A rule without scopes applies to every record
    /// except collections.
    pub fn is_in_scope_of(&self, rule: &FieldRule) -> Result<bool> {
        if rule.scopes.is_empty() {
            Ok(self.entry.record.kind != Kind::Collection)
        } else {
            self.is_in_any_scope(&rule.scopes)
        }
    }

    fn is_in_any_scope(&self, scopes: &[RuleScope]) -> Result<bool> {
        let record = &self.entry.record;
        let is_collection = record.kind == Kind::Collection;
        for scope in scopes {
            let is_in_scope = match scope {
                RuleScope::Work => record.kind == Kind::Work,
                RuleScope::Intermediate => record.kind == Kind::Intermediate,
                RuleScope::Physical => record.kind == Kind::Image && !record.is_digital(),
                RuleScope::Digital => record.is_digital(),
                RuleScope::Original => is_original(self.reader, self.entry.key, record)?,
                RuleScope::Digitized => {
                    self.entry.public && self.reader.has_public_scan(self.entry.key)?
                }
                RuleScope::Top => is_collection && record.parent.is_none(),
                RuleScope::Component => is_collection && record.parent.is_some(),
                RuleScope::Level(level) => record.level.as_ref() == Some(level),
            };
            if is_in_scope {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the standard wordings that the profile offers for this record.
    pub fn standard_texts(&self) -> Result<Vec<StandardText>> {
        let mut texts = Vec::new();
        for rule in &self.active_profile.profile.fields {
            if rule.offers.is_empty() || !self.is_in_scope_of(rule)? {
                continue;
            }
            for offer in &rule.offers {
                texts.push(StandardText {
                    field: rule.name.column(),
                    name: offer.name.clone(),
                    when_to_use: self.render_template(&offer.when)?.unwrap_or_default(),
                    text: self.render_template(&offer.text)?,
                });
            }
        }
        Ok(texts)
    }

    pub fn render_template(&self, template: &Template) -> Result<Option<String>> {
        template.render(&|placeholder, style| self.resolve_placeholder(placeholder, style))
    }

    /// Returns the text of the first template that can be rendered for this record.
    fn render_first(&self, templates: &[Template]) -> Result<Option<String>> {
        for template in templates {
            if let Some(text) = self.render_template(template)? {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// Returns the placeholder's text, or `None` if it has no value for this record.
    pub fn resolve_placeholder(
        &self,
        placeholder: &Placeholder,
        style: PlaceholderStyle,
    ) -> Result<Option<String>> {
        let entry = &self.entry;
        let settings = &self.active_profile.settings;
        let text = match placeholder {
            Placeholder::Field(selector) => {
                let values = entry
                    .select_values(selector)
                    .map(|(shown, text)| (&*shown.value, text));
                format_values(values, style)
            }
            Placeholder::Path => non_empty(unit_path(&entry.location.units)),
            Placeholder::Container(None) => self.place()?.map(Place::describe_containers),
            Placeholder::Container(Some(kind)) => self.container_label(kind, style)?,
            Placeholder::Setting(name) => settings
                .get(name)
                .map(|text| text.trim_end_matches('/').to_owned()),
            Placeholder::YearsAgo(years) => {
                let this_year = i32::from(jiff::ZonedDateTime::now().year());
                Some((this_year - i32::from(*years)).to_string())
            }
            Placeholder::RecordType => Some(record_type_name(entry.record.kind).to_owned()),
            Placeholder::Relation => entry
                .relations
                .first()
                .map(|link| link.other.id.to_string()),
            Placeholder::ContainingRecord => self.containing_record_name()?,
            Placeholder::Mime => self
                .first_scan()?
                .and_then(|scan| Some(scan.file_content()?.facts.mime.clone())),
            Placeholder::OwnMime => entry
                .record
                .file_content()
                .map(|content| content.facts.mime.clone()),
            Placeholder::TermsOfUse => entry.rights().next().map(str::to_owned),
            Placeholder::RightsUri => {
                digital_object(self.reader, entry, settings, None)?.rights_uri
            }
            Placeholder::DcmiType => {
                let resource_type =
                    digital_object(self.reader, entry, settings, None)?.resource_type;
                resource_type.map(|found| found.dcmi_term().to_owned())
            }
            Placeholder::Address(size) => self
                .first_scan()?
                .map(|scan| size.url(settings.get("base_url"), scan.uuid)),
            Placeholder::Created => self
                .reader
                .created_and_modified_dates(entry.key)?
                .map(|(created, _)| created),
            Placeholder::Modified => self
                .reader
                .created_and_modified_dates(entry.key)?
                .map(|(_, modified)| modified),
            Placeholder::Text(name) => entry.composed_text(name).map(String::from),
            Placeholder::Above(ancestor, inner) => {
                self.resolve_in_ancestor(ancestor, inner, style)?
            }
            _ => resolve_in_record(&entry.record, placeholder, style, self.reader.audience()),
        };
        Ok(text)
    }

    /// Resolves a placeholder in the nearest matching ancestor that has a value for it.
    fn resolve_in_ancestor(
        &self,
        ancestor: &Ancestor,
        placeholder: &Placeholder,
        style: PlaceholderStyle,
    ) -> Result<Option<String>> {
        if *ancestor == Ancestor::Nearest
            && let Some(text) = self.resolve_placeholder(placeholder, style)?
        {
            return Ok(Some(text));
        }
        let audience = self.reader.audience();
        for (depth, unit) in self.entry.location.units.iter().enumerate().rev() {
            let is_match = match ancestor {
                Ancestor::Top => depth == 0,
                Ancestor::Level(level) => unit.level.as_deref() == Some(level),
                Ancestor::Nearest => true,
            };
            if !is_match {
                continue;
            }
            let record = self.reader.record(unit.key)?;
            if let Some(text) = resolve_in_record(&record, placeholder, style, audience) {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// Returns the id of the record's Work or parent collection. A generated id is replaced by
    /// that record's title or, failing that, its collection path.
    fn containing_record_name(&self) -> Result<Option<String>> {
        let Some(link) = self.entry.of.as_ref().or(self.entry.parent.as_ref()) else {
            return Ok(None);
        };
        if !link.id.is_generated() {
            return Ok(Some(link.id.to_string()));
        }
        let containing = self.reader.entry(link.key)?;
        let name = match containing.title() {
            Some(title) => title.to_owned(),
            None => unit_path(&containing.location.units),
        };
        Ok(non_empty(name))
    }

    /// Returns the first of the record's scans that has a file. A digital Image is its own scan.
    fn first_scan(&self) -> Result<Option<VisibleRecord>> {
        let scan_keys = if self.entry.record.is_digital() {
            vec![self.entry.key]
        } else {
            scans_of(self.reader, self.entry.key)?
        };
        for key in scan_keys {
            let scan = self.reader.record(key)?;
            if scan.file_content().is_some() {
                return Ok(Some(scan));
            }
        }
        Ok(None)
    }

    /// Returns where the original is kept, if that is known for certain.
    fn place(&self) -> Result<Option<&Place>> {
        if let Some(cached) = self.place.get() {
            return Ok(cached.as_ref());
        }
        let originals = find_housed_originals(self.reader, self.entry.key)?;
        let place = match originals.first_container() {
            Some(container) if originals.is_certain => Some(self.reader.place(container)?),
            _ => None,
        };
        let place = place.filter(|place| !place.containers.is_empty());
        Ok(self.place.get_or_init(|| place).as_ref())
    }

    /// Returns the label of the original's container of the given type, such as its box number.
    fn container_label(&self, kind: &str, style: PlaceholderStyle) -> Result<Option<String>> {
        let Some(place) = self.place()? else {
            return Ok(None);
        };
        let Some(label) = place.label(kind) else {
            return Ok(None);
        };
        if style == PlaceholderStyle::Pad
            && let Some(top) = place.scope.first()
        {
            let width = self.label_width(top.key, kind)?;
            return Ok(Some(pad_numbers(label, width)));
        }
        Ok(Some(label.to_owned()))
    }

    /// Returns the number of digits in the collection's highest label, and at least two.
    fn label_width(&self, collection: RecordKey, kind: &str) -> Result<usize> {
        let mut widths = self
            .active_profile
            .label_widths
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let cache_key = (collection, kind.to_owned());
        if let Some(width) = widths.get(&cache_key) {
            return Ok(*width);
        }
        let width = self.reader.max_label_digits(collection, kind)?.clamp(2, 9);
        widths.insert(cache_key, width);
        Ok(width)
    }
}

/// Pads each number in a label with zeros, so that `3-12a` becomes `003-012a` for a width of 3.
fn pad_numbers(label: &str, width: usize) -> String {
    let mut parts = Vec::new();
    for part in label.split('-') {
        let digits = part.bytes().take_while(u8::is_ascii_digit).count();
        if digits == 0 {
            parts.push(part.to_owned());
        } else {
            parts.push("0".repeat(width.saturating_sub(digits)) + part);
        }
    }
    parts.join("-")
}

fn record_type_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Work | Kind::Intermediate => "Work",
        Kind::Image => "Image",
        Kind::Collection => "Collection",
    }
}

fn non_empty(text: String) -> Option<String> {
    if text.is_empty() { None } else { Some(text) }
}

/// Resolves a placeholder from the record's own data, without inherited values.
fn resolve_in_record(
    record: &Record,
    placeholder: &Placeholder,
    style: PlaceholderStyle,
    audience: Audience,
) -> Option<String> {
    match placeholder {
        Placeholder::Id => Some(record.id.to_string()),
        Placeholder::OwnId if !record.id.is_generated() => Some(record.id.to_string()),
        Placeholder::Uuid => Some(record.uuid.to_string()),
        Placeholder::Code => record.code.clone(),
        Placeholder::Level => record.level.clone(),
        Placeholder::File => non_empty(record.file.as_ref()?.name().to_owned()),
        Placeholder::Field(selector) => {
            let visible: Vec<Visible<Value>> = record
                .values
                .iter()
                .filter_map(|value| Visible::value(value, audience))
                .collect();
            let selected = visible
                .iter()
                .filter_map(|value| Some((&**value, selector.select_text(value)?)));
            format_values(selected, style)
        }
        _ => None,
    }
}

/// Formats a field's values in the given style. Skips `date.digitized`, which dates the scan and
/// not what the scan shows.
fn format_values<'a>(
    values: impl Iterator<Item = (&'a Value, &'a str)>,
    style: PlaceholderStyle,
) -> Option<String> {
    let mut values = values
        .filter(|(value, _)| value.field.name() != "date.digitized")
        .peekable();
    let (first, first_text) = *values.peek()?;
    match style {
        PlaceholderStyle::AllValues => {
            let texts: Vec<String> = values.map(|(_, text)| one_line(text)).collect();
            Some(texts.join("; "))
        }
        PlaceholderStyle::DateInWords => format_for_title(
            first_text,
            (first.earliest, first.latest),
            first.details.approximate,
        ),
        _ => Some(first_text.to_owned()),
    }
}
