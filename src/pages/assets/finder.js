// Searches a published site. Its index comes as scripts, which a browser loads even from a disk.

/** @type {Map<string, Record<string, any>>} */
const indexParts = new Map();

// Each file of the index calls this.
Object.assign(window, { indexPart: indexParts.set.bind(indexParts) });

/**
 * @param {string} name
 * @returns {Promise<Record<string, any>>}
 */
async function loadPart(name) {
  if (!indexParts.has(name)) {
    await new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src: `${name}.js`, onload, onerror }));
    });
  }
  return indexParts.get(name) ?? {};
}

/**
 * The same words that `searchable` gives in `model/text.rs`.
 * @param {string} text
 */
function wordsOf(text) {
  /** @type {Record<string, string>} */
  const plain = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th", ς: "σ" };
  const unspaced = /[\u{e01}-\u{e4e}\u{3041}-\u{30fa}\u{30fc}-\u{30ff}\u{3400}-\u{9fff}\u{20000}-\u{3ffff}]/gu;
  const unaccented = text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  const letters = [...unaccented.normalize("NFC").toLowerCase()].map((letter) => plain[letter] ?? letter);
  return (
    letters
      .join("")
      .replace(unspaced, " $& ")
      .match(/[\p{Alphabetic}\p{N}\p{M}]+/gu) ?? []
  );
}

/**
 * The records that have a word, each with 1 if that is in its title.
 * @param {string} word
 * @param {boolean} isStart
 * @param {number} shards
 */
async function recordsWith(word, isStart, shards) {
  const [first, second = 0] = [...word].map((letter) => letter.codePointAt(0) ?? 0);
  const shard = await loadPart(`words-${(first * 131 + second) % shards}`);
  /** @type {Map<number, number>} */
  const found = new Map();
  for (const [own, entries] of Object.entries(shard)) {
    if (own !== word && !(isStart && second && own.startsWith(word))) continue;
    for (const entry of entries) found.set(entry >> 1, (found.get(entry >> 1) ?? 0) | (entry & 1));
  }
  return found;
}

/**
 * The records that have every word of some lists, each with its score.
 * @param {Map<number, number>[]} lists
 */
function inAll([first = new Map(), ...rest]) {
  const common = [...first].filter(([key]) => rest.every((list) => list.has(key)));
  return new Map(common.map(([key, score]) => [key, rest.reduce((sum, list) => sum + (list.get(key) ?? 0), score)]));
}

/**
 * @param {string} query
 * @param {number} shards
 */
async function findRecords(query, shards) {
  /** @type {(terms: string[]) => Promise<Map<number, number>[]>} */
  const lookUp = (terms) => {
    /** @type {(term: string) => Promise<Map<number, number>>} */
    const lookUpOne = async (term) => {
      const words = wordsOf(term);
      const lists = words.map((word, at) => recordsWith(word, term.endsWith("*") && at === words.length - 1, shards));
      return inAll(await Promise.all(lists));
    };
    return Promise.all(terms.filter((term) => wordsOf(term).length > 0).map(lookUpOne));
  };
  const terms = query.split(/\s+/);
  const found = inAll(await lookUp(terms.filter((term) => !term.startsWith("-"))));
  const unwanted = await lookUp(terms.filter((term) => term.startsWith("-")));
  const kept = [...found].filter(([key]) => !unwanted.some((list) => list.has(key)));
  return kept.sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([key]) => key);
}

/** @param {HTMLElement} section */
async function startFinder(section) {
  const AT_ONCE = 24;
  const [status, list, more] = /** @type {NodeListOf<HTMLElement>} */ (
    section.querySelectorAll("[role=status], ul, button")
  );
  const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
  document.querySelector("[name=q]")?.setAttribute("value", query);
  if (!query) return;
  const fail = () => status.replaceChildren("The index could not be loaded. Reload the page.");
  const keys = await findRecords(query, Number(section.dataset.shards)).catch(fail);
  if (!keys) return;
  const summary = keys.length === 1 ? "1 record" : `${keys.length.toLocaleString("en")} records`;
  status.textContent = keys.length > 0 ? summary : "Nothing was found.";
  const showMore = async () => {
    /** @type {(key: number) => Promise<string | undefined>} */
    const card = async (key) => (await loadPart(`cards-${Math.floor(key / Number(section.dataset.cards))}`))[key];
    const cards = await Promise.all(keys.splice(0, AT_ONCE).map(card));
    const last = list.lastElementChild;
    list.insertAdjacentHTML("beforeend", cards.join(""));
    last?.nextElementSibling?.querySelector("a")?.focus();
    more.hidden = keys.length === 0;
  };
  more.addEventListener("click", () => showMore().catch(fail));
  await showMore().catch(fail);
}

startFinder(/** @type {HTMLElement} */ (document.getElementById("found")));
