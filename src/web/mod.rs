//! The web interface, a thin layer over the tasks.
//!
//! Every request passes through `dispatch`, which asks `auth` who sent it and whether it is
//! allowed. It then calls the handler listed in `routes` on a blocking thread. A handler is a plain
//! function from a [`request::RequestContext`] to a [`response::Response`].

mod app;
mod auth;
mod backup_schedule;
mod dispatch;
mod handlers;
mod import_choices;
mod ingest_job;
mod job_list;
mod jobs;
mod lock;
mod order_form;
mod params;
mod pending_imports;
mod request;
mod response;
mod routes;
mod server;
mod sessions;
mod state_folder;
mod submissions;
mod upload;
mod worklists;

pub use app::ServerOptions;
pub use server::Server;
