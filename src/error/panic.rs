//! Catches panics in other crates, some of which panic on bad input or a full disk.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

/// Runs `operation`, and returns `None` if it panics. The panic message is not printed, because the
/// caller reports its own error.
pub fn catch_panic<T>(operation: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    static INSTALL_HOOK: Once = Once::new();
    INSTALL_HOOK.call_once(|| {
        let previous_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_EXPECTED.get() {
                previous_hook(info);
            }
        }));
    });
    let was_expected = IS_EXPECTED.replace(true);
    let result = panic::catch_unwind(panic::AssertUnwindSafe(operation));
    IS_EXPECTED.set(was_expected);
    result.ok()
}
