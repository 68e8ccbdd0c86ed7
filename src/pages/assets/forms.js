// Staff's forms: more lines, lines that move, files that are dropped, and printing.

/**
 * @param {string} selector
 * @param {(element: HTMLElement, event: MouseEvent) => void} work
 */
function onPress(selector, work) {
  document.addEventListener("click", (event) => {
    const element = event.target instanceof Element && event.target.closest(selector);
    if (element instanceof HTMLElement) work(element, event);
  });
}

/**
 * Adds an empty line to a group, like its last one.
 * @param {Element} group
 */
function addLine(group) {
  const last = /** @type {Element} */ (group.querySelector(".line:last-child"));
  const line = /** @type {Element} */ (last.cloneNode(true));
  // The new line is a new value, so it takes nothing from the stored value that it was copied from.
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

onPress("[data-more]", (button) => addLine(/** @type {Element} */ (button.closest("fieldset"))));

onPress("[data-offer]", (button) => {
  const field = button.dataset.field ?? "";
  const group = document
    .querySelector(`[name=field] [value="${field}"], [name=field][value="${field}"]`)
    ?.closest("fieldset");
  if (!group) return;
  const blank = [...group.querySelectorAll(".line")].find((line) => !line.querySelector("textarea")?.value);
  const [kind, text] = /** @type {NodeListOf<HTMLInputElement>} */ (
    (blank ?? addLine(group)).querySelectorAll("[name]")
  );
  [kind.value, text.value] = [field, button.dataset.offer ?? ""];
  text.focus();
});

onPress("[data-move]", (button) => {
  const line = /** @type {Element} */ (button.closest("li, .movable"));
  const isUp = button.dataset.move === "up";
  const other = isUp ? line.previousElementSibling : line.nextElementSibling;
  // The neighbour is what moves, so that the button keeps the focus.
  if (other?.tagName === line.tagName) line.insertAdjacentElement(isUp ? "afterend" : "beforebegin", other);
  button.scrollIntoView({ block: "nearest" });
});

for (const list of document.querySelectorAll(".sortable")) {
  /** @type {(event: Event) => Element | null} */
  const lineOf = ({ target }) => (target instanceof Element ? target.closest("li") : null);
  /** @type {Element | null} */
  let dragged = null;
  list.addEventListener("dragstart", (event) => {
    dragged = lineOf(event);
  });
  list.addEventListener("dragend", () => {
    dragged = null;
  });
  list.addEventListener("drop", (event) => event.preventDefault());
  list.addEventListener("dragover", (event) => {
    const line = lineOf(event);
    if (!dragged || !line) return;
    event.preventDefault();
    const isBelow = dragged.compareDocumentPosition(line) & Node.DOCUMENT_POSITION_FOLLOWING;
    if (line !== dragged) line.insertAdjacentElement(isBelow ? "afterend" : "beforebegin", dragged);
  });
}

/**
 * Sends a form's files with a bar of progress. An answer that is a page of its own is left to the browser.
 * @param {HTMLFormElement} form
 * @param {HTMLInputElement} input
 */
function sendFiles(form, input) {
  const size = [...(input.files ?? [])].reduce((sum, file) => sum + file.size, 0);
  const isTooLarge = size > Number(input.dataset.most);
  input.setCustomValidity(isTooLarge ? "That is more than can be sent at once. Choose fewer files." : "");
  if (!form.reportValidity()) return;
  if (form.getAttribute("action") !== "/scans") return form.submit();
  const request = new XMLHttpRequest();
  const bar = Object.assign(document.createElement("progress"), { ariaLabel: "Uploading" });
  request.upload.addEventListener("progress", ({ loaded, total }) => Object.assign(bar, { max: total, value: loaded }));
  request.addEventListener("loadend", () => {
    if (request.status === 200) return location.assign(request.responseURL);
    bar.remove();
    input.disabled = false;
    const reason = request.response?.querySelector(".problems li")?.textContent;
    input.setCustomValidity(reason ?? "The upload was broken off. Choose the files again.");
    input.reportValidity();
  });
  request.open("POST", form.action);
  request.responseType = "document";
  request.send(new FormData(form));
  input.disabled = true;
  input.after(bar);
}

for (const zone of document.querySelectorAll("label")) {
  const input = zone.querySelector("input");
  const form = input?.form;
  if (!zone.classList.contains("drop") || !form) continue;
  form.querySelector("button")?.remove();
  input.addEventListener("change", () => sendFiles(form, input));
  // Files may be dropped anywhere on the page, which has one such zone.
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    sendFiles(form, input);
  });
}

/** @param {string} address */
function printPage(address) {
  const printout = window.open(address);
  printout?.addEventListener("load", () => printout.print());
}

onPress("a[data-print]", (link, event) => {
  event.preventDefault();
  printPage(link.getAttribute("href") ?? "");
});

onPress("form[data-print] button", (button, event) => {
  const form = /** @type {HTMLFormElement} */ (button.closest("form"));
  event.preventDefault();
  printPage(
    `${form.action}?${new URLSearchParams([...new FormData(form)].map(([name, text]) => [name, String(text)]))}`,
  );
});
