//! The parameters of a search, read from and written to a query string.

use super::types::FieldHeading;

#[derive(Clone, Default)]
pub struct SearchParams {
    pub query: String,
    /// The values of facets that have been chosen.
    pub facet_filters: Vec<FieldHeading>,
    pub date_from: String,
    pub date_to: String,
    /// The name of a tab, or else the first of them that has any.
    pub tab: String,
    pub sort: String,
    pub view: String,
    pub page: usize,
}

impl SearchParams {
    pub fn from_pairs(pairs: &[(String, String)]) -> Self {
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
            query: text("q"),
            facet_filters: chosen
                .map(|(field, text)| FieldHeading {
                    field: field.to_owned(),
                    text: text.to_owned(),
                })
                .collect(),
            date_from: text("from"),
            date_to: text("to"),
            tab: text("show"),
            sort: text("sort"),
            view: text("view"),
            page: text("page").parse().unwrap_or(1),
        }
    }

    pub fn to_pairs(&self) -> Vec<(&'static str, String)> {
        let plain = [
            ("q", &self.query),
            ("from", &self.date_from),
            ("to", &self.date_to),
            ("show", &self.tab),
            ("sort", &self.sort),
            ("view", &self.view),
        ];
        let plain = plain
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(name, text)| (name, text.clone()));
        let chosen = self
            .facet_filters
            .iter()
            .map(|FieldHeading { field, text }| ("f", format!("{field}:{text}")));
        plain
            .chain(chosen)
            .chain((self.page > 1).then(|| ("page", self.page.to_string())))
            .collect()
    }

    pub fn to_url(&self, path: &str) -> String {
        format!(
            "/{path}?{}",
            form_urlencoded::Serializer::new(String::new())
                .extend_pairs(self.to_pairs())
                .finish()
        )
    }

    pub fn with_facet_filter(&self, field: &str, text: &str) -> Self {
        let mut narrower = Self {
            page: 1,
            ..self.clone()
        };
        narrower.facet_filters.push(FieldHeading {
            field: field.to_owned(),
            text: text.to_owned(),
        });
        narrower
    }

    /// The address of the first page of the same search, with a change.
    pub fn url_with(&self, change: impl FnOnce(&mut Self)) -> String {
        let mut other = Self {
            page: 1,
            ..self.clone()
        };
        change(&mut other);
        other.to_url("search")
    }
}
