/** The style sheet's colours, for canvases and plots, which cannot read CSS variables. */

/**
 * @typedef {"surface" | "sunken" | "line" | "line-strong" | "grid" | "ink" | "muted" | "accent" | "good" | "warn"
 *   | "warn-soft" | "bad" | "bad-soft" | "info" | "left" | "right" | `series-${1 | 2 | 3 | 4 | 5 | 6}`} Colour
 */

const YEAR_S = 365 * 24 * 3600;
/** @type {Map<Colour, string>} */
const resolved = new Map();
const changes = new EventTarget();

export const FONT = getComputedStyle(document.body).fontFamily;

/** Give an element the colour of its key in a legend, which follows the theme. @type {(element: HTMLElement, name: Colour) => HTMLElement} */
export function keyed(element, name) {
  element.style.setProperty("--key", `var(--${name})`);
  return element;
}

/**
 * The colour in the current theme, as `rgb(…)` or `rgba(…)`.
 * @param {Colour} name
 * @param {number} [opacity]
 */
export function colour(name, opacity = 1) {
  let value = resolved.get(name);
  if (!value) {
    const probe = document.body.appendChild(document.createElement("span"));
    probe.style.color = `var(--${name})`;
    value = getComputedStyle(probe).color;
    probe.remove();
    resolved.set(name, value);
  }
  return opacity === 1 ? value : value.replace("rgb(", "rgba(").replace(")", `, ${opacity})`);
}

/** @param {() => void} redraw */
export const onThemeChange = (redraw) => changes.addEventListener("change", redraw);

function announce() {
  resolved.clear();
  changes.dispatchEvent(new Event("change"));
}

/**
 * Choose the theme. A cookie keeps it, so that the server can send the next page in it without a flash.
 * @param {string} theme "light", "dark" or "auto".
 */
export function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  // biome-ignore lint/suspicious/noDocumentCookie: browsers give `cookieStore` to secure pages only.
  document.cookie = `flexgait_theme=${theme}; path=/; max-age=${YEAR_S}; samesite=strict`;
  announce();
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", announce);
