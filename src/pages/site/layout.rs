//! Renders the layout that every page shares, and builds the URLs of pages.

use maud::{DOCTYPE, Markup, html};
use uuid::Uuid;

use crate::model::account::Role;
use crate::model::container::ContainerKey;
use crate::model::exhibit::slug;
use crate::model::file::PreviewSize;
use crate::model::settings::Settings;
use crate::views::search::WITHOUT_IMAGES_TAB;
use crate::views::search_params::SearchParams;
use crate::views::types::FieldHeading;

/// The context for rendering a page: the site's settings, its URLs and the current user.
#[derive(Clone, Default)]
pub struct Site {
    pub settings: Settings,
    /// The absolute URL of the site's root, without a trailing slash.
    pub base_url: String,
    /// On a static site, the relative path from the page to the root. `None` on the server.
    pub relative_root: Option<String>,
    pub staff: Option<StaffUser>,
    pub has_accounts: bool,
    /// The token that a form sends back to prove that it came from this site.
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
    /// The first path segment of the menu item to highlight.
    pub nav_section: &'static str,
    pub head: Markup,
    pub body: Markup,
}

impl HtmlPage {
    pub fn new(title: &str, nav_section: &'static str, body: Markup) -> Self {
        Self {
            title: title.to_owned(),
            nav_section,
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

    pub fn absolute_url(&self, path: &str) -> String {
        format!("{}/{path}", self.base_url)
    }

    /// Returns the absolute URL of a page. On a static site, a page is a folder.
    pub fn permalink(&self, path: &str) -> String {
        let mut url = self.absolute_url(path);
        if self.is_static() && !path.is_empty() {
            url.push('/');
        }
        url
    }

    /// Returns the file that holds one page of a list, counted from 1. Links include the file name,
    /// so that they work on any web server and from a local disk.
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
        if self.is_static() {
            self.file_url(&Self::static_file_path(path, page))
        } else if page == 1 {
            self.file_url(path)
        } else {
            self.file_url(&format!("{path}?page={page}"))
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

    /// Returns the URL that lists the records under a heading. A static site cannot run a search,
    /// so it has such pages only for themes, subjects and decades.
    pub fn heading_url(&self, heading: &FieldHeading) -> Option<String> {
        let FieldHeading { field, text } = heading;
        if field == "theme" {
            Some(self.page_url(&format!("exhibits/{}", slug(text))))
        } else if !self.is_static() {
            let mut search = SearchParams::default().with_facet_filter(field, text);
            if field == "subject" || field == "decade" {
                search.tab = WITHOUT_IMAGES_TAB.to_owned();
            }
            Some(search.to_url("search"))
        } else if field == "subject" || field == "decade" {
            Some(self.page_url(&format!("{field}s/{}", slug(text))))
        } else {
            None
        }
    }

    /// Renders the hidden inputs that every POST form needs: the CSRF token, and a random value by
    /// which the server recognizes a double click.
    pub fn csrf_input(&self) -> Markup {
        html! {
            input type="hidden" name="token" value=(self.csrf_token);
            input type="hidden" name="submission" value=(Uuid::now_v7().simple());
        }
    }

    /// Returns the URL of the login page, which then returns to this page.
    pub fn login_url(&self) -> String {
        let query = form_urlencoded::Serializer::new(String::new())
            .append_pair("back", &self.current_url)
            .finish();
        format!("/login?{query}")
    }

    /// Renders a POST form that consists of one button.
    pub fn post_button(&self, action: &str, name: &str, value: &str, label: Markup) -> Markup {
        html! {
            form.inline method="post" action=(action) {
                (self.csrf_input())
                input type="hidden" name="back" value=(self.current_url);
                button name=(name) value=(value) { (label) }
            }
        }
    }

    /// Renders a complete HTML document. `notice` reports the result of the user's last action.
    pub fn render_page(&self, page: HtmlPage, notice: Markup) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title {
                        @if page.title != self.name() { (page.title) " · " }
                        (self.name())
                    }
                    link rel="icon" href=(self.file_url("assets/icon.svg"));
                    link rel="stylesheet" href=(self.file_url("assets/site.css"));
                    (self.script_tag("viewer.js"))
                    @if !self.is_static() {
                        link rel="stylesheet" href="/assets/desk.css";
                        (self.script_tag("live.js"))
                    }
                    @if self.staff.is_some() {
                        (self.script_tag("forms.js"))
                        (self.script_tag("uploads.js"))
                        script type="module" src="/assets/workbench.js" {}
                    }
                    (page.head)
                }
                body data-user=[self.staff.as_ref().map(|staff| &staff.name)] {
                    (self.banner(page.nav_section))
                    main #main { (notice) (page.body) }
                    footer { p { (self.postal_address()) } }
                }
            }
        }
    }

    fn script_tag(&self, name: &str) -> Markup {
        html! { script src=(self.file_url(&format!("assets/{name}"))) defer {} }
    }

    fn banner(&self, section: &str) -> Markup {
        html! {
            header.banner {
                a.skip href="#main" { "Skip to the content" }
                div.bar {
                    a.name href=(self.page_url("")) { (self.name()) }
                    @if section != "login" { (self.catalog_menu(section)) }
                }
                @if let Some(staff) = &self.staff { (self.staff_menu(staff, section)) }
            }
        }
    }

    fn catalog_menu(&self, section: &str) -> Markup {
        let item = |path: &str, label: &str| self.menu_item(path, label, section);
        html! {
            nav aria-label="Catalog" {
                ul {
                    (item("search", "Search"))
                    (item("browse", "Collections"))
                    (item("exhibits", "Exhibits"))
                    (item("names", "Names"))
                    (item("subjects", "Subjects"))
                    (item("decades", "Decades"))
                    @if self.has_accounts && self.staff.is_none() { li { a href=(self.login_url()) { "Log in" } } }
                }
            }
        }
    }

    fn staff_menu(&self, staff: &StaffUser, section: &str) -> Markup {
        let item = |path: &str, label: &str| self.menu_item(path, label, section);
        let pull_list_label = match staff.pull_list.len() {
            0 => "Pull list".to_owned(),
            count => format!("Pull list ({count})"),
        };
        html! {
            nav.staff-menu aria-label="Staff" {
                ul {
                    (item("dashboard", "Dashboard"))
                    (item("trace", "Trace"))
                    (item("pull-list", &pull_list_label))
                    @if self.has_role(Role::Contributor) {
                        (item("desk", "Desk"))
                        (item("new", "Add a record"))
                        (item("scans", "Record scans"))
                        (item("import", "Import"))
                    }
                    (item("tools", "Tools"))
                    @if self.has_role(Role::Admin) {
                        (item("accounts", "Accounts"))
                        (item("settings", "Settings"))
                    }
                    @if self.has_accounts {
                        li.who {
                            (staff.name) " "
                            (self.post_button("/logout", "leave", "", html! { "Log out" }))
                        }
                    }
                }
            }
        }
    }

    fn menu_item(&self, path: &str, label: &str, current_section: &str) -> Markup {
        let aria_current = (path == current_section).then_some("page");
        html! {
            li { a href=(self.page_url(path)) aria-current=[aria_current] { (label) } }
        }
    }

    fn postal_address(&self) -> String {
        let lines: Vec<&str> = ["repository.unit", "repository", "repository.address"]
            .into_iter()
            .filter_map(|name| self.settings.get(name))
            .flat_map(|text| text.split('|'))
            .map(str::trim)
            .collect();
        lines.join(" · ")
    }
}
