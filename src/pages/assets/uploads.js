// Sends files and folders as soon as they are dropped or chosen. Scans that are dropped during an
// upload wait their turn.

/** The server accepts 10,000 parts in one request. */
const MAX_FILES_PER_REQUEST = 5000;
const JOB_POLL_MILLISECONDS = 500;

/**
 * A file, with its path within the folder that was dropped.
 * @typedef {{file: File, path: string}} QueuedFile
 */

/** @param {Iterable<File>} files */
function withoutFolders(files) {
  return [...files].map((file) => ({ file, path: file.name }));
}

/**
 * Returns every file at or beneath a dropped entry, except hidden ones.
 * @param {FileSystemEntry} entry
 * @returns {Promise<QueuedFile[]>}
 */
async function readEntry(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) {
    const fileEntry = /** @type {FileSystemFileEntry} */ (entry);
    const file = await new Promise((resolve, reject) => fileEntry.file(resolve, reject));
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const files = [];
  for (;;) {
    // Each call returns only some of a folder's entries.
    const children = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (children.length === 0) return files;
    for (const child of children) files.push(...(await readEntry(child)));
  }
}

/** @param {DataTransfer} transfer */
async function readDrop(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry());
  if (!entries.some((entry) => entry?.isDirectory)) return withoutFolders(transfer.files);
  const lists = await Promise.all(entries.map((entry) => (entry ? readEntry(entry) : [])));
  return lists.flat();
}

class ScanUploader {
  /** @type {QueuedFile[]} */
  queue = [];
  isRunning = false;
  /** The page of the latest job, which also shows the results of the jobs before it. */
  jobUrl = "";
  progress = document.createElement("progress");
  status = document.createElement("span");

  /**
   * @param {HTMLFormElement} form
   * @param {HTMLInputElement} input
   */
  constructor(form, input) {
    this.form = form;
    this.input = input;
    this.maxBytes = Number(input.dataset.most);
    this.progress.ariaLabel = "Uploading";
    this.status.role = "status";
    input.after(this.status);
    addEventListener("beforeunload", (event) => {
      if (this.queue.length > 0) event.preventDefault();
    });
  }

  /** @param {QueuedFile[]} files */
  add(files) {
    const tooLarge = files.find(({ file }) => file.size > this.maxBytes);
    if (tooLarge) {
      this.status.textContent = `${tooLarge.path} is too large to upload, so none of these files was sent.`;
      return;
    }
    if (files.length === 0 || !this.confirmFolder(files)) return;
    this.queue = this.queue.concat(files);
    if (!this.isRunning) this.run();
  }

  /** @param {QueuedFile[]} files */
  confirmFolder(files) {
    const hasFolder = files.some(({ path }) => path.includes("/"));
    if (!hasFolder || !new FormData(this.form).get("of")) return true;
    return confirm(`Record all ${files.length} files in this folder as pages of one record?`);
  }

  async run() {
    this.isRunning = true;
    this.input.after(this.progress);
    try {
      while (this.queue.length > 0) {
        const files = this.nextFiles();
        this.status.textContent = "Uploading…";
        await this.send(files);
        this.queue.splice(0, files.length);
        this.status.textContent = "Recording…";
        while (this.queue.length === 0 && (await this.isJobRunning())) {
          await new Promise((resolve) => setTimeout(resolve, JOB_POLL_MILLISECONDS));
        }
      }
      location.assign(this.jobUrl);
    } catch (reason) {
      const names = this.queue.slice(0, 5).map(({ path }) => path);
      const more = this.queue.length > names.length ? ` and ${this.queue.length - names.length} more` : "";
      const unsent = names.length > 0 ? ` Not recorded: ${names.join(", ")}${more}.` : "";
      this.status.textContent = `${reason}${unsent}`;
      this.queue = [];
    }
    this.progress.remove();
    this.isRunning = false;
  }

  /** Returns as many of the waiting files as fit in one request. */
  nextFiles() {
    let bytes = 0;
    return this.queue.slice(0, MAX_FILES_PER_REQUEST).filter(({ file }) => {
      bytes += file.size;
      return bytes <= this.maxBytes;
    });
  }

  /** @param {QueuedFile[]} files */
  async send(files) {
    const body = new FormData(this.form);
    body.delete("file");
    body.append("keep_folders", "yes");
    body.append("after", this.jobUrl.split("/").pop() ?? "");
    for (const { file, path } of files) body.append("file", file, path);

    const request = new XMLHttpRequest();
    request.upload.addEventListener("progress", (event) => {
      this.progress.max = event.total;
      this.progress.value = event.loaded;
    });
    request.open("POST", this.form.action);
    request.responseType = "document";
    request.send(body);
    await new Promise((resolve) => request.addEventListener("loadend", resolve));
    if (request.status !== 200) {
      const problem = request.response?.querySelector(".problems li")?.textContent;
      throw problem ?? "The upload was interrupted.";
    }
    this.jobUrl = request.responseURL;
    this.progress.removeAttribute("value");
  }

  async isJobRunning() {
    const response = await fetch(this.jobUrl);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return page.getElementById("progress") !== null;
  }
}

/**
 * Submits a form that responds with a page of its own.
 * @param {HTMLFormElement} form
 * @param {HTMLInputElement} input
 * @param {QueuedFile[]} files
 */
function submitFiles(form, input, files) {
  const transfer = new DataTransfer();
  for (const { file } of files) transfer.items.add(file);
  input.files = transfer.files;
  const bytes = files.reduce((sum, { file }) => sum + file.size, 0);
  const isTooLarge = bytes > Number(input.dataset.most);
  input.setCustomValidity(isTooLarge ? "That is more than can be sent at once. Choose fewer files." : "");
  if (form.reportValidity()) form.submit();
}

/**
 * Returns the function that takes the files dropped on this page, which has at most one drop zone.
 * @returns {(files: QueuedFile[]) => void}
 */
function setUpDropZone() {
  const input = document.querySelector("label.drop input");
  if (!(input instanceof HTMLInputElement) || !input.form) {
    return () => alert("Nothing was recorded. Drop scans on Record scans, or on a record’s page.");
  }
  const form = input.form;
  form.querySelector("button")?.remove();
  const uploader = form.getAttribute("action") === "/scans" ? new ScanUploader(form, input) : null;
  /** @param {QueuedFile[]} files */
  const accept = (files) => {
    input.value = "";
    if (uploader) uploader.add(files);
    else submitFiles(form, input, files);
  };
  input.addEventListener("change", () => accept(withoutFolders(input.files ?? [])));
  return accept;
}

const acceptFiles = setUpDropZone();
const dropZone = document.querySelector("label.drop");

// Without these, the browser would leave the page to show a dropped file.
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  dropZone?.classList.add("over");
});
document.addEventListener("dragleave", () => dropZone?.classList.remove("over"));
document.addEventListener("drop", (event) => {
  dropZone?.classList.remove("over");
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  readDrop(event.dataTransfer).then(acceptFiles, () => alert("The folder could not be read."));
});

// The Trace page also takes a pasted picture and, on a tablet or phone, one from the camera.
const camera = document.querySelector(".camera input");
if (camera instanceof HTMLInputElement) {
  camera.parentElement?.toggleAttribute("hidden", !matchMedia("(pointer: coarse)").matches);
  camera.addEventListener("change", () => acceptFiles(withoutFolders(camera.files ?? [])));
  document.addEventListener("paste", (event) => {
    const files = event.clipboardData?.files ?? [];
    if (files.length > 0) acceptFiles(withoutFolders(files));
  });
}
