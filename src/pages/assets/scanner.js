// Sends the desk's scans one after another without leaving the page, so that none is lost while a
// page loads.

const codeInput = /** @type {HTMLInputElement} */ (document.querySelector("form.desk input[name=code]"));
let sending = Promise.resolve();
let waitingScans = 0;

/**
 * @param {string} code
 * @param {boolean} keepsErrors Whether the user has had no time to read the last result.
 */
async function sendScan(code, keepsErrors) {
  const form = /** @type {HTMLFormElement} */ (codeInput.form);
  const body = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)]));
  body.set("code", code);
  const response = await fetch(form.action, { method: "POST", body });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  const freshInput = fresh?.querySelector("form.desk input[name=code]");
  if (!fresh || !freshInput) throw new Error(response.statusText);

  const errors = keepsErrors ? document.querySelectorAll("main > .notice.error") : [];
  history.replaceState(null, "", response.url);
  document.querySelector("main")?.replaceChildren(...errors, ...fresh.children);
  freshInput.replaceWith(codeInput);
  codeInput.focus();
}

/** @param {string} code */
function showUnsentScan(code) {
  const notice = Object.assign(document.createElement("div"), { className: "notice error", role: "alert" });
  notice.textContent = `The server did not confirm the scan of ${code}. Reload the page, and scan it again.`;
  document.querySelector("main")?.prepend(notice);
}

document.addEventListener(
  "submit",
  (event) => {
    if (event.target !== codeInput.form) return;
    event.preventDefault();
    event.stopPropagation();
    const code = codeInput.value;
    const keepsErrors = waitingScans++ > 0;
    codeInput.value = "";
    sending = sending
      .then(() => sendScan(code, keepsErrors))
      .catch(() => showUnsentScan(code))
      .finally(() => waitingScans--);
  },
  true,
);
