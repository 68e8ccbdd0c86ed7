// Counts the ticked records, and ticks a range with Shift.

/** @param {HTMLElement} bar */
function startSelection(bar) {
  const boxes = [...document.querySelectorAll("input")].filter((input) => input.matches(".select"));
  const all = /** @type {HTMLInputElement} */ (bar.querySelector("[name=all]"));
  const counter = /** @type {HTMLOutputElement} */ (bar.querySelector("output"));
  let lastTicked = 0;

  function showCount() {
    const count = boxes.filter((box) => box.checked).length;
    counter.value = count > 0 && !all.checked ? `${count} ticked` : "";
  }

  all.addEventListener("change", () => {
    for (const box of boxes) box.checked = all.checked;
    showCount();
  });
  for (const [index, box] of boxes.entries()) {
    box.addEventListener("click", (event) => {
      if (event.shiftKey) {
        const range = boxes.slice(Math.min(index, lastTicked), Math.max(index, lastTicked) + 1);
        for (const other of range) other.checked = box.checked;
      }
      lastTicked = index;
      all.checked = false;
      showCount();
    });
  }
  addEventListener("pageshow", showCount);
}

const selectionBar = document.getElementById("selection");
if (selectionBar) startSelection(selectionBar);
