//! Who has logged in, and how often a password may be tried.
//!
//! Logins are kept in memory, so that one can be made while an import holds the catalog, and a copy of the file has none.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use foldhash::HashMap;
use sha2::{Digest, Sha256};

use super::lock::NonPoisoningMutex;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::account::Account;
use crate::model::text::{fold_case, format_count, normalize};
use crate::tasks::accounts;

/// After so many wrong passwords, each further try must wait twice as long as the last. An address may be a whole building's.
const TRIES_FOR_A_NAME: u32 = 5;
const TRIES_FOR_AN_ADDRESS: u32 = 50;
const FIRST_WAIT: Duration = Duration::from_secs(15);
const LONGEST_WAIT: Duration = Duration::from_secs(15 * 60);
const FORGOTTEN_AFTER: Duration = Duration::from_secs(60 * 60);

pub struct SessionStore {
    csrf_secret: String,
    /// By the digest of its cookie: the account as it was then, and when the login ends.
    active: NonPoisoningMutex<HashMap<String, (Account, Instant)>>,
    /// By name or address, how many tries have failed, and when the last was.
    failed_logins: NonPoisoningMutex<HashMap<String, (u32, Instant)>>,
}

pub fn random_token() -> Result<String> {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).map_err(|cause| {
        Error::failed(Problem::new(
            ProblemKind::Internal,
            format!("there is no source of random numbers: {cause}"),
        ))
    })?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}

/// Secrets are compared only as digests, so the time that it takes tells nothing.
fn digest(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(text))
}

impl SessionStore {
    pub fn new() -> Result<Self> {
        Ok(Self {
            csrf_secret: random_token()?,
            active: NonPoisoningMutex::default(),
            failed_logins: NonPoisoningMutex::default(),
        })
    }

    /// It outlives a login, so a form that was open when one ended can be sent again after the next.
    pub fn csrf_token(&self, name: &str) -> String {
        digest(&format!("{name}\n{}", self.csrf_secret))
    }

    pub fn is_valid_csrf_token(wanted: &str, sent: &str) -> bool {
        digest(wanted) == digest(sent)
    }

    pub fn find_account(&self, cookie: &str) -> Option<Account> {
        self.active
            .lock()
            .get(&digest(cookie))
            .filter(|(_, end)| Instant::now() < *end)
            .map(|(account, _)| account.clone())
    }

    pub fn end_session(&self, cookie: &str) {
        self.active.lock().remove(&digest(cookie));
    }

    /// Returns the new login's cookie.
    pub fn start_session(&self, account: Account, length: Duration) -> Result<String> {
        let (cookie, now, mut open) = (random_token()?, Instant::now(), self.active.lock());
        open.retain(|_, (_, end)| now < *end);
        open.insert(digest(&cookie), (account, now + length));
        Ok(cookie)
    }

    /// One password is tried at a time, so that neither the count nor the memory of hashing can be outrun.
    pub fn authenticate(
        &self,
        account: Option<Account>,
        name: &str,
        password: &str,
        from: IpAddr,
    ) -> Result<Account> {
        let mut failures = self.failed_logins.lock();
        failures.retain(|_, (_, last)| last.elapsed() < FORGOTTEN_AFTER);
        let keys = [
            (digest(&fold_case(&normalize(name))), TRIES_FOR_A_NAME),
            (from.to_string(), TRIES_FOR_AN_ADDRESS),
        ];
        let wait = |(key, free): &(String, u32)| {
            let (count, last) = failures.get(key)?;
            (FIRST_WAIT * (1 << count.checked_sub(*free)?.min(10)))
                .min(LONGEST_WAIT)
                .checked_sub(last.elapsed())
        };
        if let Some(wait) = keys.iter().filter_map(wait).max() {
            let problem = Problem::new(
                ProblemKind::TooManyTries,
                "too many wrong passwords have been tried",
            );
            return Err(problem
                .hint(format!(
                    "try again in {}",
                    format_count(wait.as_secs() + 1, "second")
                ))
                .into());
        }
        if let Some(account) = accounts::authenticate(account, password) {
            failures.remove(&keys[0].0);
            return Ok(account);
        }
        for (key, _) in keys {
            let count = failures.get(&key).map_or(0, |(count, _)| *count);
            failures.insert(key, (count + 1, Instant::now()));
        }
        let problem = Problem::new(
            ProblemKind::WrongPassword,
            "the name or the password is wrong",
        );
        Err(problem
            .hint("whoever runs the catalog can give you a new password")
            .into())
    }
}
