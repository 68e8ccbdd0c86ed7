//! `serve`.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::context::{CommandContext, CommandStatus, os_user_name};
use super::terminal::print_stderr;
use crate::error::Result;
use crate::web::{Server, ServerOptions};

const PORT: u16 = 8420;

#[derive(Args)]
pub struct ServeArgs {
    /// Where to listen. Any address but this computer's own needs accounts; port 0 takes a free one
    #[arg(long, value_name = "ADDR:PORT", default_value_t = SocketAddr::from(([127, 0, 0, 1], PORT)), value_parser = address)]
    listen: SocketAddr,
    /// Show visitors who have not logged in what is public
    #[arg(long)]
    public: bool,
    /// A name by which browsers reach it, such as archives.example.org; may be repeated
    #[arg(long, value_name = "NAME")]
    host: Vec<String>,
    /// The folder beneath which staff may pick scans to record, and where a sheet's scans are looked for
    #[arg(long, value_name = "DIR")]
    scan_root: Option<PathBuf>,
    /// The most that may be uploaded at once, in megabytes
    #[arg(long, value_name = "MB", default_value_t = 4000)]
    upload_limit: u32,
    /// Stop a query after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    /// How long a login lasts
    #[arg(long, value_name = "HOURS", default_value = "12", value_parser = seconds)]
    login_hours: Duration,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let whole = || text.to_socket_addrs().ok()?.min();
    let port = text
        .trim_start_matches(':')
        .parse()
        .ok()
        .map(|port| SocketAddr::from(([127, 0, 0, 1], port)));
    let alone = text
        .parse::<IpAddr>()
        .ok()
        .map(|ip| SocketAddr::new(ip, PORT));
    port.or(alone)
        .or_else(whole)
        .ok_or("write an address and a port, such as 127.0.0.1:8420")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (0.0..=100_000.0).contains(number));
    number
        .map(Duration::from_secs_f64)
        .ok_or("write a number from 0 to 100000")
}

impl ServeArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let server = Server::bind(ServerOptions {
            catalog_path: context.catalog_path.clone(),
            listen: self.listen,
            is_public: self.public,
            allowed_hosts: self.host,
            scan_root: self.scan_root,
            max_upload_bytes: u64::from(self.upload_limit) * 1_000_000,
            query_timeout: self.time_limit,
            session_duration: self.login_hours * 3600,
            local_user_name: os_user_name(),
        })?;
        let url = server.url();
        if context.json {
            context.print_json(&serde_json::json!({ "url": url }))
        } else {
            context.print_line(&url)
        }?;
        context.flush()?;
        print_stderr(format_args!(
            "Open that address in a browser. {} Ctrl-C stops it.",
            server.describe_access()
        ));
        server
            .run(|| {
                print_stderr("Stopping, once the work in hand is done. Ctrl-C again gives that up.")
            })
            .map(|()| CommandStatus::Success)
    }
}
