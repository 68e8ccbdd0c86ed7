//! `user`.

use std::io::IsTerminal;
use std::path::Path;

use clap::{Args, Subcommand};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::{align_columns, print_stderr};
use crate::error::{Error, Result};
use crate::model::account::{Account, Role};
use crate::model::record::Audience;
use crate::tasks::accounts;

#[derive(Subcommand)]
pub enum UserCommand {
    /// Make an account. It asks for the password, or reads it from standard input
    Add {
        #[command(flatten)]
        named: AccountArgs,
        /// viewer, cataloguer or admin [default: admin for the first, and then cataloguer]
        #[arg(long, value_parser = role)]
        role: Option<Role>,
    },
    /// Give an account a new password, which ends its logins
    Password(AccountArgs),
    /// Give an account another role
    Role {
        #[command(flatten)]
        named: AccountArgs,
        /// viewer, cataloguer or admin
        #[arg(value_parser = role)]
        role: Role,
    },
    /// Remove an account; history keeps its name
    Remove(AccountArgs),
    /// Show the accounts
    List,
}

#[derive(Args)]
pub struct AccountArgs {
    /// What they log in with, and what history calls them
    name: String,
    #[command(flatten)]
    dry_run: DryRunArgs,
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

fn print(context: &mut CommandContext, accounts: &[Account]) -> Result<()> {
    if context.json {
        let object = |account: &Account| serde_json::json!({ "name": account.name, "role": account.role.name() });
        return accounts
            .iter()
            .try_for_each(|account| context.print_json(&object(account)));
    }
    let rows: Vec<_> = accounts
        .iter()
        .map(|account| [account.name.clone(), account.role.name().to_owned()])
        .collect();
    align_columns(&rows)
        .iter()
        .try_for_each(|line| context.print_line(line))
}

impl UserCommand {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let mut catalog = context.open_catalog()?;
        let (named, account, done) = match &self {
            Self::List => {
                let accounts = catalog.read(Audience::Staff)?.accounts()?;
                if accounts.is_empty() {
                    print_stderr(
                        "There are no accounts, so `vracat serve` is for this computer only.",
                    );
                }
                return print(context, &accounts).map(|()| CommandStatus::Success);
            }
            Self::Add { named, role } => {
                let name =
                    accounts::validate_new_name(&catalog.read(Audience::Staff)?, &named.name)?;
                let role = role.map_or_else(
                    || accounts::default_role(&catalog.read(Audience::Staff)?),
                    Ok,
                )?;
                (
                    named,
                    Account {
                        name,
                        role,
                        password_hash: accounts::hash_password(&password()?)?,
                    },
                    "Added. The web interface now asks everyone to log in.",
                )
            }
            Self::Password(named) => {
                let account = accounts::require_account(&catalog, &named.name)?;
                (
                    named,
                    Account {
                        password_hash: accounts::hash_password(&password()?)?,
                        ..account
                    },
                    "Changed.",
                )
            }
            Self::Role { named, role } => (
                named,
                Account {
                    role: *role,
                    ..accounts::require_account(&catalog, &named.name)?
                },
                "Changed.",
            ),
            Self::Remove(named) => (
                named,
                accounts::require_account(&catalog, &named.name)?,
                "Removed.",
            ),
        };
        match self {
            _ if named.dry_run.dry_run => {}
            Self::Remove(_) => catalog.remove_account(&account.name)?,
            _ => catalog.save_account(&account)?,
        }
        print(context, &[account])?;
        context.flush()?;
        print_stderr(if named.dry_run.dry_run {
            "Dry run: nothing was stored."
        } else {
            done
        });
        Ok(CommandStatus::Success)
    }
}
