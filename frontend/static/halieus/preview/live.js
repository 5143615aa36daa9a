// Asks for the answer to the form's proposal after each change. Only the latest question counts.
import { element, getJson, postForm, postJson } from "../page.js";
import { answerParts } from "./panel.js";

const PAUSE_MS = 200; // a slider that is still moving asks nothing
const RETRY_MS = 1500;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class LiveAnswer {
  #asking = new AbortController();
  // The server stops work on this page's earlier questions.
  #stream = crypto.getRandomValues(new Uint32Array(2)).join("-");
  #tooSlowFor = null;

  /** `isReady` says whether there is anything to ask. `onEffort` gets each answer's `effort`, or null. */
  constructor({ isReady, onEffort }) {
    const [form, panel, body, state] = ["map-form", "answer", "answer-body", "answer-state"].map((id) =>
      document.getElementById(id),
    );
    Object.assign(this, { isReady, onEffort, form, panel, body, state, prompt: [...body.children] });
    form.addEventListener("change", ({ target }) => target.name && this.ask());
    // Enter in a field asks again. Only the buttons keep.
    form.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !event.target.matches("input")) return;
      event.preventDefault();
      event.target.dispatchEvent(new Event("change", { bubbles: true }));
    });
  }

  async ask() {
    this.#asking.abort();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    if (!this.isReady()) return this.#show(this.prompt);
    if (this.#tooSlowFor === this.#size()) return this.#showTooSlow();
    this.panel.setAttribute("aria-busy", "true");
    this.state.textContent = "Working it out…";
    try {
      await pause(PAUSE_MS);
      const summary = await this.#answer(signal);
      if (!signal.aborted) this.#show(answerParts(summary, this.panel.dataset), summary);
    } catch (error) {
      if (signal.aborted) return;
      if (error.code === "too_slow") this.#showTooSlow();
      else
        this.#show([element("p", "alert alert-danger as-written", `There is no answer. ${error.message}`)]);
    }
  }

  /** Have the baseline run while the user is still drawing. Whatever goes wrong, `ask` will report. */
  warmUp() {
    const { baseline, years } = this.form.elements;
    getJson(this.panel.dataset.presentUrl, {
      kind: "tac",
      baseline: baseline.value,
      years: years.value,
    }).catch(() => {});
  }

  async #answer(signal) {
    signal.throwIfAborted();
    const fields = new FormData(this.form);
    fields.set("propose", "");
    const { proposal, errors } = await postForm(location.pathname, fields);
    signal.throwIfAborted();
    if (errors) throw new Error(errors.join("\n"));
    this.form.elements.name.placeholder = proposal.name;
    const question = { ...proposal, effort: true, stream: this.#stream };
    const options = { csrfToken: fields.get("csrfmiddlewaretoken"), signal };
    for (;;) {
      try {
        return await postJson(this.panel.dataset.url, question, options);
      } catch (error) {
        if (error.code !== "busy") throw error;
        this.state.textContent = "Waiting for others' answers…";
        await pause(RETRY_MS);
      }
    }
  }

  /** What decides how long a run takes, whatever the measure. */
  #size() {
    return `${this.form.elements.years.value} ${this.form.elements.baseline.value}`;
  }

  #showTooSlow() {
    this.#tooSlowFor = this.#size();
    const text =
      "This fishery takes too long for a live answer. Keep and compare runs it in the queue, and shows the " +
      "answer when it ends. Or choose fewer years, under More choices.";
    this.#show([element("p", "alert alert-info", text)]);
  }

  #show(parts, summary = null) {
    this.body.replaceChildren(...parts);
    this.onEffort(summary?.answer.plausible ? summary.effort : null);
    this.state.textContent = summary ? "Nothing is saved yet" : "";
    this.panel.setAttribute("aria-busy", "false");
  }
}
