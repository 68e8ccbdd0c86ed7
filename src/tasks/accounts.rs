//! Validates account names, and hashes and checks passwords.

use std::sync::LazyLock;

use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier};

use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::account::{Account, Role};
use crate::model::record::Audience;
use crate::model::text::{normalize, quoted};
use crate::store::{Catalog, Reader};

const MIN_PASSWORD_LENGTH: usize = 8;
const MAX_NAME_LENGTH: usize = 100;

fn account_error(message: String, hint: impl Into<Hint>) -> Error {
    Problem::new(ProblemKind::BadAccount, message)
        .hint(hint)
        .into()
}

/// Returns the normalized name, if it is valid and no account has it yet.
pub fn validate_new_name(reader: &Reader, name: &str) -> Result<String> {
    let name = normalize(name).into_owned();
    if name.is_empty() || name.chars().count() > MAX_NAME_LENGTH || name.contains(char::is_control)
    {
        let message = format!("{} cannot be a name", quoted(&name));
        let hint = "use up to 100 characters, on one line";
        return Err(account_error(message, hint));
    }
    if reader.account(&name)?.is_some() {
        let message = format!("{} has an account already", quoted(&name));
        let set_password = Remedy::command("user password", &["NAME"]);
        let set_role = Remedy::command("user role", &["NAME", "ROLE"]);
        let hint = Hint::new("change its password", set_password).or("or its role", set_role);
        return Err(Problem::new(ProblemKind::Exists, message).hint(hint).into());
    }
    Ok(name)
}

pub fn require_account(catalog: &Catalog, name: &str) -> Result<Account> {
    let account = catalog.read(Audience::Staff)?.account(&normalize(name))?;
    account.ok_or_else(|| {
        account_error(
            format!("there is no account {}", quoted(name)),
            Hint::new("list the accounts", Remedy::command("user list", &[])),
        )
    })
}

/// Returns the role for a new account. The first account is an administrator.
pub fn default_role(reader: &Reader) -> Result<Role> {
    if reader.accounts()?.is_empty() {
        Ok(Role::Admin)
    } else {
        Ok(Role::Cataloguer)
    }
}

pub fn hash_password(password: &str) -> Result<String> {
    let password = normalize(password);
    if password.chars().count() < MIN_PASSWORD_LENGTH {
        let message = format!("the password has fewer than {MIN_PASSWORD_LENGTH} characters");
        let hint = "a few unrelated words make a good one";
        return Err(account_error(message, hint));
    }
    match Argon2::default().hash_password(password.as_bytes()) {
        Ok(hash) => Ok(hash.to_string()),
        Err(cause) => {
            let message = format!("the password cannot be kept: {cause}");
            Err(account_error(message, "try another"))
        }
    }
}

/// Returns the account if the password is correct.
///
/// With no account, a dummy hash is checked, so that timing does not reveal which names exist.
pub fn authenticate(account: Option<Account>, password: &str) -> Option<Account> {
    static DUMMY_HASH: LazyLock<String> =
        LazyLock::new(|| hash_password("of no account").unwrap_or_default());
    // Computed here in either case, so that the first login takes equally long for any name.
    let dummy_hash = DUMMY_HASH.as_str();
    let stored_hash = match &account {
        Some(account) => account.password_hash.as_str(),
        None => dummy_hash,
    };
    let hash = PasswordHash::new(stored_hash).ok()?;
    let is_correct = Argon2::default()
        .verify_password(normalize(password).as_bytes(), &hash)
        .is_ok();
    if is_correct { account } else { None }
}
