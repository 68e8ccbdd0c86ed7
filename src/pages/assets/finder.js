// Searches a published static site, and highlights the words on a page of text. The index is stored as scripts, because a browser can load
// scripts even when the site is opened from a local disk.

const RESULTS_PER_PAGE = 24;

/** @type {Map<string, Record<string, any>>} */
const indexParts = new Map();

// Each index file calls `indexPart(name, data)`.
Object.assign(window, { indexPart: indexParts.set.bind(indexParts) });

/**
 * @param {string} name
 * @returns {Promise<Record<string, any>>}
 */
async function loadIndexPart(name) {
  if (!indexParts.has(name)) {
    await new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = `${name}.js`;
      script.onload = resolve;
      script.onerror = reject;
      document.head.append(script);
    });
  }
  return indexParts.get(name) ?? {};
}

/**
 * Splits text into folded words. Must match `fold_for_search` in `model/text.rs`.
 * @param {string} text
 */
function searchWords(text) {
  /** @type {Record<string, string>} */
  const folded = {
    ł: "l",
    ø: "o",
    đ: "d",
    ð: "d",
    ħ: "h",
    ı: "i",
    ß: "ss",
    æ: "ae",
    œ: "oe",
    þ: "th",
    ς: "σ",
  };
  // Thai, Japanese and Chinese are written without spaces, so each character is a word.
  const unspaced = /[\u{e01}-\u{e4e}\u{3041}-\u{30fa}\u{30fc}-\u{30ff}\u{3400}-\u{9fff}\u{20000}-\u{3ffff}]/gu;
  const unaccented = text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  const lowerCase = unaccented.normalize("NFC").toLowerCase();
  const letters = [...lowerCase].map((letter) => folded[letter] ?? letter);
  return (
    letters
      .join("")
      .replace(unspaced, " $& ")
      .match(/[\p{Alphabetic}\p{N}\p{M}]+/gu) ?? []
  );
}

/**
 * Removes a word's apostrophes, or the dots between initials. Must match `join_word` in
 * `model/query/word_forms.rs`.
 * @param {string} word
 */
