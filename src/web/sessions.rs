//! Login sessions, CSRF tokens and the rate limit on password attempts.
//!
//! Sessions are kept in the state folder rather than the catalog, so that a user can log in while an
//! import has the catalog locked, and so that a copy of the catalog file contains none.

use std::net::IpAddr;
use std::time::{Duration, Instant, SystemTime};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use foldhash::HashMap;
use sha2::{Digest, Sha256};

use super::lock::NonPoisoningMutex;
use super::state_folder::StateFolder;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::account::Account;
use crate::model::text::{fold_case, format_count, normalize};
use crate::tasks::accounts;
use serde::{Deserialize, Serialize};

/// After this many wrong passwords, each attempt must wait twice as long as the one before.
const FREE_ATTEMPTS_PER_NAME: u32 = 5;
/// Higher than the limit per name, because a building may share one IP address.
const FREE_ATTEMPTS_PER_ADDRESS: u32 = 50;
const INITIAL_DELAY: Duration = Duration::from_secs(15);
const MAX_DELAY: Duration = Duration::from_secs(15 * 60);
const FAILURES_EXPIRE_AFTER: Duration = Duration::from_secs(60 * 60);

const STATE_NAME: &str = "sessions";

pub struct SessionStore {
    folder: StateFolder,
    csrf_secret: String,
    /// Keyed by the digest of the session cookie.
    sessions: NonPoisoningMutex<HashMap<String, LoginSession>>,
    /// Keyed by the digest of a user name, or by an IP address.
    failed_logins: NonPoisoningMutex<HashMap<String, FailedLogins>>,
}

#[derive(Serialize, Deserialize)]
struct LoginSession {
    /// The digest of the password hash that the account had when the user logged in.
    credential: String,
    expires_at: SystemTime,
}

struct FailedLogins {
    count: u32,
    latest: Instant,
}

impl FailedLogins {
    /// Returns the time until another attempt is allowed, or `None` if one is allowed now.
    fn remaining_delay(&self, free_attempts: u32) -> Option<Duration> {
        let doublings = self.count.checked_sub(free_attempts)?.min(10);
        let delay = (INITIAL_DELAY * (1 << doublings)).min(MAX_DELAY);
        delay.checked_sub(self.latest.elapsed())
    }
}

pub fn random_token() -> Result<String> {
    let mut bytes = [0; 24];
    if let Err(cause) = getrandom::fill(&mut bytes) {
        let message = format!("there is no source of random numbers: {cause}");
        return Err(Error::failed(Problem::new(ProblemKind::Internal, message)));
    }
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}

/// Secrets are compared only as digests, so the timing of a comparison reveals nothing.
fn digest(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(text))
}

impl SessionStore {
    pub fn open(folder: StateFolder) -> Result<Self> {
        let (csrf_secret, sessions) = match folder.load(STATE_NAME) {
            Some(saved) => saved,
            None => (random_token()?, HashMap::default()),
        };
        let store = Self {
            folder,
            csrf_secret,
            sessions: NonPoisoningMutex::default(),
            failed_logins: NonPoisoningMutex::default(),
        };
        store.update(|current| *current = sessions);
        Ok(store)
    }

    /// Changes the sessions and saves them. On read-only media they last until the server stops.
    fn update(&self, change: impl FnOnce(&mut HashMap<String, LoginSession>)) {
        let mut sessions = self.sessions.lock();
        change(&mut sessions);
        sessions.retain(|_, session| SystemTime::now() < session.expires_at);
        let _ = self
            .folder
            .save(STATE_NAME, &(&self.csrf_secret, &*sessions));
    }

    /// Returns the user's CSRF token. It does not depend on the session, so a form that was open
    /// when a session expired can be resubmitted after logging in again.
    pub fn csrf_token(&self, user_name: &str) -> String {
        digest(&format!("{user_name}\n{}", self.csrf_secret))
    }

    pub fn is_valid_csrf_token(expected: &str, submitted: &str) -> bool {
        digest(expected) == digest(submitted)
    }

    /// Returns the account of the cookie's session, unless the session has expired. The account is
    /// matched by its password hash, so a new password ends the session.
    pub fn find_account(&self, cookie: &str, accounts: Vec<Account>) -> Option<Account> {
        let sessions = self.sessions.lock();
        let session = sessions.get(&digest(cookie))?;
        if SystemTime::now() >= session.expires_at {
            return None;
        }
        accounts
            .into_iter()
            .find(|account| digest(&account.password_hash) == session.credential)
    }

    pub fn end_session(&self, cookie: &str) {
        self.update(|sessions| {
            sessions.remove(&digest(cookie));
        });
    }

    /// Returns the new session's cookie.
    pub fn start_session(&self, account: Account, duration: Duration) -> Result<String> {
        let cookie = random_token()?;
        let session = LoginSession {
            credential: digest(&account.password_hash),
            expires_at: SystemTime::now() + duration,
        };
        self.update(|sessions| {
            sessions.insert(digest(&cookie), session);
        });
        Ok(cookie)
    }

    /// Checks a password, subject to the rate limit.
    ///
    /// The lock is held throughout, so parallel attempts can neither evade the count nor exhaust
    /// memory by hashing many passwords at once.
    pub fn authenticate(
        &self,
        account: Option<Account>,
        name: &str,
        password: &str,
        client_ip: IpAddr,
    ) -> Result<Account> {
        let mut failures = self.failed_logins.lock();
        failures.retain(|_, failed| failed.latest.elapsed() < FAILURES_EXPIRE_AFTER);
        let name_key = digest(&fold_case(&normalize(name)));
        let address_key = client_ip.to_string();

        let name_delay = failures
            .get(&name_key)
            .and_then(|failed| failed.remaining_delay(FREE_ATTEMPTS_PER_NAME));
        let address_delay = failures
            .get(&address_key)
            .and_then(|failed| failed.remaining_delay(FREE_ATTEMPTS_PER_ADDRESS));
        if let Some(delay) = name_delay.max(address_delay) {
            return Err(too_many_attempts(delay));
        }

        if let Some(account) = accounts::authenticate(account, password) {
            failures.remove(&name_key);
            return Ok(account);
        }
        for key in [name_key, address_key] {
            let count = failures.get(&key).map_or(0, |failed| failed.count) + 1;
            let latest = Instant::now();
            failures.insert(key, FailedLogins { count, latest });
        }
        let message = "the name or the password is wrong";
        let problem = Problem::new(ProblemKind::WrongPassword, message)
            .hint("whoever runs the catalog can give you a new password");
        Err(problem.into())
    }
}

fn too_many_attempts(delay: Duration) -> Error {
    let message = "too many wrong passwords have been tried";
    let seconds = format_count(delay.as_secs() + 1, "second");
    Problem::new(ProblemKind::TooManyTries, message)
        .hint(format!("try again in {seconds}"))
        .into()
}
