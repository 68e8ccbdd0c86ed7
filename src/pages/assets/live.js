// What a page asks the server for after it has loaded: suggestions, slow counts, and the progress of a job.

/**
 * @param {string} path
 * @param {Record<string, string>} query
 */
async function askServer(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/**
 * Does something once typing has paused in an input that fits the selector. A failure only means no help this time.
 * @param {string} selector
 * @param {(input: HTMLInputElement) => Promise<void>} work
 */
function whileTyping(selector, work) {
  let timer = 0;
  for (const kind of ["input", "focusin"]) {
    document.addEventListener(kind, ({ target }) => {
      if (!(target instanceof HTMLInputElement && target.matches(selector))) return;
      clearTimeout(timer);
      timer = setTimeout(() => work(target).catch(() => {}), 120);
    });
  }
}

const suggestions = document.body.appendChild(Object.assign(document.createElement("datalist"), { id: "suggestions" }));

whileTyping("[data-suggest]", async (input) => {
  const typed = input.value;
  const form = new FormData(input.form ?? undefined);
  const unit =
    form.get("parent") ||
    ["group", "sub_group", "series"]
      .map((name) => form.get(name))
      .filter(Boolean)
      .join("/");
  /** @type {{text: string, about: string}[]} */
  const found = await askServer("/api/suggest", { for: input.dataset.suggest ?? "", q: typed, in: String(unit) });
  if (input.value !== typed || input !== document.activeElement) return;
  document.querySelector('[list="suggestions"]')?.removeAttribute("list");
  suggestions.replaceChildren(...found.map(({ text, about }) => new Option(about, text)));
  input.setAttribute("list", "suggestions");
});

whileTyping("[data-date]", async (input) => {
  const typed = input.value;
  const { reading } = await askServer("/api/date", { q: typed });
  const output = input.parentElement?.querySelector("output");
  if (output && input.value === typed) output.value = reading;
});

for (const part of document.querySelectorAll("[data-later]")) {
  fetch(part.getAttribute("data-later") ?? "")
    .then(async (response) => {
      if (!response.ok || response.redirected) throw new Error(response.statusText);
      part.innerHTML = await response.text();
    })
    .catch(() => {
      part.textContent = "This could not be counted. Reload the page, or narrow the search.";
    });
}

/** @param {Element} progress */
async function watchJob(progress) {
  const response = await fetch(progress.getAttribute("data-watch") ?? "");
  const latest = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("progress");
  if (!latest) return location.reload();
  progress.replaceChildren(...latest.childNodes);
  setTimeout(watchJob, 700, progress);
}

for (const progress of document.querySelectorAll("[data-watch]")) setTimeout(watchJob, 300, progress);

// On a narrow screen the results come first.
if (matchMedia("(max-width: 58rem)").matches) document.querySelector("details.facets")?.removeAttribute("open");
