//! The web interface: a thin face on the tasks.
//!
//! Every request passes through `auth`, which alone decides who is asking and whether they may. Then a plain
//! function from the table in `routes` takes a [`request::Visit`] on a thread of its own, and gives a [`response::Reply`].

mod app;
mod auth;
mod handlers;
mod job_list;
mod jobs;
mod lock;
mod params;
mod request;
mod response;
mod routes;
mod server;
mod sessions;
mod upload;

pub use app::ServerOptions;
pub use server::Server;
