// Keeps what is typed in a record's form or a table in the browser's storage until it is saved, so
// that it outlasts a stray click, an ended login and a restart. Also copies from the previous record.
//
// To bring text back, the form is posted for the server to render again. The server merges it with
// whatever others have changed since.

const DRAFT_PREFIX = `vracat-draft\n${document.body.dataset.user}\n`;
const SENT_DRAFT = "vracat-sent";
const DRAFT_LIFETIME_MS = 14 * 24 * 60 * 60 * 1000;
let hasUnsavedTyping = false;

function editor() {
  return /** @type {HTMLFormElement | null} */ (document.querySelector("form[data-draft]"));
}

/** @param {HTMLFormElement} form */
function draftKey(form) {
  return DRAFT_PREFIX + form.dataset.draft;
}

/** @param {HTMLFormElement} form */
function keepDraft(form) {
  hasUnsavedTyping = true;
  const inputs = formParameters(form);
  inputs.delete("token");
  inputs.delete("submission");
  localStorage.setItem(draftKey(form), JSON.stringify({ inputs: String(inputs), at: Date.now() }));
}

/**
 * Replaces the form, and any notice about it, with what the server renders for these inputs.
 * Returns the new form, or null if that failed.
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} inputs
 */
async function renderAgain(form, inputs) {
  inputs.set("token", String(new FormData(form).get("token")));
  inputs.delete("submission");
  form.inert = true;
  try {
    const response = await fetch(form.getAttribute("action") ?? "", { method: "POST", body: inputs });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const rendered = /** @type {HTMLFormElement | null} */ (page.querySelector("form[data-draft]"));
    if (!rendered) return null;
    const openDetails = [...form.querySelectorAll("details[open] > summary")].map((summary) => summary.textContent);
    for (const details of rendered.querySelectorAll("details")) {
      details.open ||= openDetails.includes(details.firstElementChild?.textContent ?? "");
    }
    form.replaceWith(...page.querySelectorAll(".notice.error"), rendered);
    keepDraft(rendered);
    return rendered;
  } catch {
    return null;
  } finally {
    form.inert = false;
  }
}

/** @param {Element | null} within */
function focusFirstInput(within) {
  const inputs = /** @type {HTMLElement[]} */ ([
    ...(within?.querySelectorAll("input:not([type=hidden]), textarea") ?? []),
  ]);
  const first = inputs[0] ?? within?.querySelector("select, button");
  first?.focus();
  if (first instanceof HTMLInputElement) first.select();
}

/**
 * @param {HTMLFormElement} form
 * @param {string} inputs
 */
async function restoreDraft(form, inputs) {
  const restored = await renderAgain(form, new URLSearchParams(`${inputs}&redisplay=`));
  if (!restored) return;
  const notice = Object.assign(document.createElement("p"), { className: "notice restored" });
  const discard = Object.assign(document.createElement("button"), { textContent: "Discard it" });
  discard.addEventListener("click", () => {
    discardDraft();
    location.reload();
  });
  notice.append("What you typed here earlier is back. It has not been saved. ", discard);
  restored.before(notice);
  focusFirstInput(restored);
}

function discardDraft() {
  const form = editor();
  if (form) localStorage.removeItem(draftKey(form));
  hasUnsavedTyping = false;
}

/** Removes the drafts that have been saved or are too old. */
function removeFinishedDrafts() {
  const sent = sessionStorage.getItem(SENT_DRAFT);
  sessionStorage.removeItem(SENT_DRAFT);
  // The page that follows a successful save reports it.
  if (sent && document.querySelector(".notice[role=status]")) localStorage.removeItem(sent);
  for (const key of Object.keys(localStorage).filter((key) => key.startsWith("vracat-draft"))) {
    if (Date.now() - JSON.parse(localStorage.getItem(key) ?? "{}").at > DRAFT_LIFETIME_MS) localStorage.removeItem(key);
  }
}

/** @param {string} what An element's name, "place", "collection" or "record". */
async function copyFromPrevious(what) {
  const form = editor();
  if (!form?.querySelector("[name=copy]")) return;
  const inputs = formParameters(form);
  inputs.set("copy", what);
  const rendered = await renderAgain(form, inputs);
  if (!rendered) alert("Nothing could be copied. You may need to log in again. What you typed is kept.");
  focusFirstInput(editor()?.querySelector(`[data-copy="${what}"]`) ?? editor());
}

onClick("button[name=copy]", (_, event) => {
  event.preventDefault();
  copyFromPrevious("record");
});
document.addEventListener("keydown", (event) => {
  const group = event.target instanceof Element && event.target.closest(".describing [data-copy]");
  if (!group || shortcutName(event) !== "Control+D") return;
  event.preventDefault();
  copyFromPrevious(group.getAttribute("data-copy") ?? "");
});

document.addEventListener("input", ({ target }) => {
  const form = editor();
  if (target instanceof Node && form?.contains(target)) keepDraft(form);
});
document.addEventListener("submit", (event) => {
  const form = editor();
  if (form && event.target === form) {
    sessionStorage.setItem(SENT_DRAFT, draftKey(form));
    hasUnsavedTyping = false;
  } else if (event.target instanceof Element && event.target.matches('[action="/logout"]')) {
    // The next person at this computer must not find what was typed.
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(DRAFT_PREFIX));
    if (keys.length > 0 && !confirm("Some of your typing has not been saved. Log out and discard it?")) {
      event.preventDefault();
      isLeaving = false;
      return;
    }
    for (const key of keys) localStorage.removeItem(key);
    sessionStorage.clear();
    hasUnsavedTyping = false;
  }
});
onClick("form[data-draft] .foot a", discardDraft);
addEventListener("beforeunload", (event) => {
  if (hasUnsavedTyping) event.preventDefault();
});

// A form with one long text asks before it is left. Its attribute says whether a save has just been refused.
for (const form of document.querySelectorAll("form[data-warn-unsaved]")) {
  hasUnsavedTyping = form.getAttribute("data-warn-unsaved") === "true";
  for (const name of ["input", "submit"]) {
    form.addEventListener(name, () => {
      hasUnsavedTyping = name === "input";
    });
  }
}

// A short form has nothing to merge, so its texts are simply kept for this tab until it is sent.
const keptInputs = /** @type {NodeListOf<HTMLInputElement>} */ (
  document.querySelectorAll("input[data-keep], [data-keep] :is(input:not([type]), textarea, select)")
);
for (const input of keptInputs) {
  const key = `${DRAFT_PREFIX}${location.pathname}${input.form?.getAttribute("action")}\n${input.name}`;
  input.value = sessionStorage.getItem(key) ?? input.value;
  input.addEventListener("input", () => sessionStorage.setItem(key, input.value));
  input.form?.addEventListener("submit", () => sessionStorage.removeItem(key));
}

function startEditor() {
  removeFinishedDrafts();
  const form = editor();
  const draft = form && localStorage.getItem(draftKey(form));
  // A form for a new record may have been filled in by the link that led to it.
  const isPrefilled = form?.dataset.draft === "new" && [...new URLSearchParams(location.search).keys()].length > 1;
  if (form?.hasAttribute("data-unsaved")) keepDraft(form);
  else if (form && draft && !isPrefilled) restoreDraft(form, JSON.parse(draft).inputs);
  else focusFirstInput(document.querySelector("form[data-focus]"));
}

startEditor();
