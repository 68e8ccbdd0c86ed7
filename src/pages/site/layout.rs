//! What stands around every page, and how pages address one another.

use maud::{DOCTYPE, Markup, html};
use uuid::Uuid;

use crate::model::account::Role;
use crate::model::container::ContainerKey;
use crate::model::exhibit::slug;
use crate::model::file::PreviewSize;
use crate::model::settings::Settings;
use crate::views::search_params::SearchParams;
use crate::views::types::FieldHeading;

/// Where a page is being shown, and to whom.
#[derive(Clone, Default)]
pub struct Site {
    pub settings: Settings,
    /// The whole address of its top, with no slash at the end.
    pub base_url: String,
    /// For a page that is a file, the way up from it to the top of the site.
    pub relative_root: Option<String>,
    pub staff: Option<StaffUser>,
    pub has_accounts: bool,
    /// What a form sends back to prove that it is ours.
    pub csrf_token: String,
    /// The page's own path and query.
    pub current_url: String,
}

#[derive(Clone)]
pub struct StaffUser {
    pub name: String,
    pub role: Role,
    pub pull_list: Vec<Uuid>,
}

#[derive(Default)]
pub struct HtmlPage {
    pub title: String,
    /// The first step of the address of its item in the menu.
    pub nav_section: &'static str,
    pub head: Markup,
    pub body: Markup,
}

impl HtmlPage {
    pub fn new(title: &str, section: &'static str, body: Markup) -> Self {
        Self {
            title: title.to_owned(),
            nav_section: section,
            head: Markup::default(),
            body,
        }
    }
}

impl Site {
    pub fn name(&self) -> &str {
        self.settings
            .get("repository.unit")
            .or(self.settings.get("repository"))
            .unwrap_or("Archive catalog")
    }

    pub fn is_static(&self) -> bool {
        self.relative_root.is_some()
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.staff.as_ref().is_some_and(|staff| staff.role >= role)
    }

    pub fn file_url(&self, path: &str) -> String {
        format!("{}{path}", self.relative_root.as_deref().unwrap_or("/"))
    }

    /// An address that leads here from anywhere.
    pub fn absolute_url(&self, path: &str) -> String {
        format!("{}/{path}", self.base_url)
    }

    /// The same for a page, which in a published site is a folder.
    pub fn permalink(&self, path: &str) -> String {
        self.absolute_url(path)
            + if self.is_static() && !path.is_empty() {
                "/"
            } else {
                ""
            }
    }

    /// The file that holds a page of a list, counted from 1. It is named in links, so that they work on any host and on a disk.
    pub fn static_file_path(path: &str, page: usize) -> String {
        let name = if page > 1 {
            format!("page-{page}.html")
        } else {
            "index.html".to_owned()
        };
        if path.is_empty() {
            name
        } else {
            format!("{path}/{name}")
        }
    }

    pub fn paged_url(&self, path: &str, page: usize) -> String {
        match page {
            _ if self.is_static() => self.file_url(&Self::static_file_path(path, page)),
            1 => self.file_url(path),
            _ => self.file_url(&format!("{path}?page={page}")),
        }
    }

    pub fn page_url(&self, path: &str) -> String {
        self.paged_url(path, 1)
    }

    pub fn record_url(&self, uuid: Uuid) -> String {
        self.page_url(&format!("records/{uuid}"))
    }

    pub fn container_url(&self, key: ContainerKey) -> String {
        self.page_url(&format!("containers/{}", key.0))
    }

    pub fn picture_url(&self, scan: Uuid, page: u32, size: PreviewSize) -> String {
        self.file_url(&size.path(scan, page))
    }

    /// The records under a heading. With no server to search, only some fields have a page for each.
    pub fn heading_url(&self, FieldHeading { field, text }: &FieldHeading) -> Option<String> {
        match field.as_str() {
            "theme" => Some(self.page_url(&format!("exhibits/{}", slug(text)))),
            "subject" | "decade" if self.is_static() => {
                Some(self.page_url(&format!("{field}s/{}", slug(text))))
            }
            _ if self.is_static() => None,
            _ => Some(
                SearchParams::default()
                    .with_facet_filter(field, text)
                    .to_url("search"),
            ),
        }
    }

    /// The hidden input that every form which changes something begins with.
    pub fn csrf_input(&self) -> Markup {
        html! { input type="hidden" name="token" value=(self.csrf_token); }
    }

    /// A form that is only a button.
    pub fn post_button(&self, action: &str, name: &str, value: &str, label: Markup) -> Markup {
        html! {
            form.inline method="post" action=(action) {
                (self.csrf_input())
                input type="hidden" name="back" value=(self.current_url);
                button name=(name) value=(value) { (label) }
            }
        }
    }

    /// `notice` is what came of the last thing that the visitor did.
    pub fn render_page(&self, page: HtmlPage, notice: Markup) -> Markup {
        let script =
            |name: &str| html! { script src=(self.file_url(&format!("assets/{name}"))) defer {} };
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { @if page.title != self.name() { (page.title) " · " } (self.name()) }
                    link rel="icon" href=(self.file_url("assets/icon.svg"));
                    link rel="stylesheet" href=(self.file_url("assets/site.css"));
                    (script("viewer.js"))
                    @if !self.is_static() {
                        link rel="stylesheet" href="/assets/desk.css";
                        (script("live.js"))
                    }
                    @if self.staff.is_some() { (script("forms.js")) }
                    (page.head)
                }
                body {
                    (self.banner(page.nav_section))
                    main #main { (notice) (page.body) }
                    footer { (self.contact()) }
                }
            }
        }
    }

    fn banner(&self, section: &str) -> Markup {
        let item = |path: &str, label: &str| {
            html! { li { a href=(self.page_url(path)) aria-current=[(path == section).then_some("page")] { (label) } } }
        };
        html! {
            header.banner {
                a.skip href="#main" { "Skip to the content" }
                div.bar {
                    a.name href=(self.page_url("")) { (self.name()) }
                    @if section != "login" {
                        nav aria-label="Catalog" { ul {
                            (item("search", "Search")) (item("browse", "Collections")) (item("exhibits", "Exhibits"))
                            (item("subjects", "Subjects")) (item("decades", "Decades"))
                            @if self.has_accounts && self.staff.is_none() { (item("login", "Log in")) }
                        } }
                    }
                }
                @if let Some(staff) = &self.staff {
                    nav.desk aria-label="Staff" { ul {
                        (item("dashboard", "Dashboard")) (item("trace", "Trace"))
                        (item("pull-list", &match staff.pull_list.len() {
                            0 => "Pull list".to_owned(),
                            count => format!("Pull list ({count})"),
                        }))
                        @if self.has_role(Role::Cataloguer) { (item("new", "Add a record")) (item("scans", "Record scans")) (item("import", "Import")) }
                        @if self.has_role(Role::Admin) { (item("settings", "Settings")) }
                        @if self.has_accounts { li.who { (staff.name) " " (self.post_button("/logout", "leave", "", html! { "Log out" })) } }
                    } }
                }
            }
        }
    }

    fn contact(&self) -> Markup {
        let lines = ["repository.unit", "repository", "repository.address"]
            .map(|name| self.settings.get(name));
        let lines: Vec<&str> = lines
            .into_iter()
            .flatten()
            .flat_map(|text| text.split('|'))
            .map(str::trim)
            .collect();
        html! { p { (lines.join(" · ")) } }
    }
}
