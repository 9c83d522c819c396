/** Work that is asked for more often than it can be done. */
import { showError } from "./notify.js";

/** Calls before the next frame give one drawing. @param {() => void} draw */
export function oncePerFrame(draw) {
  let scheduled = false;
  return () => {
    if (scheduled) return;
    scheduled = true;
    requestAnimationFrame(() => {
      scheduled = false;
      draw();
    });
  };
}

/**
 * Run one at a time. Calls made meanwhile give one more run, so the last state asked for is the one shown.
 * @param {() => Promise<unknown>} work
 * @returns {() => Promise<void>} The call that begins a run settles when all is done.
 */
export function coalesced(work) {
  let [running, due] = [false, false];
  return async () => {
    due = true;
    if (running) return;
    running = true;
    await null; // what one action changes makes one run
    while (due) {
      due = false;
      await work().catch(showError);
    }
    running = false;
  };
}
