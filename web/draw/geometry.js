/** Vectors as [x, y, z] and rotations as unit quaternions [w, x, y, z]. */

/** @typedef {number[]} Vector */
/** @typedef {number[]} Quaternion */

export const IDENTITY = [1, 0, 0, 0];

/** a + factor · b. @type {(a: Vector, b: Vector, factor?: number) => Vector} */
export const add = (a, b, factor = 1) => [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];

/** @type {(q: Quaternion) => Quaternion} */
export const inverse = ([w, x, y, z]) => [w, -x, -y, -z];

/** @type {(a: Quaternion, b: Quaternion) => Quaternion} */
export const multiply = (a, b) => [
  a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
  a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
  a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
  a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
];

/** @type {(q: Quaternion, v: Vector) => Vector} */
export const rotate = (q, v) => multiply(multiply(q, [0, v[0], v[1], v[2]]), inverse(q)).slice(1);

/**
 * The rotation whose rotation vector is `factor` times `vector`.
 * @param {Vector} vector
 * @param {number} [factor]
 */
export function exp([x, y, z], factor = 1) {
  const length = Math.hypot(x, y, z);
  const half = (length * factor) / 2;
  const scale = length === 0 ? 0 : Math.sin(half) / length;
  return [Math.cos(half), x * scale, y * scale, z * scale];
}
