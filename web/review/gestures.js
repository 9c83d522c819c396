/**
 * On the plots, a drag zooms, a click moves the cursor, and a double click shows all. Plotly's own zoom would draw the
 * old samples again before the new ones come, and would keep a finger from scrolling the page.
 */

import { find } from "../lib/dom.js";
import { clamp } from "../lib/format.js";

const CLICK_PX = 8;

/** @param {import("./view.js").View} view */
export function listenForGestures(view) {
  const [plots, lanes, selection] = [find("#plots"), find("#lanes"), find("#selection")];
  /** @type {PointerEvent | undefined} */
  let down;

  /** How far along the time axis, from 0 to 1. @param {PointerEvent} event */
  function shareAt({ clientX }) {
    const { left, width } = lanes.getBoundingClientRect();
    return clamp((clientX - left) / width, 0, 1);
  }
  /** @param {PointerEvent} event */
  const dragged = (event) => (down && Math.abs(event.clientX - down.clientX) > CLICK_PX ? [shareAt(down), shareAt(event)].sort((a, b) => a - b) : null);
  /** @param {number} share */
  const timeAt = (share) => Math.min(view.range.start_s + share * view.span_s, view.range.end_s);

  function forget() {
    down = undefined;
    selection.hidden = true;
  }

  for (const type of ["mousedown", "touchstart"]) plots.addEventListener(type, (event) => event.stopPropagation(), { capture: true, passive: true });
  plots.addEventListener("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return forget();
    down = event;
    plots.setPointerCapture(event.pointerId);
  });
  plots.addEventListener("pointermove", (event) => {
    const shares = dragged(event);
    selection.hidden = !shares;
    if (!shares) return;
    selection.style.setProperty("--share", String(shares[0]));
    selection.style.setProperty("--length", String(shares[1] - shares[0]));
  });
  plots.addEventListener("pointerup", (event) => {
    const shares = dragged(event);
    if (shares && shares[1] > shares[0]) view.setRange(timeAt(shares[0]), timeAt(shares[1]));
    else if (down) view.setCursor(timeAt(shareAt(event)));
    forget();
  });
  plots.addEventListener("pointercancel", forget);
  plots.addEventListener("dblclick", () => view.showWhole());
}
