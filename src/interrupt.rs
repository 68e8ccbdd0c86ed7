//! Ctrl-C. A command that would leave something half made asks to be told, and then unwinds as from any error.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};

/// The signal that has come, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on the first signal is only noted. A second ends the program at once, which the journal makes safe.
pub fn install_handler() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let has_come = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // Where it cannot be caught, it ends the program as a second one would.
            let _ = flag::register_conditional_default(signal, Arc::clone(&has_come))
                .and_then(|_| flag::register(signal, Arc::clone(&has_come)))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize));
        }
    });
}

pub fn is_requested() -> bool {
    SIGNAL.load(Relaxed) != 0
}

pub fn interrupted_error() -> Error {
    let problem = Problem::new(
        ProblemKind::Interrupted,
        "it was stopped, and the change in hand was taken back",
    );
    Error::failed(problem.hint("run it again to finish the work"))
}

/// For a long loop that asks nothing of the catalog. Any query checks by itself.
pub fn check() -> Result<()> {
    if is_requested() {
        Err(interrupted_error())
    } else {
        Ok(())
    }
}

/// Ends the program as the signal would have, so that a script which ran it stops too.
pub fn reraise_signal() {
    if is_requested() {
        let _ = low_level::emulate_default_handler(SIGNAL.load(Relaxed) as i32);
    }
}
