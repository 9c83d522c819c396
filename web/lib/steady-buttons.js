/** A second tap is meant for the button that was there at the first. Whatever has taken its place ignores it. */

/** For how long after a press its place is watched, and for how long a newcomer there is held. */
const WATCH_MS = 15_000;
const HOLD_MS = 700;
const CONTROLS = "button, a[href], summary";

export function keepButtonsSteady() {
  /** @type {{ x: number, y: number, at: number, known: Element } | null} */
  let press = null;
  /** @type {Set<Element>} */
  const held = new Set();
  const observer = new MutationObserver(look);

  function look() {
    if (!press || performance.now() - press.at > WATCH_MS) return observer.disconnect();
    const control = document.elementFromPoint(press.x, press.y)?.closest(CONTROLS);
    if (!control || control === press.known) return;
    press.known = control;
    if (control.ariaDisabled === "true") return;
    control.ariaDisabled = "true";
    held.add(control);
    setTimeout(() => {
      held.delete(control);
      control.ariaDisabled = null;
    }, HOLD_MS);
  }

  /** @param {MouseEvent} event */
  function onClick(event) {
    const control = event.target instanceof Element && event.target.closest(CONTROLS);
    if (!control || !event.detail) return; // a key acts on the focus, which has no place
    if (held.has(control)) {
      event.preventDefault();
      return event.stopImmediatePropagation();
    }
    press = { x: event.clientX, y: event.clientY, at: performance.now(), known: control };
    observer.observe(document.body, { subtree: true, childList: true, attributeFilter: ["hidden", "open"] });
  }
  addEventListener("click", onClick, true);
}
