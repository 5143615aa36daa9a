// Seasons on a calendar of the year, each with a form that is made when it is opened.
import { element } from "../page.js";
import { button, fold, line, live, make, note, placed } from "./controls.js";
import { MONTHS, SHORT_MONTHS, monthsOf } from "./draft.js";

const period = (season) => {
  const months = monthsOf(season);
  return months.length === 12
    ? "all year"
    : [...new Set([months[0], months.at(-1)])].map((month) => MONTHS[month - 1]).join(" to ");
};
const moves = ({ migration }) => Boolean(migration) && Object.keys(migration).length > 0;

/** One row of the calendar. Where seasons overlap, the first listed holds. */
function calendarRow(season, earlier) {
  const months = monthsOf(season);
  const taken = earlier.flatMap(monthsOf);
  const cells = SHORT_MONTHS.map((_, index) => {
    const position = months.indexOf(index + 1);
    if (position < 0) return element("span", "");
    const marks = `${position === 0 && moves(season) ? "➜" : ""}${season.spawning?.[position] ? "●" : ""}`;
    return element("span", taken.includes(index + 1) ? "in hidden-by-another" : "in", marks);
  });
  return [
    element("span", "editor-season-name", season.name || "Unnamed"),
    make("span", "editor-months", { role: "img", "aria-label": period(season) }, ...cells),
  ];
}

export function seasons(node, slot, about) {
  const all = () => slot.get() ?? [];
  const free = () =>
    MONTHS.map((_, index) => index + 1).filter(
      (month) => !all().some((season) => monthsOf(season).includes(month)),
    );
  const outline = (season) =>
    season && [season.name, monthsOf(season), moves(season), season.spawning?.map(Boolean)];

  function add(like = {}) {
    const first = free()[0] ?? 1;
    let last = first;
    while (free().includes(last + 1)) last++;
    const names = all().map(({ name }) => name);
    const name = [...names, ""]
      .map((_, index) => `Season ${index + 1}`)
      .findLast((each) => !names.includes(each));
    const { spawning, ...copied } = structuredClone(like);
    slot.set([...all(), { ...copied, name, first_month: first, last_month: last }]);
    rows.lastChild.unfold();
    rows.lastChild.querySelector("input").select();
    rows.lastChild.querySelector("input").focus();
  }
  function row(_, index) {
    const own = slot.at(index);
    const bar = live(
      () =>
        all()
          .slice(0, index + 1)
          .map(outline),
      () => own.get() && calendarRow(own.get(), all().slice(0, index)),
      "editor-calendar-row",
    );
    const remove = () => {
      slot.set(all().toSpliced(index, 1));
      more.focus();
    };
    const content = () =>
      element(
        "div",
        "editor-season-form",
        about.draw(node.entry, own, about),
        line(
          button("Copy this season", () => add(own.get())),
          button("Remove this season", remove),
        ),
      );
    return placed(fold("editor-season", bar, content), own);
  }
  const rows = live(
    () => all().length,
    () => all().map(row),
  );
  if (all().length === 1) rows.firstChild.unfold();
  const more = button("Add a season", () => add());
  const heads = make(
    "div",
    "editor-calendar-row editor-calendar-head",
    { "aria-hidden": true },
    element("span", ""),
    element("span", "editor-months", ...SHORT_MONTHS.map((month) => element("span", "", month))),
  );
  const gaps = live(
    free,
    () =>
      all().length > 0 &&
      free().length > 0 &&
      note(
        `In no season: ${free()
          .map((month) => SHORT_MONTHS[month - 1])
          .join(", ")}.`,
      ),
  );
  return make(
    "div",
    "",
    {},
    heads,
    rows,
    line(more, "spawning" in node.entry.fields && note("● spawning  ➜ migration"), gaps),
  );
}
