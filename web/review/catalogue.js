/** A session's channels, the units that people read them in, and its clock. */
import { api, sessionPath } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { DEGREES, MILLIMETRES, number, words } from "../lib/format.js";
import { CONDITIONS, HEALTH_CHANNEL, MODES } from "../lib/health.js";

/** @typedef {{ start_s: number, end_s: number }} Range On the log's clock. */
/** @typedef {{ symbol: string, scale: number, digits: number }} Unit */

export const MOST_PLOTS = 8;
const MOST_IN_A_PLOT = 6;
/** Links and arithmetic round a time, which must still find its sample. */
export const ROUNDING_S = 6e-5;

/**
 * A range as the server is asked for it, so that it holds the samples and the steps at its very ends.
 * @param {Partial<Range>} range An end that is left out stays open.
 * @returns {Partial<Range>}
 */
export const withEnds = ({ start_s, end_s }) => ({
  start_s: start_s === undefined ? undefined : start_s - ROUNDING_S,
  end_s: end_s === undefined ? undefined : end_s + ROUNDING_S,
});

/** @type {Record<string, Unit>} */
const UNITS = {
  rad: { symbol: "°", scale: DEGREES, digits: 2 },
  "rad/s": { symbol: "°/s", scale: DEGREES, digits: 1 },
  m: { symbol: "mm", scale: MILLIMETRES, digits: 1 },
  "m/s": { symbol: "mm/s", scale: MILLIMETRES, digits: 0 },
  "m/s^2": { symbol: "m/s²", scale: 1, digits: 2 },
  "N.m": { symbol: "N·m", scale: 1, digits: 1 },
  N: { symbol: "N", scale: 1, digits: 0 },
};

/** By the first part of a channel's name. @type {Record<string, string>} */
const FAMILIES = {
  deform: "Deformation",
  toe_error: "Toe error",
  toe: "Swing toe",
  toe_rigid: "Swing toe, from encoders only",
  clearance: "Toe clearance",
  cop: "Centre of pressure",
  dcm: "Divergent component of motion",
  com: "Centre of mass",
  com_velocity: "Velocity of the centre of mass",
  load: "Load on each foot",
  link: "Link angles",
  q: "Encoders",
  qref: "Reference angles",
  dq: "Encoder speeds",
  tau: "Motor torques",
  gyro: "Gyroscopes",
  accel: "Accelerometers",
  force: "Force sensors",
  tilt: "Tilt of the IMUs",
  deform_rate: "Deformation rate",
  swing: "Swing foot",
  stance_tilt: "Tilt of the stance foot",
  pace: "Pace",
  effort: "Effort",
  health: "Health of the sensors",
  mocap: "Motion capture",
  tiltref: "Reference tilt of the feet",
};

const FIRST_PLOTS = [/^deform\..+\.x$/, /^toe_error\./, /^(cop|dcm|plan\.dcm)\.y$/, /^toe(_rigid)?\.z$/, /^tilt\./];
const OTHER_SIDE = /** @type {Record<string, string>} */ ({ left: "right", right: "left", l: "r", r: "l" });
const SIDE = /(?<![a-z])(left|right)|(?<![a-z])[lr](?=[._]|$)/i;

/** @param {string} name */
export function familyOf(name) {
  const [first] = name.split(".");
  return Object.hasOwn(FAMILIES, first) ? FAMILIES[first] : words(first);
}

export class Catalogue {
  /** @param {number | `${number}`} sessionId */
  static async load(sessionId) {
    const path = sessionPath(sessionId);
    return new Catalogue(path, await api.get(`${path}/channels`));
  }

  /**
   * @param {Api.SessionPath} path
   * @param {Api.ChannelsView} reply With no samples, it has no times.
   */
  constructor(path, { start_s, end_s, step_s, indexed_s, has_robot, channels, spoilt }) {
    this.path = path;
    /** @type {Range} */
    this.whole = { start_s: start_s ?? 0, end_s: end_s ?? 0 };
    this.step_s = step_s || 0.001;
    /** Buckets this wide come from the recording's index, and narrower ones from every sample. */
    this.indexed_s = indexed_s ?? 0;
    this.hasRobot = has_robot;
    /** Why a channel cannot be trusted, by its name. */
    this.spoilt = spoilt;
    this.channels = new Map(channels.map((channel) => [channel.name, channel]));
    this.names = [...this.channels.keys()];
    /** Times are shown from the first sample, as on a session's other pages. A comparison has two sessions. */
    this.origin_s = this.whole.start_s;
  }

