//! The `user` subcommands, which manage the accounts of the web interface.

use std::io::IsTerminal;
use std::path::Path;

use clap::{Args, Subcommand};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::print_stderr;
use crate::error::{Error, Result};
use crate::model::account::{Account, Role};
use crate::model::record::Audience;
use crate::store::Catalog;
use crate::tasks::accounts;

#[derive(Subcommand)]
pub enum UserCommand {
    /// Create an account. The password is asked for, or read from standard input
    Add {
        #[command(flatten)]
        account: AccountArgs,
        /// viewer, contributor, cataloguer or admin [default: admin for the first account, then cataloguer]
        #[arg(long, value_parser = parse_role)]
        role: Option<Role>,
    },
    /// Give an account a new password, which logs it out everywhere
    Password(AccountArgs),
    /// Change an account's role
    Role {
        #[command(flatten)]
        account: AccountArgs,
        /// viewer, contributor, cataloguer or admin
        #[arg(value_parser = parse_role)]
        role: Role,
    },
    /// Remove an account; history keeps its name
    Remove(AccountArgs),
    /// Show the accounts
    List,
}

#[derive(Args)]
pub struct AccountArgs {
    /// The name to log in with, which is also shown in history
    name: String,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

fn parse_role(text: &str) -> Result<Role, &'static str> {
    Role::parse(text).ok_or("write viewer, contributor, cataloguer or admin")
}

/// Prompts for a password, or reads one line of piped input. A password is never taken from an
/// argument, because other users of the computer could read it there.
fn read_password() -> Result<String> {
    let read_error = |cause| Error::reading(Path::new("the password"), &cause);
    let stdin = std::io::stdin();
    if !stdin.is_terminal() {
        return match stdin.lines().next() {
            Some(line) => line.map_err(read_error),
            None => Ok(String::new()),
        };
    }
    let password = rpassword::prompt_password("Password: ").map_err(read_error)?;
    let repeated = rpassword::prompt_password("The same again: ").map_err(read_error)?;
    if password != repeated {
        return Err(Error::usage(
            "the two passwords differ",
            "run the command again",
        ));
    }
    Ok(password)
}

impl UserCommand {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let mut catalog = context.open_catalog()?;
        match self {
            Self::Add { account, role } => account.add(context, &mut catalog, role)?,
            Self::Password(account) => account.set_password(context, &mut catalog)?,
            Self::Role { account, role } => account.set_role(context, &mut catalog, role)?,
            Self::Remove(account) => account.remove(context, &mut catalog)?,
            Self::List => list_accounts(context, &catalog)?,
        }
        Ok(CommandStatus::Success)
    }
}

impl AccountArgs {
    fn add(
        &self,
        context: &mut CommandContext,
        catalog: &mut Catalog,
        role: Option<Role>,
    ) -> Result<()> {
        let name = accounts::validate_new_name(&catalog.read(Audience::Staff)?, &self.name)?;
        let role = match role {
            Some(role) => role,
            None => accounts::default_role(&catalog.read(Audience::Staff)?)?,
        };
        let account = Account {
            name,
            role,
            password_hash: accounts::hash_password(&read_password()?)?,
        };
        self.save(catalog, &account)?;
        let message = "Added. The web interface now asks everyone to log in.";
        self.print_outcome(context, account, message)
    }

    fn set_password(&self, context: &mut CommandContext, catalog: &mut Catalog) -> Result<()> {
        let mut account = accounts::require_account(catalog, &self.name)?;
        account.password_hash = accounts::hash_password(&read_password()?)?;
        self.save(catalog, &account)?;
        self.print_outcome(context, account, "Changed.")
    }

    fn set_role(
        &self,
        context: &mut CommandContext,
        catalog: &mut Catalog,
        role: Role,
    ) -> Result<()> {
        let mut account = accounts::require_account(catalog, &self.name)?;
        account.role = role;
        self.save(catalog, &account)?;
        self.print_outcome(context, account, "Changed.")
    }

    fn remove(&self, context: &mut CommandContext, catalog: &mut Catalog) -> Result<()> {
        let account = accounts::require_account(catalog, &self.name)?;
        if !self.dry_run.dry_run {
            catalog.remove_account(&account.name)?;
        }
        self.print_outcome(context, account, "Removed.")
    }

    /// Stores the account, unless this is a dry run.
    fn save(&self, catalog: &mut Catalog, account: &Account) -> Result<()> {
        if !self.dry_run.dry_run {
            catalog.save_account(account)?;
        }
        Ok(())
    }

    fn print_outcome(
        &self,
        context: &mut CommandContext,
        account: Account,
        message: &str,
    ) -> Result<()> {
        print_accounts(context, &[account])?;
        context.flush()?;
        if self.dry_run.dry_run {
            print_stderr("Dry run: nothing was stored.");
        } else {
            print_stderr(message);
        }
        Ok(())
    }
}

fn list_accounts(context: &mut CommandContext, catalog: &Catalog) -> Result<()> {
    let accounts = catalog.read(Audience::Staff)?.accounts()?;
    if accounts.is_empty() {
        print_stderr("There are no accounts, so `vracat serve` is for this computer only.");
    }
    print_accounts(context, &accounts)
}

fn print_accounts(context: &mut CommandContext, accounts: &[Account]) -> Result<()> {
    if context.json {
        for account in accounts {
            let role = account.role.name();
            context.print_json(&serde_json::json!({ "name": account.name, "role": role }))?;
        }
        return Ok(());
    }
    let rows: Vec<_> = accounts
        .iter()
        .map(|account| [account.name.clone(), account.role.name().to_owned()])
        .collect();
    context.print_table("", &rows)
}
