//! The table of routes: each path, with the access that it requires and its handler.

use super::handlers::{
    accounts, activity, api, bags, browse, bulk, containers, dashboard, desk, downloads,
    duplicates, edit, history, iiif, image_service, import, inventory, lists, loans, login, media,
    names, oai, order_contents, page_text, pull_list, reorder, reproductions, scan_review, scans,
    settings, table, tools, trace, vocabularies,
};
use super::jobs;
use super::request::RequestContext;
use super::response::Response;
use crate::error::Result;
use crate::model::account::Role;

#[derive(Clone, Copy, PartialEq)]
pub enum RouteAccess {
    Anyone,
    /// Staff, or anyone if the server is public.
    StaffOrPublic,
    /// Staff with at least this role.
    Staff(Role),
}

#[derive(Clone, Copy, PartialEq)]
pub enum BodyKind {
    Empty,
    /// A form from one of the server's own pages, with a CSRF token.
    Form,
    /// A form with a CSRF token and files.
    Multipart,
    /// A form from any client. It changes nothing, so it needs no CSRF token.
    ReadOnlyForm,
}

type Handler = fn(&RequestContext) -> Result<Response>;

pub struct Route {
    pub path: &'static str,
    pub body: BodyKind,
    pub access: RouteAccess,
    pub handler: Handler,
}

impl Route {
    /// Whether errors are returned as JSON rather than as pages.
    pub fn is_api(&self) -> bool {
        ["/api/", "/images/", "/iiif/", "/tiles/", "/oai"]
            .iter()
            .any(|prefix| self.path.starts_with(prefix))
    }

    /// Whether scripts on other sites, such as IIIF viewers, may read the response.
    pub fn allows_cors(&self) -> bool {
        self.path.starts_with("/iiif/")
    }
}

const fn get(path: &'static str, access: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::Empty,
        access,
        handler,
    }
}

const fn post(path: &'static str, access: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::Form,
        access,
        handler,
    }
}

const fn upload(path: &'static str, access: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::Multipart,
        access,
        handler,
    }
}

const fn read_only_post(path: &'static str, access: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::ReadOnlyForm,
        access,
        handler,
    }
}

const ANYONE: RouteAccess = RouteAccess::Anyone;
/// Staff, and anonymous visitors if the server is open to the public.
const VISITOR: RouteAccess = RouteAccess::StaffOrPublic;
/// All staff: viewer is the lowest role.
const VIEWER: RouteAccess = RouteAccess::Staff(Role::Viewer);
/// What a contributor may change is decided when the batch ends.
const CONTRIBUTOR: RouteAccess = RouteAccess::Staff(Role::Contributor);
const CATALOGUER: RouteAccess = RouteAccess::Staff(Role::Cataloguer);
const ADMIN: RouteAccess = RouteAccess::Staff(Role::Admin);

