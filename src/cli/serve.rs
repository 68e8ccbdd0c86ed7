//! The `serve` command, which runs the web interface.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::context::{CommandContext, CommandStatus, os_user_name};
use super::terminal::print_stderr;
use crate::error::Result;
use crate::store::Catalog;
use crate::web::{Server, ServerOptions};

const DEFAULT_HOST: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
const DEFAULT_PORT: u16 = 8420;

#[derive(Args)]
pub struct ServeArgs {
    /// The address to listen on. Serving other computers needs accounts; port 0 picks a free port
    #[arg(
        long,
        value_name = "ADDR:PORT",
        default_value_t = SocketAddr::new(DEFAULT_HOST, DEFAULT_PORT),
        value_parser = parse_address
    )]
    listen: SocketAddr,
    /// Open the catalog in your browser, creating it first if there is none
    #[arg(long)]
    open: bool,
    /// Let visitors see public records without logging in
    #[arg(long)]
    public: bool,
    /// A host name that browsers use for the server, such as archives.example.org; may be repeated
    #[arg(long, value_name = "NAME")]
    host: Vec<String>,
    /// The folder in which staff may pick scans to add, and in which an import looks for its scans
    #[arg(long, value_name = "DIR")]
    scan_root: Option<PathBuf>,
    /// The folder to which an admin may publish the site [default: CATALOG.site, beside the catalog]
    #[arg(long, value_name = "DIR")]
    site_folder: Option<PathBuf>,
    /// How many daily backups to keep; with 0, none is made
    #[arg(long, value_name = "N", default_value_t = 14)]
    keep_backups: usize,
    /// The folder for the daily backups [default: CATALOG.backups, beside the catalog]
    #[arg(long, value_name = "DIR")]
    backup_folder: Option<PathBuf>,
    /// The maximum size of one upload, in megabytes
    #[arg(long, value_name = "MB", default_value_t = 4000)]
    upload_limit: u32,
    /// Stop a query after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    time_limit: Duration,
    /// How long a login lasts
    #[arg(long, value_name = "HOURS", default_value = "12", value_parser = parse_hours)]
    login_hours: Duration,
}

/// Parses a port, an IP address, or a host and port.
fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    if let Ok(port) = text.trim_start_matches(':').parse() {
        return Ok(SocketAddr::new(DEFAULT_HOST, port));
    }
    if let Ok(ip) = text.parse() {
        return Ok(SocketAddr::new(ip, DEFAULT_PORT));
    }
    if let Ok(addresses) = text.to_socket_addrs()
        && let Some(address) = addresses.min()
    {
        return Ok(address);
    }
    Err("write an address and a port, such as 127.0.0.1:8420")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse() {
        Ok(number @ 0.0..=100_000.0) => Ok(Duration::from_secs_f64(number)),
        _ => Err("write a number from 0 to 100000"),
    }
}

fn parse_hours(text: &str) -> Result<Duration, &'static str> {
    Ok(parse_seconds(text)? * 3600)
}

impl ServeArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        if self.open && Catalog::open_or_create(&context.catalog_path)?.save_new()? {
            print_stderr(format_args!(
                "Created the catalog {}.",
                context.catalog_path.display()
            ));
        }
        let server = Server::bind(ServerOptions {
            catalog_path: context.catalog_path.clone(),
            listen: self.listen,
            is_public: self.public,
            allowed_hosts: self.host,
            scan_root: self.scan_root,
            site_folder: self.site_folder,
            backup_folder: self.backup_folder,
            kept_backups: self.keep_backups,
            max_upload_bytes: u64::from(self.upload_limit) * 1_000_000,
            query_timeout: self.time_limit,
            session_duration: self.login_hours,
            local_user_name: os_user_name(),
        })?;
        let url = server.url();
        if context.json {
            context.print_json(&serde_json::json!({ "url": url }))?;
        } else {
            context.print_line(&url)?;
        }
        context.flush()?;
        let is_opened = self.open && open::that_detached(&url).is_ok();
        let advice = if is_opened {
            "Your browser should now show that address."
        } else {
            "Open that address in a browser."
        };
        print_stderr(format_args!(
            "{advice} {} Keep this window open while you work; Ctrl-C stops it.",
            server.describe_access()
        ));
        server.run(|| {
            print_stderr(
                "Stopping once the current work is done. Press Ctrl-C again to abandon it.",
            );
        })?;
        Ok(CommandStatus::Success)
    }
}
