//! The parameters of a search, read from and written to a query string.

use super::types::Heading;

#[derive(Clone, Default)]
pub struct Asked {
    pub q: String,
    /// The values of facets that have been chosen.
    pub chosen: Vec<Heading>,
    pub from: String,
    pub to: String,
    /// The name of a tab, or else the first of them that has any.
    pub show: String,
    pub sort: String,
    pub view: String,
    pub page: usize,
}

impl Asked {
    pub fn read(pairs: &[(String, String)]) -> Self {
        let text = |name: &str| {
            pairs
                .iter()
                .find(|(own, _)| own == name)
                .map(|(_, text)| text.trim().to_owned())
                .unwrap_or_default()
        };
        let chosen = pairs
            .iter()
            .filter(|(name, _)| name == "f")
            .filter_map(|(_, text)| text.split_once(':'))
            .take(20);
        Self {
            q: text("q"),
            chosen: chosen
                .map(|(field, text)| Heading {
                    field: field.to_owned(),
                    text: text.to_owned(),
                })
                .collect(),
            from: text("from"),
            to: text("to"),
            show: text("show"),
            sort: text("sort"),
            view: text("view"),
            page: text("page").parse().unwrap_or(1),
        }
    }

    pub fn pairs(&self) -> Vec<(&'static str, String)> {
        let plain = [
            ("q", &self.q),
            ("from", &self.from),
            ("to", &self.to),
            ("show", &self.show),
            ("sort", &self.sort),
            ("view", &self.view),
        ];
        let plain = plain
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(name, text)| (name, text.clone()));
        let chosen = self
            .chosen
            .iter()
            .map(|Heading { field, text }| ("f", format!("{field}:{text}")));
        plain
            .chain(chosen)
            .chain((self.page > 1).then(|| ("page", self.page.to_string())))
            .collect()
    }

    pub fn address(&self, path: &str) -> String {
        format!(
            "/{path}?{}",
            form_urlencoded::Serializer::new(String::new())
                .extend_pairs(self.pairs())
                .finish()
        )
    }

    pub fn narrowed(&self, field: &str, text: &str) -> Self {
        let mut narrower = Self {
            page: 1,
            ..self.clone()
        };
        narrower.chosen.push(Heading {
            field: field.to_owned(),
            text: text.to_owned(),
        });
        narrower
    }

    /// The address of the first page of the same search, with a change.
    pub fn but(&self, change: impl FnOnce(&mut Self)) -> String {
        let mut other = Self {
            page: 1,
            ..self.clone()
        };
        change(&mut other);
        other.address("search")
    }
}
