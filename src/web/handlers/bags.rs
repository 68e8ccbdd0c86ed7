//! Makes bags for a preservation system in a folder beside the catalog, and sends them as zip files.

use std::fs;

use maud::html;

use super::downloads::{export_selection, folder_download};
use crate::error::{Error, Result};
use crate::file_system;
use crate::formats::bagit;
use crate::model::text::format_count;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::tasks::export::{ExportContext, ExportPaths, write_bag};
use crate::views::profile::ActiveProfile;
use crate::web::jobs;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

/// Returns the names of the bags that have been made in the browser, latest first.
pub fn bag_names(catalog: &Catalog) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for path in file_system::entries(&catalog.bag_folder())? {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // The name goes into an address and a header.
        let is_plain = name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        if is_plain && bagit::find_bag(&path).is_some() {
            names.push(name.into_owned());
        }
    }
    names.sort_by(|a, b| b.cmp(a));
    Ok(names)
}

pub fn make(request: &RequestContext) -> Result<Response> {
    let (audience, search) = export_selection(&request.form);
    let catalog_path = request.app.options.catalog_path.clone();
    jobs::start_job(request, "Make a bag", move |progress| {
        let catalog = Catalog::open(&catalog_path)?;
        let reader = catalog.read(audience)?;
        let selection = search.to_strict_selection(&reader)?;
        let paths = ExportPaths::absolute(&catalog);
        let (profile, _) = ActiveProfile::load_or_default(&reader, &paths.catalog_folder, None)?;
        let bags = catalog.bag_folder();
        fs::create_dir_all(&bags).map_err(|cause| Error::writing(&bags, &cause))?;
        let name = jiff::ZonedDateTime::now()
            .strftime("bag-%Y-%m-%d-%H%M%S")
            .to_string();
        let folder = bags.join(&name);
        let written = write_bag(
            &ExportContext::new(&reader, &profile, &paths),
            &selection,
            &folder,
            progress,
        )?;
        Ok(OutcomeView {
            summary: format!(
                "Made a bag of {} in {}.",
                format_count(written.count, "record"),
                folder.display()
            ),
            warnings: written.warnings,
            next_actions: html! { a.button.primary href={ "/tools/bags/" (name) } { "Download it as a zip" } },
            ..OutcomeView::default()
        })
    })
}

pub fn download(request: &RequestContext) -> Result<Response> {
    let name: String = request.parse_path_param()?;
    if !bag_names(&request.catalog)?.contains(&name) {
        return Err(not_found());
    }
    let bags = request.catalog.bag_folder();
    folder_download(&name, &bags.join(&name), &bags)
}
