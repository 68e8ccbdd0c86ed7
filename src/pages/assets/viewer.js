// The image viewer on a record's page: zooming, panning and switching between pages.

const MAX_ZOOM = 16;
const ZOOM_STEP = 1.6;
const PAN_STEP = 80;

/**
 * @param {number} value
 * @param {number} min
 * @param {number} max
 */
function clamp(value, min, max) {
  return Math.min(max, Math.max(min, value));
}

/**
 * Returns the distance between two pointers. Never returns 0, so that it can be a divisor.
 * @param {PointerEvent} a
 * @param {PointerEvent} b
 */
function pointerDistance(a, b) {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;
}

/** @param {HTMLElement} viewer */
function startViewer(viewer) {
  const stage = /** @type {HTMLElement} */ (viewer.querySelector(".stage"));
  const picture = /** @type {HTMLImageElement} */ (stage.querySelector("img"));
  const pageLinks = [...viewer.querySelectorAll("a")].filter((link) => link.closest(".strip"));
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();
  let zoom = 1;
  let x = 0;
  let y = 0;
  let page = 0;

  /**
   * Zooms by a factor around `origin`, which is relative to the centre of the stage, and then pans.
   * A factor of 0 resets the view.
   * @param {number} factor
   */
  function zoomBy(factor, origin = [0, 0], pan = [0, 0]) {
    const newZoom = clamp(zoom * factor, 1, MAX_ZOOM);
    /** @type {(offset: number, axis: number, size: number) => number} */
    const newOffset = (offset, axis, size) => {
      const limit = (size * (newZoom - 1)) / 2;
      const zoomed = origin[axis] + ((offset - origin[axis]) * newZoom) / zoom;
      return clamp(zoomed + pan[axis], -limit, limit);
    };
    x = newOffset(x, 0, picture.offsetWidth);
    y = newOffset(y, 1, picture.offsetHeight);
    zoom = newZoom;
    picture.style.transform = `translate(${x}px, ${y}px) scale(${zoom})`;
    stage.classList.toggle("zoomed", zoom > 1);
    if (zoom > 1 && picture.dataset.large) {
      picture.src = picture.dataset.large;
      delete picture.dataset.large;
    }
  }

  /** @param {number[]} offset */
  function panBy(offset) {
    zoomBy(1, [0, 0], offset);
  }

  /** @param {number} index */
  function showPage(index) {
    const link = pageLinks[index];
    const [captionLink, captionFacts] = viewer.querySelectorAll(".caption p > *");
    if (!link) return;
    pageLinks[page].removeAttribute("aria-current");
    link.setAttribute("aria-current", "true");
    link.scrollIntoView({ block: "nearest", inline: "nearest" });
    page = index;
    zoomBy(0);
    picture.src = link.dataset.preview ?? "";
    picture.dataset.large = link.href;
    captionLink.setAttribute("href", link.dataset.record ?? "");
    captionLink.textContent = link.querySelector("img")?.alt ?? "";
    captionFacts.textContent = link.dataset.facts ?? "";
    const textLink = viewer.querySelector(".text-link");
    textLink?.setAttribute("href", link.dataset.text ?? "");
    textLink?.toggleAttribute("hidden", !link.dataset.text);
    document.querySelector("#transcribe")?.setAttribute("href", `${link.dataset.text}/edit`);
  }

  /**
   * Returns an event's position relative to the centre of the stage.
   * @param {{clientX: number, clientY: number}} event
   */
  function stagePoint({ clientX, clientY }) {
    const frame = stage.getBoundingClientRect();
    return [clientX - frame.left - frame.width / 2, clientY - frame.top - frame.height / 2];
  }

  function toggleFullscreen() {
    return document.fullscreenElement ? document.exitFullscreen() : viewer.requestFullscreen();
  }

  /** @type {Record<string, () => unknown>} */
  const actions = {
    in: () => zoomBy(ZOOM_STEP),
    out: () => zoomBy(1 / ZOOM_STEP),
    fit: () => zoomBy(0),
    full: toggleFullscreen,
  };
  /** @type {Record<string, () => unknown>} */
  const keyActions = {
    "+": actions.in,
    "=": actions.in,
    "-": actions.out,
    0: actions.fit,
    ArrowLeft: () => (zoom > 1 ? panBy([PAN_STEP, 0]) : showPage(page - 1)),
    ArrowRight: () => (zoom > 1 ? panBy([-PAN_STEP, 0]) : showPage(page + 1)),
    ArrowUp: () => panBy([0, PAN_STEP]),
    ArrowDown: () => panBy([0, -PAN_STEP]),
  };

  viewer.querySelector(".zoom")?.removeAttribute("hidden");
  for (const button of viewer.querySelectorAll("button")) {
    button.addEventListener("click", actions[button.dataset.zoom ?? ""]);
    button.hidden = button.dataset.zoom === "full" && !document.fullscreenEnabled;
  }
  for (const [index, link] of pageLinks.entries()) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      showPage(index);
    });
  }
  stage.addEventListener("keydown", (event) => {
    const isScrolling = zoom === 1 && ["ArrowUp", "ArrowDown"].includes(event.key);
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
    if (!keyActions[event.key] || isScrolling || hasModifier) return;
    event.preventDefault();
    keyActions[event.key]();
  });
  // Until the picture is zoomed, the wheel scrolls the page.
  stage.addEventListener("wheel", (event) => {
    if (zoom === 1 && !event.ctrlKey) return;
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY / 300), stagePoint(event));
  });
  stage.addEventListener("dblclick", (event) => zoomBy(zoom > 1 ? 0 : 3, stagePoint(event)));
  stage.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event);
    stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  stage.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    // Two pointers pinch to zoom, and one drags to pan.
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      zoomBy(pointerDistance(event, other) / pointerDistance(before, other), stagePoint(other));
    } else {
      const pan = [event.clientX - before.clientX, event.clientY - before.clientY];
      panBy(pan);
    }
  });
}

for (const viewer of document.querySelectorAll("section")) {
  if (viewer.classList.contains("viewer")) startViewer(viewer);
}
