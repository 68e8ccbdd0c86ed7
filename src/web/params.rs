//! A query string or a form, in its order.

#[derive(Clone, Default)]
pub struct FormParams(pub Vec<(String, String)>);

impl FormParams {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub fn encode(pairs: &[(&str, &str)]) -> String {
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish()
    }

    pub fn get_all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0
            .iter()
            .filter(move |(own, _)| own == name)
            .map(|(_, text)| text.as_str())
    }

    pub fn has(&self, name: &str) -> bool {
        self.get_all(name).next().is_some()
    }

    /// Empty if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.get_all(name).next().unwrap_or_default()
    }
}
