//! Starts the server on a free loopback port, and provides a client that acts like a browser.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use scraper::{ElementRef, Html, Selector};

use crate::workspace::{Workspace, split_args};

pub const PASSWORD: &str = "four plain words here";

pub struct TestServer {
    child: Child,
    pub address: String,
}

#[derive(Clone)]
pub struct TestClient {
    address: String,
    /// Sent with every request.
    pub headers: Vec<(String, String)>,
    pub csrf_token: String,
}

pub struct TestResponse {
    pub status: u16,
    raw_headers: String,
    pub body: Vec<u8>,
}

/// A form's inputs, in their order.
#[derive(Clone, Debug)]
pub struct HtmlForm {
    pub action: String,
    pub inputs: Vec<(String, String)>,
}

impl Workspace {
    pub fn serve(&self, flags: &str) -> TestServer {
        let mut command = self.command();
        let backups = if flags.contains("backup") {
            ""
        } else {
            "--keep-backups 0"
        };
        // A test can put a program of its own here, in place of the browser.
        command
            .env(
                "PATH",
                format!(
                    "{}:{}",
                    self.path("bin").display(),
                    std::env::var("PATH").unwrap()
                ),
            )
            .args(split_args(&format!(
                "serve --listen 127.0.0.1:0 {backups} {flags}"
            )))
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        TestServer {
            child,
            address: line
                .trim()
                .trim_start_matches("http://")
                .trim_end_matches('/')
                .to_owned(),
        }
    }

    /// Adds an account that is named after its role.
    pub fn add_user(&self, role: &str) {
        self.run_with_stdin(&format!("user add {role} --role {role}"), PASSWORD)
            .assert_success();
    }
}

impl TestServer {
    /// Returns a client that is not logged in: the local user if there are no accounts, and
    /// otherwise an anonymous visitor.
    pub fn client(&self) -> TestClient {
        let mut client = TestClient {
            address: self.address.clone(),
            headers: Vec::new(),
            csrf_token: String::new(),
        };
        client.csrf_token = client
            .token_on("/login")
            .or_else(|| client.token_on("/import"))
            .unwrap_or_default();
        client
    }

    pub fn log_in(&self, name: &str) -> TestClient {
        let mut client = self.client();
        let cookie = client
            .post("/login", &[("name", name), ("password", PASSWORD)])
            .assert_status(303)
            .header("set-cookie");
        client
            .headers
            .push(("Cookie".into(), cookie.split(';').next().unwrap().into()));
        client.csrf_token = client.token_on("/trace").unwrap_or_default();
        client
    }

