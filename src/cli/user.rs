//! `user`.

use std::io::IsTerminal;
use std::path::Path;

use clap::{Args, Subcommand};

use super::context::{Context, DryRun, Status};
use super::terminal::{aligned, say};
use crate::error::{Error, Result};
use crate::model::account::{Account, Role};
use crate::model::record::Audience;
use crate::tasks::accounts;

#[derive(Subcommand)]
pub enum User {
    /// Make an account. It asks for the password, or reads it from standard input
    Add {
        #[command(flatten)]
        named: Named,
        /// viewer, cataloguer or admin [default: admin for the first, and then cataloguer]
        #[arg(long, value_parser = role)]
        role: Option<Role>,
    },
    /// Give an account a new password, which ends its logins
    Password(Named),
    /// Give an account another role
    Role {
        #[command(flatten)]
        named: Named,
        /// viewer, cataloguer or admin
        #[arg(value_parser = role)]
        role: Role,
    },
    /// Remove an account; history keeps its name
    Remove(Named),
    /// Show the accounts
    List,
}

#[derive(Args)]
pub struct Named {
    /// What they log in with, and what history calls them
    name: String,
    #[command(flatten)]
    dry_run: DryRun,
}

fn role(text: &str) -> Result<Role, &'static str> {
    Role::parse(text).ok_or("write viewer, cataloguer or admin")
}

/// Never from an argument, which others on the computer could read.
fn password() -> Result<String> {
    let unread = |cause| Error::reading(Path::new("the password"), &cause);
    if !std::io::stdin().is_terminal() {
        return Ok(std::io::stdin()
            .lines()
            .next()
            .transpose()
            .map_err(unread)?
            .unwrap_or_default());
    }
    let first = rpassword::prompt_password("Password: ").map_err(unread)?;
    let is_sure = first == rpassword::prompt_password("The same again: ").map_err(unread)?;
    is_sure
        .then_some(first)
        .ok_or_else(|| Error::usage("the two passwords differ", "run the command again"))
}

fn print(context: &mut Context, accounts: &[Account]) -> Result<()> {
    if context.json {
        let object = |account: &Account| serde_json::json!({ "name": account.name, "role": account.role.name() });
        return accounts
            .iter()
            .try_for_each(|account| context.object(&object(account)));
    }
    let rows: Vec<_> = accounts
        .iter()
        .map(|account| [account.name.clone(), account.role.name().to_owned()])
        .collect();
    aligned(&rows)
        .iter()
        .try_for_each(|line| context.line(line))
}

impl User {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let mut catalog = context.open()?;
        let (named, account, done) = match &self {
            Self::List => {
                let accounts = catalog.read(Audience::Staff)?.accounts()?;
                if accounts.is_empty() {
                    say("There are no accounts, so `vracat serve` is for this computer only.");
                }
                return print(context, &accounts).map(|()| Status::Done);
            }
            Self::Add { named, role } => {
                let name = accounts::free_name(&catalog.read(Audience::Staff)?, &named.name)?;
                let role =
                    role.map_or_else(|| accounts::usual_role(&catalog.read(Audience::Staff)?), Ok)?;
                (
                    named,
                    Account {
                        name,
                        role,
                        hash: accounts::hash(&password()?)?,
                    },
                    "Added. The web interface now asks everyone to log in.",
                )
            }
            Self::Password(named) => {
                let account = accounts::require(&catalog, &named.name)?;
                (
                    named,
                    Account {
                        hash: accounts::hash(&password()?)?,
                        ..account
                    },
                    "Changed.",
                )
            }
            Self::Role { named, role } => (
                named,
                Account {
                    role: *role,
                    ..accounts::require(&catalog, &named.name)?
                },
                "Changed.",
            ),
            Self::Remove(named) => (named, accounts::require(&catalog, &named.name)?, "Removed."),
        };
        match self {
            _ if named.dry_run.dry_run => {}
            Self::Remove(_) => catalog.remove_account(&account.name)?,
            _ => catalog.put_account(&account)?,
        }
        print(context, &[account])?;
        context.flush()?;
        say(if named.dry_run.dry_run {
            "Dry run: nothing was stored."
        } else {
            done
        });
        Ok(Status::Done)
    }
}