  /** @type {(name: string) => Unit} */
  unit = (name) => UNITS[this.channels.get(name)?.unit ?? ""] ?? { symbol: "", scale: 1, digits: 3 };

  /** @type {(time_s: number | null, digits?: number) => string} */
  seconds = (time_s, digits = 3) => number(time_s === null ? null : time_s - this.origin_s, digits, "s");

  /** @type {(range: Range) => string} */
  span = ({ start_s, end_s }) => `${number(start_s - this.origin_s, 2)} to ${this.seconds(end_s, 2)}`;

  /** A time as a field or a link holds it. @type {(time_s: number) => string} */
  typed = (time_s) => String(Number((time_s - this.origin_s).toFixed(4)));

  /** @type {(name: string, value: number | null | undefined) => string} */
  reading = (name, value) => {
    const { symbol, scale, digits } = this.unit(name);
    const codes = HEALTH_CHANNEL.test(name) ? CONDITIONS : name === "mode" && this.names.some((each) => HEALTH_CHANNEL.test(each)) ? MODES : [];
    return (this.channels.get(name)?.labels ?? codes)[value ?? NaN] ?? number(value, digits, symbol, scale);
  };

  /**
   * A channel and its twin on the other leg, or null if its name has no side.
   * @param {string} name
   * @returns {{ left: string, right: string } | null}
   */
  pair(name) {
    const [side] = SIDE.exec(name) ?? [];
    const spelt = (/** @type {string} */ word) => [word, word.toUpperCase(), words(word)].map((each) => name.replace(SIDE, each));
    const twin = side && spelt(OTHER_SIDE[side.toLowerCase()]).find((each) => this.channels.has(each));
    if (!twin) return null;
    return /^l/i.test(side) ? { left: name, right: twin } : { left: twin, right: name };
  }

  /**
   * These channels, less the unknown ones, as plots of one unit and a legible number of lines.
   * @param {string[]} names
   */
  asPlots(names) {
    /** @type {string[][]} */
    const plots = [];
    for (const name of new Set(names.filter((each) => this.channels.has(each)))) {
      const fitting = plots.find((plot) => plot.length < MOST_IN_A_PLOT && this.unit(plot[0]).symbol === this.unit(name).symbol);
      if (fitting) fitting.push(name);
      else plots.push([name]);
    }
    return plots;
  }

  firstPlots() {
    const usual = FIRST_PLOTS.flatMap((pattern) => this.asPlots(this.names.filter((name) => pattern.test(name))).slice(0, 1));
    return (usual.length ? usual : this.asPlots(this.names)).slice(0, 3);
  }

  /** The channel that a gait cycle shows until another is chosen. */
  firstOfCycle() {
    const patterns = [/^link\..*knee/i, /^q\..*knee/i, /^clearance$/];
    return patterns.map((pattern) => this.names.find((name) => pattern.test(name))).find(Boolean) ?? this.names[0];
  }
}

/**
 * Channels by family, those that a review needs most first.
 * @param {string[]} names
 * @returns {[string, string[]][]}
 */
export function families(names) {
  const order = Object.values(FAMILIES);
  const rank = (/** @type {string} */ title) => (order.includes(title) ? order.indexOf(title) : order.length);
  return [...Map.groupBy(names, familyOf)].sort(([a], [b]) => rank(a) - rank(b));
}

/** The options of a `select`. @type {(names: string[], chosen: string) => HTMLElement[]} */
export function channelOptions(names, chosen) {
  const option = (/** @type {string} */ name) => el("option", { value: name, selected: name === chosen }, name);
  return families(names).map(([label, members]) => el("optgroup", { label }, members.map(option)));
}
