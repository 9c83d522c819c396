/** Plotly in the product's theme. The library loads on first use, from this server. */
import { el } from "./dom.js";
import { colour, FONT, onThemeChange } from "./theme.js";

/** @typedef {{ data: any[], layout?: Record<string, any>, config?: Record<string, any> }} Figure */

/** @type {Promise<any> | undefined} */
let loading;
/** @type {Map<HTMLElement, () => Figure>} */
const drawn = new Map();

/** @returns {Promise<any>} The Plotly library. */
export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = undefined;
      reject(new Error("The plotting library did not load. Check the connection, then reload the page."));
    };
    const onload = () => resolve(/** @type {any} */ (window).Plotly);
    document.head.append(el("script", { src: new URL("../plotly.js", import.meta.url).href, onload, onerror }));
  });
  return loading;
}

/** Plotly reads tags in labels. Pass users' text through this. @param {string} text */
export const plotText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The element for a plot. @param {string} label What it shows, for those who cannot see it. */
export const plotBox = (label) => el("div", { class: "plot", role: "img", "aria-label": label });
/** @type {(text: string, options?: object) => object} */
export const titledAxis = (text, options) => ({ title: { text }, ...options });
/** A dotted line across the whole height. @type {(x: number, tone: import("./theme.js").Colour) => object} */
export const dottedLine = (x, tone) => ({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: colour(tone), width: 1, dash: "dot" } });

function template() {
  const line = colour("line");
  const axis = { gridcolor: colour("grid"), linecolor: line, zerolinecolor: line, automargin: true, title: { standoff: 8 } };
  return {
    layout: {
      font: { family: FONT, size: 12, color: colour("muted") },
      paper_bgcolor: colour("surface"),
      plot_bgcolor: colour("surface"),
      colorway: /** @type {const} */ ([1, 2, 3, 4, 5, 6]).map((index) => colour(`series-${index}`)),
      margin: { l: 56, r: 16, t: 28, b: 44 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      hoverlabel: { bgcolor: colour("surface"), bordercolor: line, font: { family: FONT, color: colour("ink") } },
      modebar: { bgcolor: colour("surface", 0), color: colour("line-strong"), activecolor: colour("accent") },
      xaxis: axis,
      yaxis: axis,
    },
  };
}

/**
 * Draw or update a plot. `build` runs again when the theme changes, so it may call `colour()`.
 * @param {HTMLElement} element
 * @param {() => Figure} build
 * @returns {Promise<any>} The element, with Plotly's `on` method.
 */
export async function plot(element, build) {
  const Plotly = await loadPlotly();
  for (const old of drawn.keys()) {
    if (old.isConnected || old === element) continue;
    drawn.delete(old);
    Plotly.purge(old);
  }
  drawn.set(element, build);
  const { data, layout, config } = build();
  const options = { responsive: true, displaylogo: false, displayModeBar: false, showSendToCloud: false, ...config };
  return Plotly.react(element, data, { template: template(), ...layout }, options);
}

onThemeChange(() => {
  for (const [element, build] of drawn) if (element.isConnected) plot(element, build);
});