#[rustfmt::skip]
pub static ROUTES: &[Route] = &[
    get("/assets/{name}", ANYONE, media::asset),
    get("/login", ANYONE, login::login_page),
    post("/login", ANYONE, login::login),
    post("/logout", VIEWER, login::logout),
    get("/", VISITOR, browse::home),
    get("/search", VISITOR, browse::search),
    get("/search.csv", VISITOR, downloads::search_csv),
    get("/search.xlsx", VISITOR, downloads::search_xlsx),
    get("/facets", VISITOR, browse::facets),
    get("/browse", VISITOR, browse::arrangement),
    get("/subjects", VISITOR, browse::subjects),
    get("/names", VISITOR, names::list),
    get("/names/{slug}", VISITOR, names::show),
    get("/names.csv", VIEWER, names::download),
    get("/authority", CATALOGUER, names::edit_form),
    post("/authority", CATALOGUER, names::save),
    get("/clusters", CATALOGUER, names::clusters),
    post("/clusters", CATALOGUER, names::resolve_cluster),
    get("/decades", VISITOR, browse::decades),
    get("/exhibits", VISITOR, browse::exhibits),
    get("/exhibits/{theme}", VISITOR, browse::exhibit),
    get("/containers/{container}", VISITOR, browse::container),
    get("/records/{uuid}", VISITOR, browse::record),
    get("/images/{scan}/{picture}", VISITOR, media::preview),
    get("/records/{uuid}/{file}", VISITOR, downloads::record),
    get("/records/{uuid}/text/{page}", VISITOR, page_text::show),
    get("/records/{uuid}/text/{page}/edit", CONTRIBUTOR, page_text::edit_form),
    post("/records/{uuid}/text/{page}/edit", CONTRIBUTOR, page_text::save),
    get("/ocr", CATALOGUER, page_text::ocr_form),
    post("/ocr", CATALOGUER, page_text::start_ocr),
    get("/iiif/{uuid}/manifest.json", VISITOR, iiif::manifest),
    get("/iiif/{uuid}/search", VISITOR, iiif::search),
    get("/iiif/{uuid}/search1", VISITOR, iiif::search_version_1),
    get("/iiif/{scan}/{page}/annotations.json", VISITOR, iiif::annotations),
    get("/iiif/{collection}/collection.json", VISITOR, iiif::collection),
    get("/iiif/exhibits/{theme}/collection.json", VISITOR, iiif::exhibit),
    get("/iiif/{scan}/{page}/info.json", VISITOR, image_service::public_service),
    get("/iiif/{scan}/{page}", VISITOR, image_service::redirect_to_info),
    get("/iiif/{scan}/{page}/{region}/{size}/0/default.jpg", VISITOR, image_service::public_service),
    get("/tiles/{scan}/{page}", VIEWER, image_service::redirect_to_info),
    get("/tiles/{scan}/{page}/info.json", VIEWER, image_service::staff_service),
    get("/tiles/{scan}/{page}/{region}/{size}/0/default.jpg", VIEWER, image_service::staff_service),
    get("/oai", VISITOR, oai::oai_pmh),
    read_only_post("/oai", VISITOR, oai::oai_pmh),
    get("/api/records/{uuid}", VISITOR, api::record_json),
    get("/api/search", VISITOR, api::search_json),
    get("/api/suggest", VISITOR, api::suggest),
    get("/api/date", VIEWER, api::interpret_date),
    get("/trace", VIEWER, trace::trace),
    upload("/trace", VIEWER, trace::trace),
    get("/trace/copies/{copy}", VIEWER, trace::copy),
    get("/records/{uuid}/duplicates", VIEWER, duplicates::list),
    post("/records/{uuid}/duplicates", CATALOGUER, duplicates::link_or_dismiss),
    get("/pull-list", VIEWER, pull_list::show),
    post("/pull-list", VIEWER, pull_list::update),
    get("/pull-list/print", VIEWER, pull_list::print),
    post("/pull-list/custody", CONTRIBUTOR, loans::change_pull_list),
    get("/pull-list/slips", VIEWER, loans::pull_list_slips),
    get("/records/{uuid}/custody", VIEWER, loans::record_form),
    post("/records/{uuid}/custody", CONTRIBUTOR, loans::change_record),
    get("/records/{uuid}/custody/slip", VIEWER, loans::record_slip),
    get("/containers/{container}/custody", VIEWER, loans::container_form),
    post("/containers/{container}/custody", CONTRIBUTOR, loans::change_container),
    get("/containers/{container}/custody/slip", VIEWER, loans::container_slip),
    get("/loans", VIEWER, loans::list),
    get("/loans/print", VIEWER, loans::print),
    get("/loans/slips", VIEWER, loans::all_slips),
    get("/loans.csv", VIEWER, loans::download),
    get("/activity", VIEWER, activity::activity),
    get("/desk", CONTRIBUTOR, desk::show),
    post("/desk", CONTRIBUTOR, desk::scan),
    get("/inventory", CONTRIBUTOR, inventory::inventory_form),
    post("/inventory", CONTRIBUTOR, inventory::inventory),
    get("/records/{uuid}/finding-aid", VIEWER, downloads::finding_aid),
    get("/records/{uuid}/reproduce", VIEWER, reproductions::of_record),
    post("/records/{uuid}/reproduce", VIEWER, reproductions::of_record),
    get("/lists/{list}/reproduce", VIEWER, reproductions::of_list),
    post("/lists/{list}/reproduce", VIEWER, reproductions::of_list),
    get("/labels", VIEWER, pull_list::print_labels),
    get("/dashboard", VIEWER, dashboard::dashboard),
    get("/dashboard/survey", VIEWER, dashboard::summary),
    get("/batches", VIEWER, history::list_batches),
    get("/batches/{batch}", VIEWER, history::show_batch),
    post("/batches/{batch}/undo", CONTRIBUTOR, history::undo),
    post("/verify", CATALOGUER, scans::verify),
    get("/show", VIEWER, edit::show_by_id),
    get("/edit", CONTRIBUTOR, edit::edit_by_id),
    post("/make-public", CATALOGUER, edit::make_public),
    get("/new", CONTRIBUTOR, edit::new_record_form),
    post("/new", CONTRIBUTOR, edit::create_record),
    get("/records/{uuid}/edit", CONTRIBUTOR, edit::edit_record_form),
    post("/records/{uuid}/edit", CONTRIBUTOR, edit::update_record),
    post("/records/{uuid}/delete", CONTRIBUTOR, edit::delete_record),
    get("/records/{uuid}/order", CONTRIBUTOR, reorder::image_order_form),
    post("/records/{uuid}/order", CONTRIBUTOR, reorder::save_image_order),
    get("/records/{uuid}/order-contents", CATALOGUER, order_contents::collection_form),
    post("/records/{uuid}/order-contents", CATALOGUER, order_contents::save_collection),
    get("/containers/{container}/order", CATALOGUER, order_contents::container_form),
    post("/containers/{container}/order", CATALOGUER, order_contents::save_container),
    get("/exhibits/{theme}/edit", CATALOGUER, reorder::edit_exhibit_form),
    post("/exhibits/{theme}/edit", CATALOGUER, reorder::save_exhibit),
    get("/scans", CONTRIBUTOR, scans::scans_form),
    upload("/scans", CONTRIBUTOR, scans::ingest_upload),
    post("/scans/folder", CONTRIBUTOR, scans::ingest_folder),
    post("/scans/replace", CONTRIBUTOR, scans::replace_scan),
    get("/import", CONTRIBUTOR, import::upload_form),
    upload("/import", CONTRIBUTOR, import::upload),
    get("/import/{sheet}", CONTRIBUTOR, import::run_import_step),
    post("/import/{sheet}", CONTRIBUTOR, import::run_import_step),
    get("/import/{sheet}/rejected", CONTRIBUTOR, import::download_rejected_rows),
    get("/jobs/{job}", CONTRIBUTOR, jobs::show_job),
    get("/check", VIEWER, dashboard::check),
    get("/dashboard/findings", VIEWER, dashboard::list_findings),
    get("/lists", VIEWER, lists::open_from_link),
    post("/lists", VIEWER, lists::open_selection),
    get("/lists/{list}", VIEWER, lists::show),
    get("/lists/{list}/review", VIEWER, scan_review::grid),
    get("/lists/{list}/review/{index}", VIEWER, scan_review::scan),
    get("/lists/{list}/table", CONTRIBUTOR, table::show),
    post("/lists/{list}/table", CONTRIBUTOR, table::save),
    get("/lists/{list}/change", CONTRIBUTOR, bulk::change_form),
    post("/lists/{list}/change", CONTRIBUTOR, bulk::change_list),
    post("/records/{uuid}/change", CONTRIBUTOR, bulk::change_record),
    get("/containers/{container}/edit", CATALOGUER, containers::edit_form),
    post("/containers/{container}/edit", CATALOGUER, containers::save),
    get("/vocabularies", CATALOGUER, vocabularies::list),
    upload("/vocabularies", CATALOGUER, vocabularies::load),
    post("/vocabularies/remove", CATALOGUER, vocabularies::remove),
    post("/vocabularies/rename", CATALOGUER, vocabularies::rename),
    get("/tools", VIEWER, tools::show),
    get("/tools/export", VIEWER, downloads::export),
    post("/tools/bags", CATALOGUER, bags::make),
    get("/tools/bags/{name}", CATALOGUER, bags::download),
    post("/tools/relink", CATALOGUER, tools::relink),
    post("/sample", ADMIN, tools::load_sample),
    post("/tools/rebuild", ADMIN, tools::rebuild),
    post("/tools/publish", ADMIN, tools::publish),
    get("/tools/site.zip", ADMIN, tools::download_site),
    get("/tools/backup", ADMIN, tools::download_backup),
    get("/password", VIEWER, accounts::password_form),
    post("/password", VIEWER, accounts::change_password),
    get("/accounts", ADMIN, accounts::list),
    post("/accounts", ADMIN, accounts::change),
    get("/settings", ADMIN, settings::settings_form),
    post("/settings", ADMIN, settings::save_settings),
];
