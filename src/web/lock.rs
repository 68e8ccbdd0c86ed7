//! A lock that one failed request does not spoil for the rest.

use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub struct NonPoisoningMutex<T>(Mutex<T>);

impl<T> NonPoisoningMutex<T> {
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
