// Presses the button, or follows the link, whose aria-keyshortcuts names the key that was typed.

/**
 * Returns a key press as aria-keyshortcuts writes it. A Mac's Command key counts as Control.
 * @param {KeyboardEvent} event
 */
function shortcutName(event) {
  const hasControl = event.ctrlKey || event.metaKey;
  // AltGr, which some keyboards need for [ and ], is reported as Control and Alt.
  if (event.getModifierState("AltGraph")) return event.key;
  const modifiers = [hasControl && "Control", event.altKey && "Alt", hasControl && event.shiftKey && "Shift"];
  return [...modifiers.filter(Boolean), event.key.length === 1 ? event.key.toUpperCase() : event.key].join("+");
}

/** @param {EventTarget | null} target */
function isTextInput(target) {
  return target instanceof Element && target.matches("input:not([type=checkbox], [type=file]), textarea, select");
}

/** Whether a key has already sent this page's form, or left the page. */
let isLeaving = false;
addEventListener("pageshow", () => {
  isLeaving = false;
});
document.addEventListener("submit", (event) => {
  isLeaving = !event.defaultPrevented;
});

document.addEventListener("keydown", (event) => {
  const name = shortcutName(event);
  if (event.defaultPrevented || (isTextInput(event.target) && !name.startsWith("Control+"))) return;
  // In a grid, a key is meant for the scan that has the focus.
  const tile = document.activeElement?.closest(".tile") ?? null;
  const control = [...document.querySelectorAll("[aria-keyshortcuts]")].find(
    (element) =>
      element.getAttribute("aria-keyshortcuts")?.split(" ").includes(name) && element.closest(".tile") === tile,
  );
  if (!(control instanceof HTMLElement)) return;
  event.preventDefault();
  // A key that is held down must not pass one scan after another.
  if (isLeaving || (event.repeat && control.matches("form button:not([type=button])"))) return;
  if (control instanceof HTMLInputElement) control.select();
  else control.click();
});

// Moves among the scans of a grid.
document.querySelector(".review-grid")?.addEventListener("keydown", (event) => {
  const tiles = [...document.querySelectorAll("li")].filter((item) => item.matches(".tile"));
  const index = tiles.findIndex((tile) => tile.contains(document.activeElement));
  const columns = tiles.filter((tile) => tile.offsetTop === tiles[0].offsetTop).length;
  const name = shortcutName(/** @type {KeyboardEvent} */ (event));
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[name];
  if (name === "X") tiles[index]?.querySelector("input")?.click();
  if (!step) return;
  event.preventDefault();
  tiles[index + step]?.querySelector("a")?.focus();
});

// Moves up and down the columns of the table view, and copies the cell above.
document.addEventListener("keydown", (event) => {
  const input = event.target;
  const cell = input instanceof HTMLInputElement ? input.closest(".cells td") : null;
  if (!(cell instanceof HTMLTableCellElement && input instanceof HTMLInputElement)) return;
  /** @type {(row: Element | null | undefined) => HTMLInputElement | null | undefined} */
  const inputIn = (row) => row?.children[cell.cellIndex].querySelector("input");
  const above = inputIn(cell.parentElement?.previousElementSibling);
  const name = shortcutName(event);
  if (name === "Enter") {
    event.preventDefault();
    (event.shiftKey ? above : inputIn(cell.parentElement?.nextElementSibling))?.select();
  } else if (name === "Control+D" && above) {
    event.preventDefault();
    // A cell has no mark of its own, so the copy would be public.
    if (above.hasAttribute("data-staff-only")) return alert("The text above is for staff only, so it is not copied.");
    input.value = above.value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }
});

document.addEventListener("keydown", (event) => {
  const input = event.target;
  if (!(input instanceof HTMLInputElement)) return;
  if (event.key === "Escape" && input.hasAttribute("aria-keyshortcuts")) input.blur();
  // An input may name the button that Enter presses, in place of its form's first.
  if (shortcutName(event) === "Enter" && input.dataset.enter) {
    event.preventDefault();
    /** @type {HTMLElement | null | undefined} */ (input.form?.querySelector(input.dataset.enter))?.click();
  }
});