function joinWord(word) {
  const isInitials = /^[^\p{L}\p{N}]*(\p{L}\.)+\p{L}[^\p{L}\p{N}]*$/u.test(word);
  return word.replace(isInitials ? /\./g : /['`´‘’\u02b9-\u02bf]/g, "");
}

const IRREGULAR_PLURALS = [
  ["man", "men"],
  ["child", "children"],
  ["person", "people"],
  ["foot", "feet"],
  ["goose", "geese"],
  ["mouse", "mice"],
  ["leaf", "leaves"],
  ["loaf", "loaves"],
  ["ife", "ives"],
  ["lf", "lves"],
  ["rf", "rves"],
  ["y", "ies"],
];

/**
 * Returns the possible singulars and plurals of a word. Must match `other_forms` in
 * `model/query/word_forms.rs`.
 * @param {string} word
 */
function otherForms(word) {
  if (!/^[a-z]{3,}$/.test(word) || /^(news?|the|and|his|its|was|has)$/.test(word)) return [];
  const forms = [];
  for (const [singular, plural] of IRREGULAR_PLURALS) {
    if (word.endsWith(singular)) forms.push(word.slice(0, -singular.length) + plural);
    else if (word.endsWith(plural)) forms.push(word.slice(0, -plural.length) + singular);
  }
  if (/(s|x|z|ch|sh|o)es$/.test(word)) forms.push(word.slice(0, -2));
  if (/(s|x|z|ch|sh|o)$/.test(word)) forms.push(`${word}es`);
  if (!word.endsWith("s")) forms.push(`${word}s`);
  else if (!word.endsWith("ss")) forms.push(word.slice(0, -1));
  return forms.filter((form) => form.length >= 3);
}

// Where in a record the index says that a word is. A higher number is that of a page's file.
const IN_TITLE = 0;
const IN_DESCRIPTION = 1;
const SNIPPET_CONTEXT = 9;

/**
 * Maps each record's number to where each of the words is in it.
 * @typedef {Map<number, number[]>} Places
 */

/**
 * Finds the records that contain a word.
 * @param {string} word
 * @param {boolean} isPrefix
 * @param {number} shardCount
 */
async function findWord(word, isPrefix, shardCount) {
  const matchesPrefixes = isPrefix && [...word].length > 1;
  /** @type {Places} */
  const found = new Map();
  for (const form of isPrefix ? [word] : [word, ...otherForms(word)]) {
    // The first two characters choose the shard, so a prefix needs at least two.
    const [first, second = 0] = [...form].map((letter) => letter.codePointAt(0) ?? 0);
    const shard = await loadIndexPart(`words-${(first * 131 + second) % shardCount}`);
    for (const [indexedWord, entries] of Object.entries(shard)) {
      const isMatch = matchesPrefixes ? indexedWord.startsWith(form) : indexedWord === form;
      if (!isMatch) continue;
      for (let index = 0; index < entries.length; index += 2) {
        const [record, place] = [entries[index], entries[index + 1]];
        found.set(record, [Math.min(place, ...(found.get(record) ?? []))]);
      }
    }
  }
  return found;
}

/**
 * Returns the records that are in every list, with the places from all of them.
 * @param {Places[]} lists
 */
function intersect([first = new Map(), ...others]) {
  /** @type {Places} */
  const totals = new Map();
  for (const [record, places] of first) {
    if (!others.every((list) => list.has(record))) continue;
    totals.set(record, [...places, ...others.flatMap((list) => list.get(record) ?? [])]);
  }
  return totals;
}

/**
 * Finds the records that contain every word of a term. A final `*` makes the last word a prefix.
 * @param {string} term
 * @param {number} shardCount
 */
async function findTerm(term, shardCount) {
  const words = searchWords(joinWord(term));
  const lists = words.map((word, index) => {
    const isPrefix = term.endsWith("*") && index === words.length - 1;
    return findWord(word, isPrefix, shardCount);
  });
  return intersect(await Promise.all(lists));
}

/** @param {string} query */
function queryTerms(query) {
  const terms = query.split(/\s+/).filter((term) => searchWords(term).length > 0);
  // The word "and" is not required, because a record may have an ampersand in its place.
  return terms.length > 1 ? terms.filter((term) => term.toLowerCase() !== "and") : terms;
}

/**
 * Returns the matching records, best first. `page` is set if a word is only on a page.
 * @param {string} query
 * @param {number} shardCount
 */
async function findRecords(query, shardCount) {
  const terms = queryTerms(query);
  const requiredTerms = terms.filter((term) => !term.startsWith("-"));
  const excludedTerms = terms.filter((term) => term.startsWith("-"));
  const required = await Promise.all(requiredTerms.map((term) => findTerm(term, shardCount)));
  const excluded = await Promise.all(excludedTerms.map((term) => findTerm(term, shardCount)));
  const hits = [...intersect(required)]
    .filter(([record]) => !excluded.some((list) => list.has(record)))
    .map(([record, places]) => {
      const page = places.find((place) => place > IN_DESCRIPTION);
      return { record, page, score: page ? -1 : places.filter((place) => place === IN_TITLE).length };
    });
  return hits.sort((a, b) => b.score - a.score || a.record - b.record);
}

/**
 * Returns a function that tells whether a word on a page is one of the query's.
 * @param {string} query
 */
function wordMatcher(query) {
  const terms = queryTerms(query).filter((term) => !term.startsWith("-"));
  const words = terms.flatMap((term) => searchWords(joinWord(term)));
  const wanted = new Set([...words, ...words.flatMap(otherForms)]);
  const prefixes = terms.filter((term) => term.endsWith("*")).flatMap((term) => searchWords(term).slice(-1));
  return (/** @type {string} */ text) =>
    [...searchWords(text), ...searchWords(joinWord(text))].some(
      (word) => wanted.has(word) || prefixes.some((prefix) => word.startsWith(prefix)),
    );
}

/** @param {string} text */
function markElement(text) {
  return Object.assign(document.createElement("mark"), { textContent: text });
}

/**
 * Returns a link to a page, followed by the words around its first match.
 * @param {number} pageFile
 * @param {string} query
 */
async function loadSnippet(pageFile, query) {
  const { url, number, text } = await loadIndexPart(`page-${pageFile}`);
  const isMatch = wordMatcher(query);
  /** @type {string[]} */
  const words = text.split(/\s+/);
  const first = Math.max(0, words.findIndex(isMatch));
  const [start, end] = [Math.max(0, first - SNIPPET_CONTEXT), first + SNIPPET_CONTEXT + 1];
  const href = `${url}?${new URLSearchParams({ q: query })}`;
  const snippet = Object.assign(document.createElement("p"), { className: "snippets" });
  snippet.append(Object.assign(document.createElement("a"), { href, textContent: `Page ${number}` }));
  if (start > 0) snippet.append(" …");
  for (const word of words.slice(start, end)) snippet.append(" ", isMatch(word) ? markElement(word) : word);
  if (end < words.length) snippet.append(" …");
  return snippet;
}

/**
 * Marks the query's words in a page's text and on its picture.
 * @param {HTMLElement} text
 * @param {string} query
 */
function highlightWords(text, query) {
  const isMatch = wordMatcher(query);
  for (const word of text.querySelectorAll("span")) {
    if (!isMatch(word.textContent ?? "")) continue;
    const numbers = word.dataset.at?.split(" ") ?? [];
    while (numbers.length >= 4) {
      const rect = document.createElementNS("http://www.w3.org/2000/svg", "rect");
      for (const name of ["x", "y", "width", "height"]) rect.setAttribute(name, numbers.shift() ?? "");
      document.querySelector(".sheet svg")?.append(rect);
    }
    word.replaceWith(markElement(word.textContent ?? ""));
  }
  for (const link of document.querySelectorAll("a")) {
    if (link.rel === "prev" || link.rel === "next") link.search = location.search;
  }
}

/**
 * Returns the HTML of a record's card.
 * @param {number} record
 * @param {number} cardsPerFile
 * @returns {Promise<string | undefined>}
 */
async function loadCard(record, cardsPerFile) {
  const cards = await loadIndexPart(`cards-${Math.floor(record / cardsPerFile)}`);
  return cards[record];
}

/**
 * @param {HTMLElement} section
 * @param {string} query
 */
async function startSearch(section, query) {
  const [status, list, moreButton] = /** @type {NodeListOf<HTMLElement>} */ (
    section.querySelectorAll("[role=status], ul, button")
  );
  document.querySelector("[name=q]")?.setAttribute("value", query);
  if (!query) return;

  const showError = () => status.replaceChildren("The index could not be loaded. Reload the page.");
  const records = await findRecords(query, Number(section.dataset.shards)).catch(showError);
  if (!records) return;
  const count = records.length;
  const summary = count === 1 ? "1 record" : `${count.toLocaleString("en")} records`;
  status.textContent = count > 0 ? summary : "Nothing was found.";

  const cardsPerFile = Number(section.dataset.cards);
  const showNextPage = async () => {
    const page = records.splice(0, RESULTS_PER_PAGE);
    const cards = await Promise.all(page.map((hit) => loadCard(hit.record, cardsPerFile)));
    const snippets = await Promise.all(page.map((hit) => hit.page && loadSnippet(hit.page, query)));
    const previousLast = list.lastElementChild;
    for (const [index, card] of cards.entries()) {
      list.insertAdjacentHTML("beforeend", card ?? "");
      if (card && snippets[index]) list.lastElementChild?.append(snippets[index]);
    }
    previousLast?.nextElementSibling?.querySelector("a")?.focus();
    moreButton.hidden = records.length === 0;
  };
  moreButton.addEventListener("click", () => showNextPage().catch(showError));
  await showNextPage().catch(showError);
}

function startFinder() {
  const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
  const [results, text] = [document.getElementById("found"), document.getElementById("words")];
  if (results) startSearch(results, query);
  else if (text && query) highlightWords(text, query);
}

startFinder();
