//! The web interface: a thin face on the tasks.
//!
//! Every request passes through `gate`, which alone decides who is asking and whether they may. Then a plain
//! function from the table in `routes` takes a [`visit::Visit`] on a thread of its own, and gives a [`reply::Reply`].

mod app;
mod fields;
mod gate;
mod handlers;
mod jobs;
mod logins;
mod reply;
mod routes;
mod server;
mod shared;
mod upload;
mod visit;

pub use app::Options;
pub use server::Server;
