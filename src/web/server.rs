//! Starts and stops the server.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use super::app::{AppState, ServerOptions};
use super::sessions::SessionStore;
use super::{auth, upload};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::record::Audience;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;

/// Requests beyond these wait their turn.
const MOST_AT_ONCE: usize = 32;

pub struct Server {
    app: Arc<AppState>,
    listener: TcpListener,
    /// It is open for as long as the server runs, which keeps the catalog shared.
    held_catalog: Catalog,
}

fn cannot_listen(address: SocketAddr, cause: &std::io::Error) -> Error {
    let problem = Problem::new(
        ProblemKind::CannotListen,
        format!("cannot listen on {address}: {cause}"),
    );
    Error::failed(problem.hint(Hint::from("it may be running already").or(
        "or choose another port",
        Remedy::Flag("--listen 127.0.0.1:8421"),
    )))
}

impl Server {
    pub fn bind(mut options: ServerOptions) -> Result<Self> {
        let keeper = Catalog::open(&options.catalog_path)?;
        let began_open = keeper.read(Audience::Staff)?.accounts()?.is_empty();
        if began_open && !(options.listen.ip().is_loopback() && options.allowed_hosts.is_empty()) {
            let problem = Problem::new(
                ProblemKind::NoAccounts,
                "with no accounts it listens on this computer's loopback address only",
            );
            return Err(problem
                .hint(
                    Hint::new("make an account", Remedy::command("user add", &["NAME"]))
                        .or_advice("or serve only this computer, which is the default"),
                )
                .into());
        }
        options.scan_root.iter().try_for_each(|root| {
            root.read_dir()
                .map(drop)
                .map_err(|cause| Error::reading(root, &cause))
        })?;
        let listener = TcpListener::bind(options.listen).and_then(|listener| {
            options.listen = listener.local_addr()?;
            listener.set_nonblocking(true).map(|()| listener)
        });
        let listener = listener.map_err(|cause| cannot_listen(options.listen, &cause))?;
        keeper.enable_wal()?;
        let app = AppState {
            started_without_accounts: began_open,
            scan_root: options.scan_root.as_deref().map(BaseFolder::new),
            upload_root: BaseFolder::new(&keeper.upload_folder()),
            sessions: SessionStore::new()?,
            options,
            jobs: Default::default(),
            staff_states: Default::default(),
            dashboard_cache: Default::default(),
            idle_connections: Default::default(),
        };
        Ok(Self {
            app: Arc::new(app),
            listener,
            held_catalog: keeper,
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
        match (
            self.app.started_without_accounts,
            self.app.options.is_public,
        ) {
            (true, false) => {
                "There are no accounts, so only this computer can reach it, and it may change anything."
            }
            (true, true) => {
                "There are no accounts, so it shows only what is public, and only to this computer."
            }
            (false, false) => "Everyone must log in.",
            (false, true) => "Visitors see what is public, and staff can log in.",
        }
    }

    /// Serves until it is told to stop, when it calls `stopping`.
    pub fn run(self, stopping: impl FnOnce() + Send + 'static) -> Result<()> {
        let Self {
            app,
            listener,
            held_catalog: keeper,
        } = self;
        let failed = |cause| cannot_listen(app.options.listen, &cause);
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .max_blocking_threads(MOST_AT_ONCE)
            .enable_all()
            .build()
            .map_err(failed)?;
        let served = runtime.block_on(async {
            let service = auth::router(&app).into_make_service_with_connect_info::<SocketAddr>();
            let stop = async {
                told_to_stop().await;
                stopping();
                // Whatever has not been committed is rolled back when the catalog is next opened.
                tokio::spawn(async {
                    told_to_stop().await;
                    std::process::exit(3)
                });
            };
            let listener = axum::serve::ListenerExt::tap_io(
                tokio::net::TcpListener::from_std(listener)?,
                |stream| _ = stream.set_nodelay(true),
            );
            axum::serve(listener, service)
                .with_graceful_shutdown(stop)
                .await
        });
        app.jobs.wait_for_all();
        drop(runtime);
        app.staff_states.lock().clear();
        app.idle_connections.lock().clear();
        upload::remove_stale_uploads(app.upload_root.folder());
        keeper.disable_wal().and(served.map_err(failed))
    }
}

async fn told_to_stop() {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        if let Ok(mut ended) = signal(SignalKind::terminate()) {
            return tokio::select! { _ = tokio::signal::ctrl_c() => (), _ = ended.recv() => () };
        }
    }
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending::<()>().await;
    }
}
