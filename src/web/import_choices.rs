//! Opens an uploaded file as the import form says.

use std::path::Path;

use super::params::FormParams;
use crate::error::Result;
use crate::formats::input::ImportFile;
use crate::formats::sheet::Assignment;
use crate::formats::sheet::mapping::MapFile;
use crate::formats::sheet::table::{FormatOverrides, parse_delimiter};
use crate::model::settings::Settings;
use crate::pages::staff::import::{CONSTANT_INPUTS, NO_SAVED_MAP};
use crate::pages::staff::import_columns::{YES_IS_PUBLIC, YES_IS_STAFF_ONLY, headings_digest};
use crate::tasks::saved_maps;

pub struct ImportChoices<'a> {
    pub form: &'a FormParams,
    pub settings: &'a Settings,
}

impl ImportChoices<'_> {
    fn overrides(&self) -> FormatOverrides {
        let text =
            |name| Some(self.form.get(name).trim().to_owned()).filter(|text| !text.is_empty());
        FormatOverrides {
            encoding: text("encoding"),
            delimiter: parse_delimiter(self.form.get("delimiter")).ok(),
            sheet: text("worksheet"),
            header_row: self.form.get("header_row").trim().parse().ok(),
            transpose: self.form.has("transpose"),
        }
    }

    fn constants(&self) -> Result<Vec<Assignment>> {
        let mut constants = Vec::new();
        for column in CONSTANT_INPUTS {
            let text = self.form.get(&format!("set.{column}")).trim();
            if !text.is_empty() {
                constants.push(Assignment::parse(&format!("{column}={text}"))?);
            }
        }
        Ok(constants)
    }

    /// Opens the file with the selected saved map, or else with one that fits it. Also returns that map's name.
    pub fn open_without_column_choices(&self, path: &Path) -> Result<(ImportFile, Option<String>)> {
        let overrides = self.overrides();
        let file = ImportFile::open(path, &overrides, None, &[])?;
        let name = match (self.form.get("saved_map"), &file) {
            (NO_SAVED_MAP, _) | (_, ImportFile::Xml(_)) => None,
            ("", ImportFile::Sheet(sheet)) => saved_maps::find_for_sheet(self.settings, sheet),
            (name, _) => Some(name.to_owned()),
        };
        match saved_maps::load(self.settings, name.as_deref().unwrap_or_default())? {
            Some(map) => Ok((ImportFile::open(path, &overrides, Some(&map), &[])?, name)),
            None => Ok((file, None)),
        }
    }

    /// Returns the form's inputs, without the choices for columns if the file's headings have changed.
    pub fn values_for(&self, file: &ImportFile) -> Vec<(String, String)> {
        let mut values = self.form.0.clone();
        if let ImportFile::Sheet(sheet) = file
            && self.form.has("headings")
            && self.form.get("headings") != headings_digest(&sheet.mapping)
        {
            values.retain(|(name, _)| !name.starts_with("to.") && !name.starts_with("record."));
        }
        values
    }

    /// Opens the file with everything that the form says.
    pub fn open(&self, path: &Path) -> Result<ImportFile> {
        self.open_with_constants(path, &self.constants()?)
    }

    /// Returns the corrected columns as a map file. The values for every row belong to this sheet alone.
    pub fn map_text(&self, path: &Path) -> Result<String> {
        match self.open_with_constants(path, &[])? {
            ImportFile::Sheet(sheet) => saved_maps::corrections(&sheet, path, &self.overrides()),
            ImportFile::Xml(_) => Ok(String::new()),
        }
    }

    fn open_with_constants(&self, path: &Path, constants: &[Assignment]) -> Result<ImportFile> {
        let (file, _) = self.open_without_column_choices(path)?;
        let choices = FormParams(self.values_for(&file));
        let mut is_changed = !constants.is_empty();
        let mut map = None;
        if let ImportFile::Sheet(sheet) = &file {
            let map = map.insert(MapFile::parse(&sheet.map_text(), "the form")?);
            map.is_watched = true;
            for (index, column) in sheet.mapping.column_names.iter().enumerate() {
                let target = choices.get(&format!("to.{index}"));
                let record = choices.get(&format!("record.{index}"));
                let was_for_image = sheet.mapping.rules[index]
                    .to
                    .iter()
                    .all(|target| target.is_for_image);
                let is_for_image = if record.is_empty() {
                    was_for_image
                } else {
                    record == "image"
                };
                match target {
                    "" if is_for_image == was_for_image => continue,
                    "" => {}
                    YES_IS_PUBLIC | YES_IS_STAFF_ONLY => {
                        map.set_access_column(column, target == YES_IS_PUBLIC)
                    }
                    _ => map.set_column_target(column, target),
                }
                map.set_column_record(column, is_for_image);
                is_changed = true;
            }
        }
        if is_changed {
            ImportFile::open(path, &self.overrides(), map.as_ref(), constants)
        } else {
            Ok(file)
        }
    }
}
