// Searches a published static site. The index is stored as scripts, because a browser can load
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

/**
 * Maps record numbers to scores.
 * @typedef {Map<number, number>} Scores
 */

/**
 * Finds the records that contain a word. The score is 1 if it is in the title, and otherwise 0.
 * @param {string} word
 * @param {boolean} isPrefix
 * @param {number} shardCount
 */
async function findWord(word, isPrefix, shardCount) {
  const matchesPrefixes = isPrefix && [...word].length > 1;
  /** @type {Scores} */
  const scores = new Map();
  for (const form of isPrefix ? [word] : [word, ...otherForms(word)]) {
    // The first two characters choose the shard, so a prefix needs at least two.
    const [first, second = 0] = [...form].map((letter) => letter.codePointAt(0) ?? 0);
    const shard = await loadIndexPart(`words-${(first * 131 + second) % shardCount}`);
    for (const [indexedWord, entries] of Object.entries(shard)) {
      const isMatch = matchesPrefixes ? indexedWord.startsWith(form) : indexedWord === form;
      if (!isMatch) continue;
      for (const entry of entries) {
        const record = entry >> 1;
        const titleBit = entry & 1;
        scores.set(record, (scores.get(record) ?? 0) | titleBit);
      }
    }
  }
  return scores;
}

/**
 * Returns the records that are in every list, with their scores added up.
 * @param {Scores[]} lists
 */
function intersect([first = new Map(), ...others]) {
  /** @type {Scores} */
  const totals = new Map();
  for (const [record, score] of first) {
    if (!others.every((list) => list.has(record))) continue;
    const total = others.reduce((sum, list) => sum + (list.get(record) ?? 0), score);
    totals.set(record, total);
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

/**
 * Returns the numbers of the matching records, best first.
 * @param {string} query
 * @param {number} shardCount
 */
async function findRecords(query, shardCount) {
  let terms = query.split(/\s+/).filter((term) => searchWords(term).length > 0);
  // The word "and" is not required, because a record may have an ampersand in its place.
  if (terms.length > 1) terms = terms.filter((term) => term.toLowerCase() !== "and");
  const requiredTerms = terms.filter((term) => !term.startsWith("-"));
  const excludedTerms = terms.filter((term) => term.startsWith("-"));
  const required = await Promise.all(requiredTerms.map((term) => findTerm(term, shardCount)));
  const excluded = await Promise.all(excludedTerms.map((term) => findTerm(term, shardCount)));
  const hits = [...intersect(required)]
    .filter(([record]) => !excluded.some((list) => list.has(record)))
    .map(([record, score]) => ({ record, score }));
  hits.sort((a, b) => b.score - a.score || a.record - b.record);
  return hits.map((hit) => hit.record);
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

/** @param {HTMLElement} section */
async function startSearch(section) {
  const [status, list, moreButton] = /** @type {NodeListOf<HTMLElement>} */ (
    section.querySelectorAll("[role=status], ul, button")
  );
  const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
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
    const cards = await Promise.all(page.map((record) => loadCard(record, cardsPerFile)));
    const previousLast = list.lastElementChild;
    list.insertAdjacentHTML("beforeend", cards.join(""));
    previousLast?.nextElementSibling?.querySelector("a")?.focus();
    moreButton.hidden = records.length === 0;
  };
  moreButton.addEventListener("click", () => showNextPage().catch(showError));
  await showNextPage().catch(showError);
}

startSearch(/** @type {HTMLElement} */ (document.getElementById("found")));
