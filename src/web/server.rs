//! Starts and stops the server.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use axum::serve::ListenerExt;

use super::app::{AppState, ServerOptions};
use super::backup_schedule::BackupSchedule;
use super::sessions::SessionStore;
use super::state_folder::StateFolder;
use super::{dispatch, upload};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::record::Audience;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::tasks::daily_backups::DailyBackups;

/// Any further requests are queued.
const MAX_CONCURRENT_REQUESTS: usize = 32;

pub struct Server {
    app: Arc<AppState>,
    listener: TcpListener,
    /// Stays open for as long as the server runs, which keeps the catalog in WAL mode.
    held_catalog: Catalog,
}

fn cannot_listen(address: SocketAddr, cause: &io::Error) -> Error {
    let message = format!("cannot listen on {address}: {cause}");
    let hint = Hint::from("it may be running already").or(
        "or choose another port",
        Remedy::Flag("--listen 127.0.0.1:8421"),
    );
    Error::failed(Problem::new(ProblemKind::CannotListen, message).hint(hint))
}

fn accounts_required() -> Error {
    let message = "with no accounts it listens on this computer's loopback address only";
    let hint = Hint::new("make an account", Remedy::command("user add", &["NAME"]))
        .or_advice("or serve only this computer, which is the default");
    Problem::new(ProblemKind::NoAccounts, message)
        .hint(hint)
        .into()
}

/// Binds a socket and updates `address` to match it, since port 0 means any free port.
fn bind_listener(address: &mut SocketAddr) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(*address)?;
    *address = listener.local_addr()?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

impl Server {
    pub fn bind(mut options: ServerOptions) -> Result<Self> {
        let catalog = Catalog::open(&options.catalog_path)?;
        let has_no_accounts = catalog.read(Audience::Staff)?.accounts()?.is_empty();
        let is_local_only = options.listen.ip().is_loopback() && options.allowed_hosts.is_empty();
        if has_no_accounts && !is_local_only {
            return Err(accounts_required());
        }
        if let Some(root) = &options.scan_root
            && let Err(cause) = root.read_dir()
        {
            return Err(Error::reading(root, &cause));
        }
        let listener = bind_listener(&mut options.listen)
            .map_err(|cause| cannot_listen(options.listen, &cause))?;
        catalog.enable_wal()?;
        let state_folder = StateFolder::open(catalog.server_folder());
        let daily_backups = DailyBackups::new(
            &catalog,
            options.backup_folder.clone(),
            options.kept_backups,
        );
        let app = AppState {
            daily_backups: (options.kept_backups > 0).then_some(daily_backups),
            backup_failure: Default::default(),
            started_without_accounts: has_no_accounts,
            scan_root: options.scan_root.as_deref().map(BaseFolder::new),
            upload_root: BaseFolder::new(&catalog.upload_folder()),
            sessions: SessionStore::open(state_folder.clone())?,
            state_folder,
            staff_tiles: Default::default(),
            public_tiles: Default::default(),
            options,
            jobs: Default::default(),
            staff_states: Default::default(),
            dashboard_cache: Default::default(),
            idle_connections: Default::default(),
        };
        Ok(Self {
            app: Arc::new(app),
            listener,
            held_catalog: catalog,
        })
    }

    pub fn url(&self) -> String {
        let address = self.app.options.listen;
        if address.ip().is_unspecified() {
            format!("http://localhost:{}/", address.port())
        } else {
            format!("http://{address}/")
        }
    }

    pub fn describe_access(&self) -> &'static str {
        let is_public = self.app.options.is_public;
        if self.app.started_without_accounts {
            if is_public {
                "There are no accounts, so it shows only what is public, and only to this computer."
            } else {
                "There are no accounts, so only this computer can reach it, \
                 and it may change anything."
            }
        } else if is_public {
            "Visitors see what is public, and staff can log in."
        } else {
            "Everyone must log in."
        }
    }

    /// Serves until a stop signal arrives. Then calls `on_shutdown`, and waits for running work.
    pub fn run(self, on_shutdown: impl FnOnce() + Send + 'static) -> Result<()> {
        let Self {
            app,
            listener,
            held_catalog,
        } = self;
        let listen_error = |cause| cannot_listen(app.options.listen, &cause);
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .max_blocking_threads(MAX_CONCURRENT_REQUESTS)
            .enable_all()
            .build()
            .map_err(listen_error)?;
        let backups = BackupSchedule::start(Arc::clone(&app));
        let result = runtime.block_on(serve(&app, listener, on_shutdown));
        backups.stop();

        app.jobs.wait_for_all();
        drop(runtime);

        app.idle_connections.lock().clear();
        upload::remove_stale_uploads(app.upload_root.folder());
        held_catalog.disable_wal()?;
        result.map_err(listen_error)
    }
}

async fn serve(
    app: &Arc<AppState>,
    listener: TcpListener,
    on_shutdown: impl FnOnce() + Send + 'static,
) -> io::Result<()> {
    let service = dispatch::router(app).into_make_service_with_connect_info::<SocketAddr>();
    let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| {
        let _ = stream.set_nodelay(true);
    });
    let shutdown = async {
        stop_signal().await;
        on_shutdown();
        // A second signal exits at once. Uncommitted changes are rolled back when the catalog is
        // next opened.
        tokio::spawn(async {
            stop_signal().await;
            std::process::exit(3)
        });
    };
    axum::serve(listener, service)
        .with_graceful_shutdown(shutdown)
        .await
}

/// Waits for Ctrl-C, for SIGTERM on Unix, or for the closing of the console on Windows.
async fn stop_signal() {
    #[cfg(windows)]
    if let Ok(mut close) = tokio::signal::windows::ctrl_close() {
        tokio::select! {
            _ = tokio::signal::ctrl_c() => {}
            _ = close.recv() => {}
        }
        return;
    }
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        if let Ok(mut terminate) = signal(SignalKind::terminate()) {
            tokio::select! {
                _ = tokio::signal::ctrl_c() => {}
                _ = terminate.recv() => {}
            }
            return;
        }
    }
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending::<()>().await;
    }
}
