/** Pause, seek and speed. The controls show what the server reports. */
import { find, setText } from "../../lib/dom.js";
import { number } from "../../lib/format.js";
import { sinceStart } from "../../lib/session-clock.js";

/** While the slider is dragged, at most one seek goes out in this time. */
const SEEK_MS = 200;
/** @type {Record<string, number>} */
const KEY_STEPS_S = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

/**
 * @param {import("./stream.js").SessionStream} stream
 * @returns {() => void} Moves the slider to the stream's time.
 */
export function showReplayControls(stream) {
  const [bar, play, position] = ["#replay", "#play", "#position"].map((selector) => find(selector));
  const seek = find("#seek", HTMLInputElement);
  const speed = find("#speed", HTMLSelectElement);
  let [dragging, pending] = [false, 0];

  function showPosition() {
    const { playback } = stream;
    if (!playback) return;
    if (!dragging && !pending && Number.isFinite(stream.time)) seek.valueAsNumber = stream.time;
    const text = `${number(sinceStart(seek.valueAsNumber), 1)} / ${number(sinceStart(playback.end_s), 1, "s")}`;
    setText(position, text);
    seek.ariaValueText = text;
  }

  function requestSeek() {
    pending ||= setTimeout(() => {
      pending = 0;
      stream.send({ type: "seek", time_s: seek.valueAsNumber });
    }, SEEK_MS);
    showPosition();
  }

  stream.on("hello", () => (bar.hidden = stream.mode !== "replay"));
  stream.on("playback", (playback) => {
    Object.assign(seek, { min: playback.start_s, max: playback.end_s });
    setText(play, playback.playing ? "Pause" : "Play");
    speed.value = String(playback.speed);
    showPosition();
  });
  play.addEventListener("click", () => stream.send({ type: stream.playback?.playing ? "pause" : "play" }));
  speed.addEventListener("change", () => stream.send({ type: "speed", speed: Number(speed.value) }));
  seek.addEventListener("input", requestSeek);
  seek.addEventListener("pointerdown", () => (dragging = true));
  for (const release of ["pointerup", "pointercancel"]) addEventListener(release, () => (dragging = false));
  seek.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS_S)) return;
    event.preventDefault();
    seek.valueAsNumber += KEY_STEPS_S[event.key] * (event.shiftKey ? 0.1 : 1);
    requestSeek();
  });
  return showPosition;
}
