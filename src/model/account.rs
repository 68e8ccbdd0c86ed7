//! Who may use the web interface, and for what.

/// Each may do all that the one before may.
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
        ["viewer", "cataloguer", "admin"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    pub name: String,
    pub role: Role,
    /// Of its password, by Argon2, with the salt and the costs.
    pub password_hash: String,
}
