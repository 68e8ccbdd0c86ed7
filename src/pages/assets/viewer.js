// Zooms and pans a record's picture, and turns its pages.

/** @param {HTMLElement} viewer */
function startViewer(viewer) {
  const MOST_ZOOM = 16;
  const stage = /** @type {HTMLElement} */ (viewer.querySelector(".stage"));
  const picture = /** @type {HTMLImageElement} */ (stage.querySelector("img"));
  const pages = [.../** @type {NodeListOf<HTMLAnchorElement>} */ (viewer.querySelectorAll(".strip a"))];
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();
  let [zoom, x, y, page] = [1, 0, 0, 0];

  /**
   * Zooms by a factor about a point, which is measured from the middle of the stage, and then moves.
   * @param {number} factor
   */
  function move(factor, about = [0, 0], by = [0, 0]) {
    const next = Math.min(MOST_ZOOM, Math.max(1, zoom * factor));
    /** @type {(offset: number, axis: number, size: number) => number} */
    const moved = (offset, axis, size) => {
      const most = (size * (next - 1)) / 2;
      return Math.min(most, Math.max(-most, about[axis] + ((offset - about[axis]) * next) / zoom + by[axis]));
    };
    [x, y, zoom] = [moved(x, 0, picture.offsetWidth), moved(y, 1, picture.offsetHeight), next];
    picture.style.transform = `translate(${x}px, ${y}px) scale(${zoom})`;
    stage.classList.toggle("zoomed", zoom > 1);
    if (zoom > 1 && picture.dataset.large) {
      picture.src = picture.dataset.large;
      delete picture.dataset.large;
    }
  }

  /** @param {number} to */
  function turn(to) {
    const link = pages[to];
    const [name, facts] = viewer.querySelectorAll(".caption p > *");
    if (!link) return;
    pages[page].removeAttribute("aria-current");
    link.setAttribute("aria-current", "true");
    link.scrollIntoView({ block: "nearest", inline: "nearest" });
    page = to;
    move(0);
    picture.src = link.dataset.preview ?? "";
    picture.dataset.large = link.href;
    name.setAttribute("href", link.dataset.record ?? "");
    name.textContent = link.querySelector("img")?.alt ?? "";
    facts.textContent = link.dataset.facts ?? "";
  }

  /** @param {{clientX: number, clientY: number}} event */
  function point({ clientX, clientY }) {
    const frame = stage.getBoundingClientRect();
    return [clientX - frame.left - frame.width / 2, clientY - frame.top - frame.height / 2];
  }

  /** @type {Record<string, () => unknown>} */
  const actions = {
    in: () => move(1.6),
    out: () => move(1 / 1.6),
    fit: () => move(0),
    full: () => (document.fullscreenElement ? document.exitFullscreen() : viewer.requestFullscreen()),
  };
  /** @type {Record<string, () => unknown>} */
  const keys = {
    "+": actions.in,
    "=": actions.in,
    "-": actions.out,
    0: actions.fit,
    ArrowLeft: () => (zoom > 1 ? move(1, [0, 0], [80, 0]) : turn(page - 1)),
    ArrowRight: () => (zoom > 1 ? move(1, [0, 0], [-80, 0]) : turn(page + 1)),
    ArrowUp: () => move(1, [0, 0], [0, 80]),
    ArrowDown: () => move(1, [0, 0], [0, -80]),
  };

  viewer.querySelector(".zoom")?.removeAttribute("hidden");
  for (const button of viewer.querySelectorAll("button")) {
    button.addEventListener("click", actions[button.dataset.zoom ?? ""]);
    button.hidden = button.dataset.zoom === "full" && !document.fullscreenEnabled;
  }
  for (const [at, link] of pages.entries()) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      turn(at);
    });
  }
  stage.addEventListener("keydown", (event) => {
    const isScrolling = zoom === 1 && ["ArrowUp", "ArrowDown"].includes(event.key);
    if (!keys[event.key] || isScrolling || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  // Until the picture is zoomed, the wheel scrolls the page.
  stage.addEventListener("wheel", (event) => {
    if (zoom === 1 && !event.ctrlKey) return;
    event.preventDefault();
    move(Math.exp(-event.deltaY / 300), point(event));
  });
  stage.addEventListener("dblclick", (event) => move(zoom > 1 ? 0 : 3, point(event)));
  stage.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event);
    stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  stage.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((own) => own !== event);
    /** @type {(own: PointerEvent) => number} */
    const span = (own) => (other && Math.hypot(own.clientX - other.clientX, own.clientY - other.clientY)) || 1;
    const by = other ? [0, 0] : [event.clientX - before.clientX, event.clientY - before.clientY];
    move(span(event) / span(before), point(other ?? event), by);
  });
}

for (const viewer of document.querySelectorAll("section")) {
  if (viewer.classList.contains("viewer")) startViewer(viewer);
}
