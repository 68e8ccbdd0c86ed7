//! User accounts for the web interface, and their roles.

/// What a user may do. Each role includes the permissions of the roles before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Viewer,
    /// May add records and edit drafts.
    Contributor,
    Cataloguer,
    Admin,
}

impl Role {
    pub const ALL: [Self; 4] = [
        Self::Viewer,
        Self::Contributor,
        Self::Cataloguer,
        Self::Admin,
    ];

    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace("cataloger", "cataloguer");
        Self::ALL.into_iter().find(|role| role.name() == text)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Contributor => "contributor",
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
