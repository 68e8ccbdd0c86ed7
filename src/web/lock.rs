//! A mutex that ignores poisoning, so that a panic in one request does not fail later ones.

use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub struct NonPoisoningMutex<T>(Mutex<T>);

impl<T> NonPoisoningMutex<T> {
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
