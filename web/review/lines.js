/** From an envelope of minima and maxima to the lines that show it. */

/** Plotly makes and styles an element for each piece of a broken trace, and hundreds of them slow a zoom. */
const MOST_PIECES = 40;

/**
 * One line through each bucket's minimum and maximum, entering each at the end that is nearer.
 * @param {Api.EnvelopeView} envelope
 * @param {string} name
 * @param {number} scale
 */
export function extremes({ low, high }, name, scale) {
  const line = new Float64Array(2 * low[name].length);
  let last = 0;
  low[name].forEach((least, row) => {
    const [bottom, top] = [(least ?? NaN) * scale, (high[name][row] ?? NaN) * scale];
    const rising = Math.abs(last - bottom) <= Math.abs(last - top);
    line[2 * row] = rising ? bottom : top;
    line[2 * row + 1] = last = rising ? top : bottom;
  });
  return line;
}

/** A range that holds every value with room to spare, and is finite whatever they are. @param {Float64Array[]} lines */
export function valueRange(lines) {
  let [low, high] = [Infinity, -Infinity];
  for (const line of lines) {
    for (const value of line) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return [-1, 1];
  const room = 0.07 * (high - low) || 1;
  return [low - room, high + room];
}

/**
 * A line that is broken often, such as one that exists only in swings, as one SVG path. Null for any other.
 * @param {Float64Array} x
 * @param {Float64Array} y
 */
export function pathIfOftenBroken(x, y) {
  const begins = (/** @type {number} */ at) => Number.isFinite(y[at]) && !Number.isFinite(y[at - 1]);
  if (y.reduce((pieces, _, at) => pieces + Number(begins(at)), 0) <= MOST_PIECES) return null;
  return Array.from(y, (value, at) => (Number.isFinite(value) ? `${begins(at) ? "M" : "L"}${x[at]},${value}` : "")).join("");
}
