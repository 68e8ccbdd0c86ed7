//! Every address, with who may ask for it.

use super::handlers::{
    api, arranging, changes, door, editing, importing, looking, partners, scans, stacks,
};
use super::jobs;
use super::reply::Reply;
use super::visit::Visit;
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
    get("/login", ANYONE, door::login_page),
    post("/login", ANYONE, door::login),
    post("/logout", VIEWER, door::logout),
    get("/", VISITOR, looking::home),
    get("/search", VISITOR, looking::search),
    get("/search.csv", VISITOR, api::csv),
    get("/search.xlsx", VISITOR, api::xlsx),
    get("/facets", VISITOR, looking::facets),
    get("/browse", VISITOR, looking::arrangement),
    get("/subjects", VISITOR, looking::subjects),
    get("/decades", VISITOR, looking::decades),
    get("/exhibits", VISITOR, looking::exhibits),
    get("/exhibits/{theme}", VISITOR, looking::exhibit),
    get("/containers/{container}", VISITOR, looking::container),
    get("/records/{uuid}", VISITOR, looking::record),
    get("/images/{scan}/{picture}", VISITOR, api::picture),
    get("/records/{uuid}/{file}", VISITOR, api::download),
    get("/iiif/{uuid}/manifest.json", VISITOR, partners::manifest),
    get(
        "/iiif/{collection}/collection.json",
        VISITOR,
        partners::collection,
    ),
    get(
        "/iiif/exhibits/{theme}/collection.json",
        VISITOR,
        partners::exhibit,
    ),
    get("/iiif/{scan}/{page}/info.json", VISITOR, partners::image),
    get(
        "/iiif/{scan}/{page}/full/{size}/0/default.jpg",
        VISITOR,
        partners::image,
    ),
    get("/oai", VISITOR, partners::oai),
    question("/oai", VISITOR, partners::oai),
    get("/api/records/{uuid}", VISITOR, api::record),
    get("/api/search", VISITOR, api::search),
    get("/api/suggest", VISITOR, api::suggest),
    get("/api/date", VIEWER, api::date),
    get("/trace", VIEWER, stacks::trace),
    upload("/trace", VIEWER, stacks::trace),
    get("/pull-list", VIEWER, stacks::pull_list),
    post("/pull-list", VIEWER, stacks::change_pull_list),
    get("/pull-list/print", VIEWER, stacks::print_pull_list),
    get("/labels", VIEWER, stacks::labels),
    get("/dashboard", VIEWER, changes::dashboard),
    get("/dashboard/survey", VIEWER, changes::survey),
    get("/batches", VIEWER, changes::batches),
    get("/batches/{batch}", VIEWER, changes::batch),
    post("/batches/{batch}/undo", CATALOGUER, changes::undo),
    post("/verify", CATALOGUER, scans::verify),
    get("/new", CATALOGUER, editing::blank),
    post("/new", CATALOGUER, editing::add),
    get("/records/{uuid}/edit", CATALOGUER, editing::form),
    post("/records/{uuid}/edit", CATALOGUER, editing::save),
    post("/records/{uuid}/delete", CATALOGUER, editing::delete),
    get("/records/{uuid}/order", CATALOGUER, arranging::pages),
    post("/records/{uuid}/order", CATALOGUER, arranging::save_pages),
    get("/exhibits/{theme}/edit", CATALOGUER, arranging::exhibit),
    post(
        "/exhibits/{theme}/edit",
        CATALOGUER,
        arranging::save_exhibit,
    ),
    get("/scans", CATALOGUER, scans::page),
    upload("/scans", CATALOGUER, scans::upload),
    post("/scans/folder", CATALOGUER, scans::folder),
    get("/import", CATALOGUER, importing::start),
    upload("/import", CATALOGUER, importing::upload),
    get("/import/{sheet}", CATALOGUER, importing::step),
    post("/import/{sheet}", CATALOGUER, importing::step),
    get("/import/{sheet}/rejected", CATALOGUER, importing::rejected),
    get("/jobs/{job}", CATALOGUER, jobs::watch),
    get("/settings", ADMIN, door::settings),
    post("/settings", ADMIN, door::save_settings),
];
