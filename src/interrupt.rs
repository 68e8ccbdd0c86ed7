//! Handles Ctrl-C and SIGTERM.
//!
//! A command that could leave partial output installs the handler. A signal then surfaces as an
//! ordinary error, so the command cleans up as it would after any failure.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::error::{Error, Problem, ProblemKind, Result};

/// The number of the signal that was received, or 0 if there has been none.
static RECEIVED_SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// After this call, the first signal only sets a flag. A second signal ends the process
/// immediately, which SQLite's journal makes safe.
pub fn install_handler() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let was_signalled = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // If registration fails, the signal ends the process, as a second one would.
            let _ = register(signal, &was_signalled);
        }
    });
}

fn register(signal: i32, was_signalled: &Arc<AtomicBool>) -> io::Result<()> {
    flag::register_conditional_default(signal, Arc::clone(was_signalled))?;
    flag::register(signal, Arc::clone(was_signalled))?;
    flag::register_usize(signal, Arc::clone(&RECEIVED_SIGNAL), signal as usize)?;
    Ok(())
}

/// Whether a signal has been received.
pub fn is_requested() -> bool {
    RECEIVED_SIGNAL.load(Relaxed) != 0
}

pub fn interrupted_error() -> Error {
    let problem = Problem::new(
        ProblemKind::Interrupted,
        "it was stopped, and the change in progress was rolled back",
    );
    Error::failed(problem.hint("run it again to finish the work"))
}

/// Returns an error if a signal has been received. Long loops that run no SQL must call this;
/// queries check automatically.
pub fn check() -> Result<()> {
    if is_requested() {
        Err(interrupted_error())
    } else {
        Ok(())
    }
}

/// If a signal was received, ends the process by that signal, so that a calling script stops too.
pub fn reraise_signal() {
    if is_requested() {
        let _ = low_level::emulate_default_handler(RECEIVED_SIGNAL.load(Relaxed) as i32);
    }
}
