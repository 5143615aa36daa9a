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
    for (const { location, title, text } of sections) builder.add({ location, title: plain(title), text: plain(text) });
  });
}

/** Whole words count most, and the start of a word a little. Nothing typed is read as Lunr's query syntax. */
function search(index, words) {
  return index.query((query) => {
    for (const word of words.filter((each) => lunr.stopWordFilter(each))) {
      query.term(word, { boost: 10 });
      query.term(word, { usePipeline: false, wildcard: lunr.Query.wildcard.TRAILING });
    }
  });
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
const pageTitles = new Map(docs.filter(({ location }) => !location.includes("#")).map(({ location, title }) => [location, title]));
const sections = new Map(docs.filter(({ location }) => location.includes("#")).map((section) => [section.location, section]));
const index = indexOf(sections.values());
const words = lunr.tokenizer(plain(asked)).map(String);
const matches = words.some((word) => lunr.stopWordFilter(word)) ? search(index, words) : [];

for (const { ref } of matches.slice(0, MOST_RESULTS)) {
  const { title, text } = sections.get(ref);
  const pageTitle = pageTitles.get(ref.split("#")[0]);
  const item = make("li");
  item.append(make("a", { href: ref, textContent: title === pageTitle ? title : `${pageTitle}: ${title}` }), make("div", { textContent: excerpt(text, words) }));
  document.getElementById("search-results").append(item);
}
document.getElementById("search-status").textContent = matches.length
  ? `Sections that match “${asked}”: ${matches.length}${matches.length > MOST_RESULTS ? `, of which these are the best ${MOST_RESULTS}` : ""}.`
  : `Nothing matches “${asked}”.`;
