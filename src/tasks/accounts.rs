//! Makes and changes accounts, and checks passwords.

use std::sync::LazyLock;

use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::account::{Account, Role};
use crate::model::record::Audience;
use crate::model::text::{normalize, quoted};
use crate::store::{Catalog, Reader};

const SHORTEST_PASSWORD: usize = 8;
const LONGEST_NAME: usize = 100;

fn refuse(message: String, hint: Hint) -> Error {
    Problem::new(ProblemKind::BadAccount, message)
        .hint(hint)
        .into()
}

/// A name that no account has yet.
pub fn validate_new_name(reader: &Reader, typed: &str) -> Result<String> {
    let name = normalize(typed).into_owned();
    if name.is_empty() || name.chars().count() > LONGEST_NAME || name.contains(char::is_control) {
        return Err(refuse(
            format!("{} cannot be a name", quoted(&name)),
            "use up to 100 characters, on one line".into(),
        ));
    }
    match reader.account(&name)? {
        Some(_) => Err(Problem::new(
            ProblemKind::Exists,
            format!("{} has an account already", quoted(&name)),
        )
        .hint(
            Hint::new(
                "change its password",
                Remedy::command("user password", &["NAME"]),
            )
            .or(
                "or its role",
                Remedy::command("user role", &["NAME", "ROLE"]),
            ),
        )
        .into()),
        None => Ok(name),
    }
}

pub fn require_account(catalog: &Catalog, name: &str) -> Result<Account> {
    let account = catalog.read(Audience::Staff)?.account(&normalize(name))?;
    account.ok_or_else(|| {
        refuse(
            format!("there is no account {}", quoted(name)),
            Hint::new("list the accounts", Remedy::command("user list", &[])),
        )
    })
}

/// The first account can manage the catalog.
pub fn default_role(reader: &Reader) -> Result<Role> {
    Ok(if reader.accounts()?.is_empty() {
        Role::Admin
    } else {
        Role::Cataloguer
    })
}

pub fn hash_password(password: &str) -> Result<String> {
    let password = normalize(password);
    if password.chars().count() < SHORTEST_PASSWORD {
        let message = format!("the password has fewer than {SHORTEST_PASSWORD} characters");
        return Err(refuse(
            message,
            "a few unrelated words make a good one".into(),
        ));
    }
    let hash = Argon2::default().hash_password(password.as_bytes());
    hash.map(|hash| hash.to_string()).map_err(|cause| {
        refuse(
            format!("the password cannot be kept: {cause}"),
            "try another".into(),
        )
    })
}

/// It takes as long with no account, so that the wait does not tell which names there are.
pub fn authenticate(account: Option<Account>, password: &str) -> Option<Account> {
    static NOBODY: LazyLock<String> =
        LazyLock::new(|| hash_password("of no account").unwrap_or_default());
    let hash = PasswordHash::new(
        account
            .as_ref()
            .map_or(&NOBODY, |account| &account.password_hash),
    )
    .ok()?;
    let is_right = Argon2::default()
        .verify_password(normalize(password).as_bytes(), &hash)
        .is_ok();
    account.filter(|_| is_right)
}
