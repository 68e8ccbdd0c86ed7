//! The parameters of a search, read from and written to a query string.

use super::types::FieldHeading;

const MAX_FACET_FILTERS: usize = 20;

#[derive(Clone, Default)]
pub struct SearchParams {
    pub query: String,
    /// The facet values that the user has selected.
    pub facet_filters: Vec<FieldHeading>,
    pub date_from: String,
    pub date_to: String,
    /// The name of a tab. If it is unknown or has no hits, the first tab with hits is shown.
    pub tab: String,
    pub sort: String,
    pub view: String,
    pub page: usize,
}

impl SearchParams {
    pub fn from_pairs(pairs: &[(String, String)]) -> Self {
        let facet_filters = pairs
            .iter()
            .filter(|(name, _)| name == "f")
            .filter_map(|(_, value)| value.split_once(':'))
            .take(MAX_FACET_FILTERS)
            .map(|(field, text)| FieldHeading {
                field: field.to_owned(),
                text: text.to_owned(),
            })
            .collect();
        Self {
            query: first_value(pairs, "q"),
            facet_filters,
            date_from: first_value(pairs, "from"),
            date_to: first_value(pairs, "to"),
            tab: first_value(pairs, "show"),
            sort: first_value(pairs, "sort"),
            view: first_value(pairs, "view"),
            page: first_value(pairs, "page").parse().unwrap_or(1),
        }
    }

    /// Returns the parameters that differ from their defaults.
    pub fn to_pairs(&self) -> Vec<(&'static str, String)> {
        let text_params = [
            ("q", &self.query),
            ("from", &self.date_from),
            ("to", &self.date_to),
            ("show", &self.tab),
            ("sort", &self.sort),
            ("view", &self.view),
        ];
        let mut pairs = Vec::new();
        for (name, value) in text_params {
            if !value.is_empty() {
                pairs.push((name, value.clone()));
            }
        }
        for FieldHeading { field, text } in &self.facet_filters {
            pairs.push(("f", format!("{field}:{text}")));
        }
        if self.page > 1 {
            pairs.push(("page", self.page.to_string()));
        }
        pairs
    }

    pub fn to_url(&self, path: &str) -> String {
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.to_pairs())
            .finish();
        format!("/{path}?{query}")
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

    /// Returns the URL of this search, reset to its first page and then modified by `change`.
    pub fn url_with(&self, change: impl FnOnce(&mut Self)) -> String {
        let mut changed = Self {
            page: 1,
            ..self.clone()
        };
        change(&mut changed);
        changed.to_url("search")
    }
}

/// Returns the trimmed value of the first parameter called `name`, or an empty string.
fn first_value(pairs: &[(String, String)], name: &str) -> String {
    match pairs.iter().find(|(key, _)| key == name) {
        Some((_, value)) => value.trim().to_owned(),
        None => String::new(),
    }
}
