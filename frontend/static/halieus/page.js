// Small helpers that every page's script uses.

/** GET JSON from this server. A parameter's value may be a list. Throws the API's own message. */
export async function getJson(url, parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([key, value]) =>
    [value].flat().map((each) => [key, each]),
  );
  return jsonOf(await fetch(pairs.length ? `${url}?${new URLSearchParams(pairs)}` : url));
}

/** POST a FormData, which holds its form's CSRF token, and give the JSON of the answer. */
export async function postForm(url, body) {
  return jsonOf(await fetch(url, { method: "POST", body }));
}

/** POST JSON to the API as the signed-in user. An AbortController's `signal` drops the request. */
export async function postJson(url, data, { csrfToken, signal }) {
  const headers = { "Content-Type": "application/json", "X-CSRFToken": csrfToken };
  return jsonOf(await fetch(url, { method: "POST", headers, body: JSON.stringify(data), signal }));
}

/** The answer itself, unless it is the sign-in page. */
export function unlessSignedOut(response) {
  if (!response.redirected) return response;
  throw new Error("You have been signed out. Sign in from another tab, then try again here.");
}

async function jsonOf(response) {
  if (unlessSignedOut(response).ok) return response.json();
  const body = await response.json().catch(() => ({}));
  const error = new Error(body.detail ?? `The server answered ${response.status}.`);
  throw Object.assign(error, { status: response.status, code: body.code });
}

/** An element. Strings among its children stay text, whatever they hold. */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Fill `target` through `draw`. It is aria-busy meanwhile, and a failure is shown above it. */
export async function drawInto(target, draw) {
  target.setAttribute("aria-busy", "true");
  target.parentElement.querySelector(":scope > .draw-error")?.remove();
  try {
    await draw();
  } catch (error) {
    target.before(element("p", "alert alert-danger draw-error", `This could not be drawn. ${error.message}`));
    console.error(error);
  }
  target.setAttribute("aria-busy", "false");
}

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function formatNumber(value) {
  if (value === null) return "unknown";
  return value !== 0 && Math.abs(value) < 0.001 ? value.toExponential(2) : compact.format(value);
}
