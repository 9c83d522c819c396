/** A dialog puts the whole page out of reach. So each dialog is given a twin of the buttons that stop the robot, lying right over them. */
import { el, fill, find } from "../../lib/dom.js";

const STOPS = ".pause, #end";

export function keepStopsInReach() {
  const bar = find(".marks");
  const twins = el("div", { class: "stop-twins" });

  /** @param {HTMLButtonElement} original */
  function twinOf(original) {
    const { x, y, width, height } = original.getBoundingClientRect();
    const twin = el("button", { type: "button", class: original.className, onclick: () => original.click() }, original.textContent);
    Object.assign(twin.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
    return twin;
  }

  function place() {
    const dialog = [...document.querySelectorAll("dialog[open]")].at(-1);
    if (!dialog) return twins.remove();
    const isEnding = Boolean(document.querySelector("dialog[aria-label='End this session?']"));
    const stops = /** @type {HTMLButtonElement[]} */ ([...bar.querySelectorAll(STOPS)]);
    const fresh = stops.filter((each) => !each.hidden && !each.disabled && !(isEnding && each.id === "end")).map(twinOf);
    if (fresh.length !== twins.childElementCount || fresh.some((twin, index) => !twin.isEqualNode(twins.children[index]))) fill(twins, fresh);
    if (twins.parentNode !== dialog) dialog.append(twins);
  }

  new MutationObserver(place).observe(document.body, { childList: true });
  new MutationObserver(place).observe(bar, { subtree: true, childList: true, attributeFilter: ["hidden", "disabled"] });
  addEventListener("resize", place);
}
