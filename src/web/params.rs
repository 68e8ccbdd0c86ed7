//! The name and value pairs of a query string or a form, in their original order.

#[derive(Clone, Default)]
pub struct FormParams(pub Vec<(String, String)>);

impl FormParams {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub fn get_all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0
            .iter()
            .filter(move |(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }

    pub fn has(&self, name: &str) -> bool {
        self.get_all(name).next().is_some()
    }

    /// Returns the first value with this name, or an empty string if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.get_all(name).next().unwrap_or_default()
    }
}
