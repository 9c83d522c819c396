/** Numbers and dates for people. The API speaks SI and UTC; only this file converts. */
import { page } from "./page.js";

export const DEGREES = 180 / Math.PI;
export const MILLIMETRES = 1000;
export const MISSING = "–";
export const SIDES = /** @type {const} */ (["left", "right"]);

/** @typedef {number | null | undefined} Value */
/** @template Key @typedef {{ key: Key, title: string, unit?: string, scale?: number, digits?: number }} Measure A field, and how it is shown. */

/** @type {(value: number | null, scale: number) => number | null} */
export const scaled = (value, scale) => (value === null ? null : value * scale);
/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
/** NaN if there are none. @param {number[]} values */
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
/** "1 step", "2 steps". @type {(count: number | undefined, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/**
 * A number with its unit, or a dash when there is none. Never shows "-0".
 * @param {Value} value
 * @param {number} [digits]
 * @param {string} [unit]
 * @param {number} [scale]
 */
export function number(value, digits = 0, unit = "", scale = 1) {
  if (typeof value !== "number" || !Number.isFinite(value)) return MISSING;
  const size = Math.abs(value * scale).toFixed(digits);
  const space = unit === "" || unit === "°" ? "" : "\u00a0";
  return `${value < 0 && Number(size) !== 0 ? "−" : ""}${size}${space}${unit}`;
}

/** @type {(radians: Value, digits?: number) => string} */
export const degrees = (radians, digits = 1) => number(radians, digits, "°", DEGREES);
/** @type {(metres: Value, digits?: number) => string} */
export const millimetres = (metres, digits = 0) => number(metres, digits, "mm", MILLIMETRES);
/** @type {(share: Value, digits?: number) => string} */
export const percent = (share, digits = 0) => number(share, digits, "%", 100);

/**
 * A duration as 4:05 or 1:04:05.
 * @param {Value} seconds
 */
export function clock(seconds) {
  if (typeof seconds !== "number" || !Number.isFinite(seconds)) return MISSING;
  const whole = Math.floor(Math.max(seconds, 0));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const pad = (/** @type {number} */ part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

/** An age, in whole seconds or in minutes. @param {number} seconds */
export const timeSpan = (seconds) => (seconds < 60 ? `${Math.max(Math.round(seconds), 1)} s` : `${clock(seconds)} min`);

/**
 * @param {Intl.DateTimeFormatOptions} options
 * @returns {(iso: string | null | undefined) => string}
 */
function inClinicZone(options) {
  /** @type {Intl.DateTimeFormat | undefined} */
  let format;
  return (iso) => {
    format ??= new Intl.DateTimeFormat("en-GB", { ...options, timeZone: page.timeZone });
    return iso ? format.format(new Date(iso)) : MISSING;
  };
}

export const date = inClinicZone({ dateStyle: "medium" });
export const dateTime = inClinicZone({ dateStyle: "medium", timeStyle: "short" });
export const timeOfDay = inClinicZone({ timeStyle: "medium" });
export const hourAndMinute = inClinicZone({ timeStyle: "short" });
/** A day such as "1970-01-31", which is the same in every zone. @param {string | null | undefined} day */
export const calendarDay = (day) => (day ? new Date(day).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" }) : MISSING);

/** The API's "N.m/s^2" as "N·m/s²". @param {string} unit */
export const unitSymbol = (unit) => unit.replaceAll(".", "·").replaceAll("^2", "²");

/**
 * "left_hip" as "Left hip".
 * @param {string} name
 */
export function words(name) {
  const spaced = name.replace(/[_.]+/g, " ").trim();
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** A sentence, to follow other words. @param {string} sentence */
export const uncapitalised = (sentence) => sentence.charAt(0).toLowerCase() + sentence.slice(1);

/**
 * Read a typed number, with a decimal point or comma. Gives null for anything else, for nothing, and
 * for "1,500", which is 1.5 to some and 1500 to others.
 * @param {string} text
 */
export function parseNumber(text) {
  const typed = text.trim().replace("−", "-");
  if (!/^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(typed) || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(typed)) return null;
  const value = Number(typed.replace(",", "."));
  return Number.isFinite(value) ? value : null;
}
