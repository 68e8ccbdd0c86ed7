// Zooms a picture to single pixels. OpenSeadragon and the tiles are loaded at the first zoom, so that
// going from one picture to the next needs only its preview.

/** @typedef {import("openseadragon").Viewer} TileViewer */

const TILE_ZOOM_STEP = 2;
const TILE_PAN_STEP = 0.2;

/** @type {Promise<unknown> | undefined} */
let viewerScript;
/** @type {Map<HTMLElement, Promise<TileViewer>>} */
const tileViewers = new Map();
const zoomables = [...document.querySelectorAll("div")].filter((element) => element.matches(".zoomable[data-tiles]"));

function loadViewerScript() {
  viewerScript ??= new Promise((onload, onerror) => {
    // OpenSeadragon would add a style sheet that the content security policy forbids, unless it finds one.
    // Outside the HTML namespace, this element is no style sheet.
    const marker = document.createElementNS("urn:vracat", "style");
    marker.setAttribute("data-openseadragon-mobile-css", "");

    const script = Object.assign(document.createElement("script"), {
      src: "/assets/openseadragon.js",
      onload,
      onerror,
    });
    document.head.append(marker, script);
  });
  return viewerScript;
}

/**
 * @param {HTMLElement} zoomable
 * @returns {Promise<TileViewer>}
 */
async function openTileViewer(zoomable) {
  const stage = /** @type {HTMLElement} */ (zoomable.querySelector(".zoom-stage"));
  const status = /** @type {HTMLElement} */ (zoomable.querySelector(".zoom-bar p"));
  const facts = status.textContent;
  status.textContent = "Reading the scan…";
  const [response] = await Promise.all([fetch(zoomable.dataset.tiles ?? ""), loadViewerScript()]);
  const info = await response.json();
  status.textContent = info.error ? `It cannot be zoomed: ${info.error.message}.` : facts;
  if (info.error) throw new Error(info.error.message);

  const element = Object.assign(document.createElement("div"), { className: "tiles" });
  stage.append(element);
  /** @type {typeof import("openseadragon")} */
  const library = Reflect.get(window, "OpenSeadragon");
  const viewer = new library.Viewer({
    element,
    tileSources: { ...info, id: zoomable.dataset.tiles?.replace("/info.json", "") },
    drawer: "canvas",
    showNavigationControl: false,
    maxZoomPixelRatio: 4,
    animationTime: 0.2,
    tabIndex: -1,
  });
  // Keys are handled on the stage, for the preview and the tiles alike.
  viewer.addHandler("canvas-key", (event) => {
    event.preventDefaultAction = true;
  });
  viewer.addOnceHandler("tile-drawn", () => stage.classList.add("tiled"));
  viewer.addHandler("animation", () => followViewer(zoomable, viewer));
  await new Promise((resolve) => viewer.addOnceHandler("open", resolve));
  return viewer;
}

/**
 * Makes the other picture of a comparison show the part that the user is moving.
 * @param {HTMLElement} moved
 * @param {TileViewer} viewer
 */
async function followViewer(moved, viewer) {
  if (!moved.matches(":hover")) return;
  for (const other of zoomables.filter((zoomable) => zoomable !== moved)) {
    withTileViewer(other, ({ viewport }) => viewport.fitBounds(viewer.viewport.getBounds(true), true));
  }
}

/**
 * @param {HTMLElement} zoomable
 * @param {(viewer: TileViewer) => unknown} action
 */
function withTileViewer(zoomable, action) {
  const viewer = tileViewers.get(zoomable) ?? openTileViewer(zoomable);
  tileViewers.set(zoomable, viewer);
  viewer.then(action, () => tileViewers.delete(zoomable));
}

/** @type {Record<string, (viewer: TileViewer) => unknown>} */
const zoomActions = {
  in: ({ viewport }) => viewport.zoomBy(TILE_ZOOM_STEP).applyConstraints(),
  out: ({ viewport }) => viewport.zoomBy(1 / TILE_ZOOM_STEP).applyConstraints(),
  actual: ({ viewport }) => viewport.zoomTo(viewport.imageToViewportZoom(1 / devicePixelRatio)),
  fit: ({ viewport }) => viewport.goHome(),
};

onClick(".zoomable [data-zoom]", (button) => {
  for (const zoomable of zoomables) withTileViewer(zoomable, zoomActions[button.dataset.zoom ?? ""]);
});

/**
 * @param {HTMLElement} zoomable
 * @param {MouseEvent} event
 */
function zoomPreviewAt(zoomable, event) {
  if (tileViewers.has(zoomable)) return;
  event.preventDefault();
  withTileViewer(zoomable, ({ viewport, element }) => {
    const frame = element.getBoundingClientRect();
    const pixel = viewport.getContainerSize().clone();
    pixel.x = event.clientX - frame.left;
    pixel.y = event.clientY - frame.top;
    viewport.zoomBy(TILE_ZOOM_STEP, viewport.pointFromPixel(pixel)).applyConstraints();
  });
}

for (const zoomable of zoomables) {
  const stage = /** @type {HTMLElement} */ (zoomable.querySelector(".zoom-stage"));
  stage.addEventListener("click", (event) => zoomPreviewAt(zoomable, event));
  stage.addEventListener("wheel", (event) => event.deltaY < 0 && zoomPreviewAt(zoomable, event));
  stage.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!direction || !tileViewers.has(zoomable)) return;
    event.preventDefault();
    for (const each of zoomables) {
      withTileViewer(each, ({ viewport }) => {
        const offset = viewport.getBounds().getSize().times(TILE_PAN_STEP);
        offset.x *= direction[0];
        offset.y *= direction[1];
        viewport.panBy(offset).applyConstraints();
      });
    }
  });
}

onClick(".zoom-pages a", (link, event) => {
  event.preventDefault();
  const zoomable = /** @type {HTMLElement} */ (link.closest(".zoomable"));
  const stage = /** @type {HTMLElement} */ (zoomable.querySelector(".zoom-stage"));
  tileViewers.get(zoomable)?.then((viewer) => viewer.destroy());
  tileViewers.delete(zoomable);
  stage.querySelector(".tiles")?.remove();
  stage.classList.remove("tiled");
  stage.querySelector("img")?.setAttribute("src", link.getAttribute("href") ?? "");
  zoomable.dataset.tiles = link.dataset.tiles;
  zoomable.querySelector(".zoom-bar p")?.replaceChildren(link.dataset.facts ?? "");
  zoomable.querySelector("[aria-current]")?.removeAttribute("aria-current");
  link.setAttribute("aria-current", "true");
});

/** @type {Element | null} */
let focusBeforePicture = null;
document.addEventListener("keydown", (event) => {
  const stage = zoomables[0]?.querySelector(".zoom-stage");
  if (event.key !== "F2" || !(stage instanceof HTMLElement)) return;
  event.preventDefault();
  if (!zoomables[0].contains(document.activeElement)) {
    focusBeforePicture = document.activeElement;
    stage.focus();
  } else if (focusBeforePicture instanceof HTMLElement) {
    focusBeforePicture.focus();
  }
});
