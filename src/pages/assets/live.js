// Fetches content from the server after the page has loaded: suggestions, slow counts and the
// progress of a job.

/**
 * @param {string} path
 * @param {Record<string, string>} query
 */
async function fetchJson(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/**
 * Calls the handler when typing pauses in an input that matches the selector. Errors are ignored,
 * because the input works without the handler.
 * @param {string} selector
 * @param {(input: HTMLInputElement) => Promise<void>} handler
 */
function onTypingPause(selector, handler) {
  let timer = 0;
  for (const eventType of ["input", "focusin"]) {
    document.addEventListener(eventType, ({ target }) => {
      if (!(target instanceof HTMLInputElement && target.matches(selector))) return;
      clearTimeout(timer);
      timer = setTimeout(() => handler(target).catch(() => {}), 120);
    });
  }
}

/**
 * Returns the id or path of the collection that a form currently names.
 * @param {FormData} form
 */
function collectionInForm(form) {
  const parent = form.get("parent");
  if (parent) return String(parent);
  const codes = ["group", "sub_group", "series"].map((name) => form.get(name));
  return codes.filter(Boolean).join("/");
}

const suggestionList = document.createElement("datalist");
suggestionList.id = "suggestions";
document.body.append(suggestionList);

onTypingPause("[data-suggest]", async (input) => {
  const typed = input.value;
  const collection = collectionInForm(new FormData(input.form ?? undefined));
  const query = { for: input.dataset.suggest ?? "", q: typed, in: collection };
  /** @type {{text: string, about: string}[]} */
  const suggestions = await fetchJson("/api/suggest", query);
  if (input.value !== typed || input !== document.activeElement) return;
  document.querySelector('[list="suggestions"]')?.removeAttribute("list");
  suggestionList.replaceChildren(...suggestions.map(({ text, about }) => new Option(about, text)));
  input.setAttribute("list", "suggestions");
});

onTypingPause("[data-date]", async (input) => {
  const typed = input.value;
  const { reading } = await fetchJson("/api/date", { q: typed });
  const output = input.parentElement?.querySelector("output");
  if (output && input.value === typed) output.value = reading;
});

for (const placeholder of document.querySelectorAll("[data-later]")) {
  fetch(placeholder.getAttribute("data-later") ?? "")
    .then(async (response) => {
      if (!response.ok || response.redirected) throw new Error(response.statusText);
      placeholder.innerHTML = await response.text();
    })
    .catch(() => {
      if (placeholder.hasAttribute("data-optional")) return;
      placeholder.textContent = "This could not be counted. Reload the page, or narrow the search.";
    });
}

/**
 * Polls a job's page and copies its progress bar. Reloads once the job has finished.
 * @param {Element} progress
 */
async function pollJob(progress) {
  const response = await fetch(progress.getAttribute("data-watch") ?? "");
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const latest = page.getElementById("progress");
  if (!latest) return location.reload();
  progress.replaceChildren(...latest.childNodes);
  setTimeout(pollJob, 700, progress);
}

for (const progress of document.querySelectorAll("[data-watch]")) {
  setTimeout(pollJob, 300, progress);
}

// On a narrow screen, collapse the facets so that the results come first.
if (matchMedia("(max-width: 58rem)").matches) {
  document.querySelector("details.facets")?.removeAttribute("open");
}
