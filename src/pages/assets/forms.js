// Enhances the staff forms: adding and reordering lines, and printing.

/**
 * Handles clicks on elements that match the selector, including elements added later.
 * @param {string} selector
 * @param {(element: HTMLElement, event: MouseEvent) => void} handler
 */
function onClick(selector, handler) {
  document.addEventListener("click", (event) => {
    const element = event.target instanceof Element && event.target.closest(selector);
    if (element instanceof HTMLElement) handler(element, event);
  });
}

/**
 * Appends an empty copy of a group's last line.
 * @param {Element} group
 */
function addLine(group) {
  const last = /** @type {Element} */ (group.querySelector(".line:last-child"));
  const line = /** @type {Element} */ (last.cloneNode(true));
  // The copy is a new value, so it must not refer to the stored value of the copied line.
  line.querySelector(".stored")?.remove();
  line.querySelector(".mark")?.removeAttribute("hidden");
  const inputs = /** @type {NodeListOf<HTMLInputElement>} */ (
    line.querySelectorAll("input:not([type=hidden]), textarea, output")
  );
  for (const input of inputs) {
    if (input.type === "checkbox") input.checked = false;
    else input.value = "";
  }
  last.after(line);
  inputs[0].focus();
  return line;
}

onClick("[data-more]", (button) => addLine(/** @type {Element} */ (button.closest("fieldset"))));

/**
 * Puts a text in a field: in the line whose text `isReplaced` accepts, or else in a blank or new line.
 * @param {string} field
 * @param {string} text
 * @param {(text: string) => boolean} isReplaced
 */
function fillField(field, text, isReplaced) {
  const owner = document.querySelector(`[name=field] [value="${field}"], [name=field][value="${field}"]`);
  // The form that changes many records has one field and one text.
  const group = owner?.closest("fieldset") ?? owner?.closest("form");
  if (!group) return;
  const lines = group instanceof HTMLFormElement ? [] : [...group.querySelectorAll(".line")];
  const texts = lines.map((line) => line.querySelector("textarea")?.value ?? "");
  const line = lines.length
    ? (lines[texts.findIndex(isReplaced)] ?? lines[texts.indexOf("")] ?? addLine(group))
    : group;
  const [fieldInput, textInput] = /** @type {NodeListOf<HTMLInputElement>} */ (
    line.querySelectorAll("[name=field], [name=text]")
  );
  fieldInput.value = field;
  textInput.value = text;
  textInput.dispatchEvent(new Event("input", { bubbles: true }));
  return textInput;
}

onClick("[data-offer]", ({ dataset }) => fillField(dataset.field ?? "", dataset.offer ?? "", () => false)?.focus());

document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLSelectElement && target.matches("[data-rights]") && target.value)) return;
  const statements = [...target.options].map((option) => option.value).filter(Boolean);
  fillField("rights", target.value, (text) => statements.includes(text));
});

onClick("[data-untick]", ({ dataset }) => {
  for (const box of document.getElementsByName(dataset.untick ?? "")) {
    if (box instanceof HTMLInputElement) box.checked = false;
  }
});

onClick("[data-move]", (button) => {
  const line = /** @type {Element} */ (button.closest("li, .movable"));
  const isUp = button.dataset.move === "up";
  const neighbour = isUp ? line.previousElementSibling : line.nextElementSibling;
  // Move the neighbour instead of the line, so that the button keeps the focus.
  if (neighbour?.tagName === line.tagName) {
    line.insertAdjacentElement(isUp ? "afterend" : "beforebegin", neighbour);
  }
  button.scrollIntoView({ block: "nearest" });
});

for (const list of document.querySelectorAll(".sortable")) {
  /** @type {(event: Event) => Element | null} */
  const targetLine = ({ target }) => (target instanceof Element ? target.closest("li") : null);
  /** @type {Element | null} */
  let dragged = null;
  list.addEventListener("dragstart", (event) => {
    dragged = targetLine(event);
  });
  list.addEventListener("dragend", () => {
    dragged = null;
  });
  list.addEventListener("drop", (event) => event.preventDefault());
  list.addEventListener("dragover", (event) => {
    const line = targetLine(event);
    if (!dragged || !line) return;
    event.preventDefault();
    const isBelow = dragged.compareDocumentPosition(line) & Node.DOCUMENT_POSITION_FOLLOWING;
    if (line !== dragged) line.insertAdjacentElement(isBelow ? "afterend" : "beforebegin", dragged);
  });
}

/** @param {HTMLFormElement} form */
function formParameters(form) {
  return new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
}

// The server renders the form again for the other kind, with everything that was typed. It replaces
// this one in place, because Back cannot return to a page that was posted.
onClick("a[data-kind]", async (tab, event) => {
  const form = /** @type {HTMLFormElement} */ (document.querySelector("form.editor"));
  event.preventDefault();
  const response = await fetch(`/new?switch=${tab.dataset.kind}`, { method: "POST", body: formParameters(form) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const main = page.querySelector("form.editor")?.closest("main");
  if (!main) {
    alert("The form could not be changed. You may need to log in again, in another tab.");
    return;
  }
  document.querySelector("main")?.replaceWith(main);
  document.title = page.title;
  history.replaceState(null, "", tab.getAttribute("href"));
  /** @type {HTMLElement} */ (main.querySelector("a[data-kind][aria-current]")).focus();
});

// A link to another scan folder carries the record that has been typed so far.
onClick("a[data-folder]", (link) => {
  const url = new URL(link.getAttribute("href") ?? "", location.href);
  const form = /** @type {HTMLFormElement} */ (link.closest("form"));
  const typed = [form, ...document.forms].map((other) => new FormData(other).get("of"));
  url.searchParams.set("of", String(typed.find(Boolean) ?? ""));
  link.setAttribute("href", url.href);
});

// A barcode scanner types over the previous code.
for (const input of document.querySelectorAll("input")) {
  if (input.hasAttribute("data-select")) input.select();
}

/** @param {string} url */
function printPage(url) {
  const printout = window.open(url);
  printout?.addEventListener("load", () => printout.print());
}

onClick("a[data-print]", (link, event) => {
  event.preventDefault();
  printPage(link.getAttribute("href") ?? "");
});

onClick("form[data-print] button", (button, event) => {
  const form = /** @type {HTMLFormElement} */ (button.closest("form"));
  event.preventDefault();
  printPage(`${form.action}?${formParameters(form)}`);
});
