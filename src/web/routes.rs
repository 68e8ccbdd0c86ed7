//! Every address, with who may ask for it.

use super::handlers::{api, browse, edit, history, iiif_oai, import, login, reorder, scans, trace};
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
    Staff(Role),
}

#[derive(Clone, Copy, PartialEq)]
pub enum BodyKind {
    Empty,
    /// One of our own forms, with its token.
    Form,
    Multipart,
    /// Any program's form, which changes nothing.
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
    /// Whether its errors are JSON, rather than pages.
    pub fn is_api(&self) -> bool {
        ["/api/", "/images/", "/iiif/", "/oai"]
            .iter()
            .any(|start| self.path.starts_with(start))
    }

    /// Whether a viewer on someone else's page may read it.
    pub fn allows_cors(&self) -> bool {
        self.path.starts_with("/iiif/")
    }
}

const fn get(path: &'static str, need: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::Empty,
        access: need,
        handler,
    }
}

const fn post(path: &'static str, need: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::Form,
        access: need,
        handler,
    }
}

const fn upload(path: &'static str, need: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::Multipart,
        access: need,
        handler,
    }
}

const fn question(path: &'static str, need: RouteAccess, handler: Handler) -> Route {
    Route {
        path,
        body: BodyKind::ReadOnlyForm,
        access: need,
        handler,
    }
}

const ANYONE: RouteAccess = RouteAccess::Anyone;
const VISITOR: RouteAccess = RouteAccess::StaffOrPublic;
const VIEWER: RouteAccess = RouteAccess::Staff(Role::Viewer);
const CATALOGUER: RouteAccess = RouteAccess::Staff(Role::Cataloguer);
const ADMIN: RouteAccess = RouteAccess::Staff(Role::Admin);

pub static ROUTES: &[Route] = &[
    get("/assets/{name}", ANYONE, api::asset),
    get("/login", ANYONE, login::login_page),
    post("/login", ANYONE, login::login),
    post("/logout", VIEWER, login::logout),
    get("/", VISITOR, browse::home),
    get("/search", VISITOR, browse::search),
    get("/search.csv", VISITOR, api::download_search_csv),
    get("/search.xlsx", VISITOR, api::download_search_xlsx),
    get("/facets", VISITOR, browse::facets),
    get("/browse", VISITOR, browse::arrangement),
    get("/subjects", VISITOR, browse::subjects),
    get("/decades", VISITOR, browse::decades),
    get("/exhibits", VISITOR, browse::exhibits),
    get("/exhibits/{theme}", VISITOR, browse::exhibit),
    get("/containers/{container}", VISITOR, browse::container),
    get("/records/{uuid}", VISITOR, browse::record),
    get("/images/{scan}/{picture}", VISITOR, api::picture),
    get("/records/{uuid}/{file}", VISITOR, api::download_record),
    get(
        "/iiif/{uuid}/manifest.json",
        VISITOR,
        iiif_oai::iiif_manifest,
    ),
    get(
        "/iiif/{collection}/collection.json",
        VISITOR,
        iiif_oai::iiif_collection,
    ),
    get(
        "/iiif/exhibits/{theme}/collection.json",
        VISITOR,
        iiif_oai::iiif_exhibit,
    ),
    get(
        "/iiif/{scan}/{page}/info.json",
        VISITOR,
        iiif_oai::iiif_image,
    ),
    get(
        "/iiif/{scan}/{page}/full/{size}/0/default.jpg",
        VISITOR,
        iiif_oai::iiif_image,
    ),
    get("/oai", VISITOR, iiif_oai::oai_pmh),
    question("/oai", VISITOR, iiif_oai::oai_pmh),
    get("/api/records/{uuid}", VISITOR, api::record_json),
    get("/api/search", VISITOR, api::search_json),
    get("/api/suggest", VISITOR, api::suggest),
    get("/api/date", VIEWER, api::interpret_date),
    get("/trace", VIEWER, trace::trace),
    upload("/trace", VIEWER, trace::trace),
    get("/pull-list", VIEWER, trace::pull_list),
    post("/pull-list", VIEWER, trace::update_pull_list),
    get("/pull-list/print", VIEWER, trace::print_pull_list),
    get("/labels", VIEWER, trace::print_labels),
    get("/dashboard", VIEWER, history::dashboard),
    get("/dashboard/survey", VIEWER, history::dashboard_summary),
    get("/batches", VIEWER, history::list_batches),
    get("/batches/{batch}", VIEWER, history::show_batch),
    post("/batches/{batch}/undo", CATALOGUER, history::undo),
    post("/verify", CATALOGUER, scans::verify),
    get("/show", VIEWER, edit::show_by_id),
    get("/edit", CATALOGUER, edit::edit_by_id),
    post("/make-public", CATALOGUER, edit::make_public),
    get("/new", CATALOGUER, edit::new_record_form),
    post("/new", CATALOGUER, edit::create_record),
    get("/records/{uuid}/edit", CATALOGUER, edit::edit_record_form),
    post("/records/{uuid}/edit", CATALOGUER, edit::update_record),
    post("/records/{uuid}/delete", CATALOGUER, edit::delete_record),
    get(
        "/records/{uuid}/order",
        CATALOGUER,
        reorder::image_order_form,
    ),
    post(
        "/records/{uuid}/order",
        CATALOGUER,
        reorder::save_image_order,
    ),
    get(
        "/exhibits/{theme}/edit",
        CATALOGUER,
        reorder::edit_exhibit_form,
    ),
    post("/exhibits/{theme}/edit", CATALOGUER, reorder::save_exhibit),
    get("/scans", CATALOGUER, scans::scans_form),
    upload("/scans", CATALOGUER, scans::ingest_upload),
    post("/scans/folder", CATALOGUER, scans::ingest_folder),
    get("/import", CATALOGUER, import::upload_form),
    upload("/import", CATALOGUER, import::upload),
    get("/import/{sheet}", CATALOGUER, import::run_import_step),
    post("/import/{sheet}", CATALOGUER, import::run_import_step),
    get(
        "/import/{sheet}/rejected",
        CATALOGUER,
        import::download_rejected_rows,
    ),
    get("/jobs/{job}", CATALOGUER, jobs::show_job),
    get("/settings", ADMIN, login::settings),
    post("/settings", ADMIN, login::save_settings),
];