    /// Stops the server with SIGINT, as Ctrl-C would.
    #[cfg(unix)]
    pub fn interrupt(mut self) {
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", self.child.id())])
            .status()
            .unwrap();
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for TestServer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl TestClient {
    fn token_on(&self, path: &str) -> Option<String> {
        self.get(path)
            .select_attributes("[name=token]", "value")
            .pop()
    }

    pub fn with_header(&self, name: &str, text: &str) -> Self {
        Self {
            headers: [self.headers.clone(), vec![(name.into(), text.into())]].concat(),
            ..self.clone()
        }
    }

    pub fn send(&self, method: &str, path: &str, mime: &str, body: &[u8]) -> TestResponse {
        let defaults = [
            ("Host", self.address.clone()),
            ("Content-Type", mime.into()),
            ("Content-Length", body.len().to_string()),
        ];
        let defaults = defaults
            .into_iter()
            .filter(|(name, _)| !self.headers.iter().any(|(key, _)| key == name));
        let headers = defaults
            .map(|(name, text)| (name.to_owned(), text))
            .chain(self.headers.clone());
        let headers: String = headers
            .map(|(name, text)| format!("{name}: {text}\r\n"))
            .collect();
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let mut raw_response = Vec::new();
        // A server that refuses a body may hang up before it has all been sent.
        let _ = stream.write_all(
            &[
                format!("{method} {path} HTTP/1.0\r\n{headers}\r\n").as_bytes(),
                body,
            ]
            .concat(),
        );
        let _ = stream.read_to_end(&mut raw_response);
        let end = raw_response
            .windows(4)
            .position(|bytes| bytes == b"\r\n\r\n")
            .unwrap();
        let head = String::from_utf8_lossy(&raw_response[..end]).into_owned();
        TestResponse {
            status: head[9..12].parse().unwrap(),
            raw_headers: head,
            body: raw_response.split_off(end + 4),
        }
    }

    pub fn get(&self, path: &str) -> TestResponse {
        self.send("GET", path, "text/plain", b"")
    }

    pub fn post(&self, path: &str, inputs: &[(&str, &str)]) -> TestResponse {
        let body = form_urlencoded::Serializer::new(String::new())
            .append_pair("token", &self.csrf_token)
            .extend_pairs(inputs)
            .finish();
        self.send(
            "POST",
            path,
            "application/x-www-form-urlencoded",
            body.as_bytes(),
        )
    }

    pub fn submit(&self, form: &HtmlForm) -> TestResponse {
        self.post(
            &form.action,
            &form
                .inputs
                .iter()
                .map(|(name, text)| (name.as_str(), text.as_str()))
                .collect::<Vec<_>>(),
        )
    }

    pub fn upload(
        &self,
        path: &str,
        inputs: &[(&str, &str)],
        files: &[(&str, &[u8])],
    ) -> TestResponse {
        let part = |disposition: String, bytes: &[u8]| {
            [
                format!("--cut\r\nContent-Disposition: form-data; {disposition}\r\n\r\n")
                    .as_bytes(),
                bytes,
                b"\r\n",
            ]
            .concat()
        };
        let token = [("token", self.csrf_token.as_str())];
        let inputs = token
            .iter()
            .chain(inputs)
            .map(|(name, text)| part(format!("name=\"{name}\""), text.as_bytes()));
        let files = files
            .iter()
            .map(|(name, bytes)| part(format!("name=\"file\"; filename=\"{name}\""), bytes));
        let body: Vec<u8> = inputs
            .chain(files)
            .flatten()
            .chain(*b"--cut--\r\n")
            .collect();
        self.send("POST", path, "multipart/form-data; boundary=cut", &body)
    }

    /// Fetches every page reachable from `starts`, and asserts that each exists. A search is
    /// narrowed only once.
    pub fn crawl(&self, starts: &[&str]) -> Vec<(String, TestResponse)> {
        let mut addresses = starts
            .iter()
            .map(|start| (*start).to_owned())
            .collect::<Vec<_>>();
        let mut pages = Vec::new();
        while let Some(address) = addresses.get(pages.len()).cloned() {
            let mut page = self.get(&address);
            if page.status == 303 {
                page = self.get(&page.header("location"));
            }
            assert_eq!(page.status, 200, "{address}");
            let links = ["href", "src", "data-large"]
                .into_iter()
                .flat_map(|name| page.select_attributes(&format!("[{name}]"), name));
            for link in links
                .map(|link| link.split('#').next().unwrap().to_owned())
                .filter(|link| link.starts_with('/'))
            {
                let is_narrower = address.starts_with("/search?") && link.starts_with("/search");
                if !is_narrower && !addresses.contains(&link) {
                    addresses.push(link);
                }
            }
            pages.push((address, page));
        }
        pages
    }

    /// Follows a redirect, and waits for any job on the target page to finish.
    #[track_caller]
    pub fn follow_redirect(&self, response: TestResponse) -> TestResponse {
        let address = response.assert_status(303).header("location");
        loop {
            let page = self.get(&address);
            if page.select_texts("#progress").is_empty() {
                return page;
            }
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    }
}

impl TestResponse {
    #[track_caller]
    pub fn assert_status(self, status: u16) -> Self {
        assert_eq!(
            self.status,
            status,
            "{}\n{:?}",
            self.raw_headers,
            self.select_texts("main")
        );
        self
    }

    #[track_caller]
    pub fn assert_contains(self, text: &str) -> Self {
        let shown = self.select_texts("body").concat();
        assert!(shown.contains(text), "no {text:?} in: {shown}");
        self
    }

    pub fn header(&self, name: &str) -> String {
        self.raw_headers
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
            .unwrap_or_default()
            .to_owned()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    fn select_map<T>(&self, selector: &str, read: impl FnMut(ElementRef) -> Option<T>) -> Vec<T> {
        Html::parse_document(&self.text())
            .select(&Selector::parse(selector).unwrap())
            .filter_map(read)
            .collect()
    }

    pub fn select_texts(&self, selector: &str) -> Vec<String> {
        self.select_map(selector, |element| {
            Some(element.text().collect::<String>().trim().to_owned())
        })
    }

    pub fn select_attributes(&self, selector: &str, name: &str) -> Vec<String> {
        self.select_map(selector, |element| element.attr(name).map(String::from))
    }

    /// Reads a form as a browser would submit it unedited, with CRLF for each line break.
    pub fn form(&self, selector: &str) -> HtmlForm {
        let [chosen, any] =
            ["option[selected]", "option"].map(|option| Selector::parse(option).unwrap());
        let inputs = self.select_map(
            &format!("{selector} :is(input, select, textarea)"),
            |input| {
                let text = match (input.value().name(), input.attr("type")) {
                    ("textarea", _) => input.text().collect::<String>().replace('\n', "\r\n"),
                    ("select", _) => {
                        let option = input.select(&chosen).chain(input.select(&any)).next()?;
                        option
                            .attr("value")
                            .map_or_else(|| option.text().collect(), String::from)
                    }
                    (_, Some("checkbox")) => input
                        .attr("checked")
                        .map(|_| input.attr("value").unwrap_or("on"))?
                        .to_owned(),
                    _ => input.attr("value").unwrap_or_default().replace('\n', ""),
                };
                Some((input.attr("name")?.to_owned(), text))
            },
        );
        HtmlForm {
            action: self.select_attributes(selector, "action").remove(0),
            inputs,
        }
    }
}

impl HtmlForm {
    /// Sets the input called `name`, or else the first value of the field called `name`.
    #[track_caller]
    pub fn with_value(mut self, name: &str, text: &str) -> Self {
        let text_input_of_field = || {
            self.inputs
                .iter()
                .position(|(key, field)| key == "field" && field == name)
                .map(|index| index + 1)
        };
        match self
            .inputs
            .iter()
            .position(|(key, _)| key == name)
            .or_else(text_input_of_field)
        {
            Some(index) => text.clone_into(&mut self.inputs[index].1),
            None => self.inputs.push((name.to_owned(), text.to_owned())),
        }
        self
    }

    pub fn has_value(&self, text: &str) -> bool {
        self.inputs
            .iter()
            .any(|(name, value)| name != "base" && value == text)
    }
}
