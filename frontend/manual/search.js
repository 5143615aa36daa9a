// Searches the index that MkDocs builds, with the copy of Lunr that it ships.
const MOST_RESULTS = 30;
const EXCERPT_LENGTH = 240;

/** In lower case and without accents, so that "metier" finds "métier". */
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function indexOf(sections) {
  lunr.tokenizer.separator = /[^\p{L}\p{N}_]/u;
  return lunr((builder) => {
    builder.ref("location");
    builder.field("title", { boost: 10 });
    builder.field("text");
    for (const { location, title, text } of sections)
      builder.add({ location, title: plain(title), text: plain(text) });
  });
}

/** Each section's score for a word, or for a longer one that starts with it. No query syntax is read. */
function scoresOf(index, word) {
  const matches = index.query((query) => {
    query.term(word, { boost: 10 });
    query.term(word, { usePipeline: false, wildcard: lunr.Query.wildcard.TRAILING });
  });
  return new Map(matches.map(({ ref, score }) => [ref, score]));
}

/** The addresses of the sections that hold all the words, the best first. */
function search(index, words) {
  const byWord = words.map((word) => scoresOf(index, word));
  const total = (address) => byWord.reduce((sum, scores) => sum + scores.get(address), 0);
  return [...(byWord[0]?.keys() ?? [])]
    .filter((address) => byWord.every((scores) => scores.has(address)))
    .sort((first, second) => total(second) - total(first));
}

function excerpt(text, words) {
  const found = words.map((word) => plain(text).indexOf(word)).find((position) => position >= 0) ?? 0;
  const start = found < EXCERPT_LENGTH / 3 ? 0 : text.indexOf(" ", found - EXCERPT_LENGTH / 3) + 1;
  const end = start + EXCERPT_LENGTH;
  return `${start ? "… " : ""}${text.slice(start, end)}${end < text.length ? " …" : ""}`;
}

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

const asked = new URLSearchParams(window.location.search).get("q") ?? "";
document.querySelector("[name=q]").value = asked;
const { docs } = await (await fetch("search/search_index.json")).json();
// The index holds each page whole, and again section by section.
const pageTitles = new Map(
  docs.filter(({ location }) => !location.includes("#")).map(({ location, title }) => [location, title]),
);
const sections = new Map(
  docs.filter(({ location }) => location.includes("#")).map((section) => [section.location, section]),
);
const index = indexOf(sections.values());
const words = lunr.tokenizer(plain(asked)).filter(lunr.stopWordFilter).map(String);
const matches = search(index, words);

for (const address of matches.slice(0, MOST_RESULTS)) {
  const { title, text } = sections.get(address);
  const pageTitle = pageTitles.get(address.split("#")[0]);
  const item = make("li");
  item.append(
    make("a", { href: address, textContent: title === pageTitle ? title : `${pageTitle}: ${title}` }),
    make("div", { textContent: excerpt(text, words) }),
  );
  document.getElementById("search-results").append(item);
}
document.getElementById("search-status").textContent = matches.length
  ? `Sections that match “${asked}”: ${matches.length}${matches.length > MOST_RESULTS ? `, of which these are the best ${MOST_RESULTS}` : ""}.`
  : `Nothing matches “${asked}”.`;
