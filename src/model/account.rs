//! User accounts for the web interface, and their roles.

/// What a user may do. Each role includes the permissions of the roles before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Viewer,
    Cataloguer,
    Admin,
}

impl Role {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace("cataloger", "cataloguer");
        [Self::Viewer, Self::Cataloguer, Self::Admin]
            .into_iter()
            .find(|role| role.name() == text)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Cataloguer => "cataloguer",
            Self::Admin => "admin",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    pub name: String,
    pub role: Role,
    /// The Argon2 hash of the password, including the salt and the cost parameters.
    pub password_hash: String,
}
