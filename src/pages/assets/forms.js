// Enhances the staff forms: adding and reordering lines, uploading dropped files, and printing.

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

onClick("[data-offer]", (button) => {
  const field = button.dataset.field ?? "";
  const group = document
    .querySelector(`[name=field] [value="${field}"], [name=field][value="${field}"]`)
    ?.closest("fieldset");
  if (!group) return;
  const lines = [...group.querySelectorAll(".line")];
  const blank = lines.find((line) => !line.querySelector("textarea")?.value);
  const [fieldInput, textInput] = /** @type {NodeListOf<HTMLInputElement>} */ (
    (blank ?? addLine(group)).querySelectorAll("[name]")
  );
  fieldInput.value = field;
  textInput.value = button.dataset.offer ?? "";
  textInput.focus();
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

/**
 * Uploads a form's files. Scans get a progress bar. Other forms respond with a page of their own,
 * so the browser submits them normally.
 * @param {HTMLFormElement} form
 * @param {HTMLInputElement} input
 */
function uploadFiles(form, input) {
  const size = [...(input.files ?? [])].reduce((sum, file) => sum + file.size, 0);
  const isTooLarge = size > Number(input.dataset.most);
  const tooLargeMessage = "That is more than can be sent at once. Choose fewer files.";
  input.setCustomValidity(isTooLarge ? tooLargeMessage : "");
  if (!form.reportValidity()) return;
  if (form.getAttribute("action") !== "/scans") return form.submit();
  const request = new XMLHttpRequest();
  const progressBar = document.createElement("progress");
  progressBar.ariaLabel = "Uploading";
  request.upload.addEventListener("progress", (event) => {
    progressBar.max = event.total;
    progressBar.value = event.loaded;
  });
  request.addEventListener("loadend", () => {
    if (request.status === 200) return location.assign(request.responseURL);
    progressBar.remove();
    input.disabled = false;
    const reason = request.response?.querySelector(".problems li")?.textContent;
    input.setCustomValidity(reason ?? "The upload was interrupted. Choose the files again.");
    input.reportValidity();
  });
  request.open("POST", form.action);
  request.responseType = "document";
  request.send(new FormData(form));
  input.disabled = true;
  input.after(progressBar);
}

for (const zone of document.querySelectorAll("label")) {
  const input = zone.querySelector("input");
  const form = input?.form;
  if (!zone.classList.contains("drop") || !form) continue;
  form.querySelector("button")?.remove();
  input.addEventListener("change", () => uploadFiles(form, input));
  // Files may be dropped anywhere on the page, because it has only one drop zone.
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
    uploadFiles(form, input);
  });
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
  const pairs = [...new FormData(form)].map(([name, value]) => [name, String(value)]);
  printPage(`${form.action}?${new URLSearchParams(pairs)}`);
});
