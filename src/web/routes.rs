//! Every address, with who may ask for it.

use super::handlers::{
    api, browse, editing, history, iiif_oai, importing, login, ordering, scans, trace,
};
use super::jobs;
use super::request::Visit;
use super::response::Reply;
use crate::error::Result;
use crate::model::account::Role;

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Nobody,
    /// Staff, or anyone if the server is public.
    Visitor,
    Staff(Role),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Takes {
    Nothing,
    /// One of our own forms, with its token.
    Form,
    Files,
    /// Any program's form, which changes nothing.
    Question,
}

type Handler = fn(&Visit) -> Result<Reply>;

pub struct Route {
    pub path: &'static str,
    pub takes: Takes,
    pub need: Need,
    pub handler: Handler,
}

impl Route {
    /// Whether its errors are JSON, rather than pages.
    pub fn is_for_programs(&self) -> bool {
        ["/api/", "/images/", "/iiif/", "/oai"]
            .iter()
            .any(|start| self.path.starts_with(start))
    }

    /// Whether a viewer on someone else's page may read it.
    pub fn is_for_any_site(&self) -> bool {
        self.path.starts_with("/iiif/")
    }
}

const fn get(path: &'static str, need: Need, handler: Handler) -> Route {
    Route {
        path,
        takes: Takes::Nothing,
        need,
        handler,
    }
}

const fn post(path: &'static str, need: Need, handler: Handler) -> Route {
    Route {
        path,
        takes: Takes::Form,
        need,
        handler,
    }
}

const fn upload(path: &'static str, need: Need, handler: Handler) -> Route {
    Route {
        path,
        takes: Takes::Files,
        need,
        handler,
    }
}

const fn question(path: &'static str, need: Need, handler: Handler) -> Route {
    Route {
        path,
        takes: Takes::Question,
        need,
        handler,
    }
}

const ANYONE: Need = Need::Nobody;
const VISITOR: Need = Need::Visitor;
const VIEWER: Need = Need::Staff(Role::Viewer);
const CATALOGUER: Need = Need::Staff(Role::Cataloguer);
const ADMIN: Need = Need::Staff(Role::Admin);

pub static ROUTES: &[Route] = &[
    get("/assets/{name}", ANYONE, api::asset),
    get("/login", ANYONE, login::login_page),
    post("/login", ANYONE, login::login),
    post("/logout", VIEWER, login::logout),
    get("/", VISITOR, browse::home),
    get("/search", VISITOR, browse::search),
    get("/search.csv", VISITOR, api::csv),
    get("/search.xlsx", VISITOR, api::xlsx),
    get("/facets", VISITOR, browse::facets),
    get("/browse", VISITOR, browse::arrangement),
    get("/subjects", VISITOR, browse::subjects),
    get("/decades", VISITOR, browse::decades),
    get("/exhibits", VISITOR, browse::exhibits),
    get("/exhibits/{theme}", VISITOR, browse::exhibit),
    get("/containers/{container}", VISITOR, browse::container),
    get("/records/{uuid}", VISITOR, browse::record),
    get("/images/{scan}/{picture}", VISITOR, api::picture),
    get("/records/{uuid}/{file}", VISITOR, api::download),
    get("/iiif/{uuid}/manifest.json", VISITOR, iiif_oai::manifest),
    get(
        "/iiif/{collection}/collection.json",
        VISITOR,
        iiif_oai::collection,
    ),
    get(
        "/iiif/exhibits/{theme}/collection.json",
        VISITOR,
        iiif_oai::exhibit,
    ),
    get("/iiif/{scan}/{page}/info.json", VISITOR, iiif_oai::image),
    get(
        "/iiif/{scan}/{page}/full/{size}/0/default.jpg",
        VISITOR,
        iiif_oai::image,
    ),
    get("/oai", VISITOR, iiif_oai::oai),
    question("/oai", VISITOR, iiif_oai::oai),
    get("/api/records/{uuid}", VISITOR, api::record),
    get("/api/search", VISITOR, api::search),
    get("/api/suggest", VISITOR, api::suggest),
    get("/api/date", VIEWER, api::date),
    get("/trace", VIEWER, trace::trace),
    upload("/trace", VIEWER, trace::trace),
    get("/pull-list", VIEWER, trace::pull_list),
    post("/pull-list", VIEWER, trace::change_pull_list),
    get("/pull-list/print", VIEWER, trace::print_pull_list),
    get("/labels", VIEWER, trace::labels),
    get("/dashboard", VIEWER, history::dashboard),
    get("/dashboard/survey", VIEWER, history::survey),
    get("/batches", VIEWER, history::batches),
    get("/batches/{batch}", VIEWER, history::batch),
    post("/batches/{batch}/undo", CATALOGUER, history::undo),
    post("/verify", CATALOGUER, scans::verify),
    get("/show", VIEWER, editing::show_by_id),
    get("/edit", CATALOGUER, editing::edit_by_id),
    post("/make-public", CATALOGUER, editing::make_public),
    get("/new", CATALOGUER, editing::blank),
    post("/new", CATALOGUER, editing::add),
    get("/records/{uuid}/edit", CATALOGUER, editing::form),
    post("/records/{uuid}/edit", CATALOGUER, editing::save),
    post("/records/{uuid}/delete", CATALOGUER, editing::delete),
    get("/records/{uuid}/order", CATALOGUER, ordering::pages),
    post("/records/{uuid}/order", CATALOGUER, ordering::save_pages),
    get("/exhibits/{theme}/edit", CATALOGUER, ordering::exhibit),
    post("/exhibits/{theme}/edit", CATALOGUER, ordering::save_exhibit),
    get("/scans", CATALOGUER, scans::page),
    upload("/scans", CATALOGUER, scans::upload),
    post("/scans/folder", CATALOGUER, scans::folder),
    get("/import", CATALOGUER, importing::start),
    upload("/import", CATALOGUER, importing::upload),
    get("/import/{sheet}", CATALOGUER, importing::step),
    post("/import/{sheet}", CATALOGUER, importing::step),
    get("/import/{sheet}/rejected", CATALOGUER, importing::rejected),
    get("/jobs/{job}", CATALOGUER, jobs::watch),
    get("/settings", ADMIN, login::settings),
    post("/settings", ADMIN, login::save_settings),
];
