/** Columns of samples in time order: what strips, footprints and the figure draw from. */

export class Samples {
  /**
   * @param {string[]} names
   * @param {number} capacity Rows of room. When it is full the oldest quarter goes, so memory stays flat.
   */
  constructor(names, capacity) {
    this.length = 0;
    /** Counts the times that it was cleared, so that what was derived from it can be dropped too. */
    this.generation = 0;
    this.time = new Float64Array(capacity);
    /** @type {Map<string, Float32Array>} */
    this.columns = new Map(names.map((name) => [name, new Float32Array(capacity)]));
  }

  /**
   * Samples from whole columns, as an API reply gives them. Null reads as NaN.
   * @param {ArrayLike<number>} time
   * @param {Record<string, ArrayLike<number | null>>} columns
   */
  static from(time, columns) {
    const samples = new Samples([], time.length);
    samples.time.set(time);
    samples.length = time.length;
    const orNaN = (/** @type {number | null} */ value) => value ?? NaN;
    for (const [name, values] of Object.entries(columns)) samples.columns.set(name, Float32Array.from(values, orNaN));
    return samples;
  }

  /** The time of the newest row, or NaN. */
  get end() {
    return this.length ? this.time[this.length - 1] : NaN;
  }

  /**
   * NaN where the column or the row does not exist.
   * @param {string} name
   * @param {number} row
   */
  value(name, row) {
    return row < this.length ? (this.columns.get(name)?.[row] ?? NaN) : NaN;
  }

  /**
   * The last row at or before a time, or -1.
   * @param {number} time
   */
  rowAt(time) {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.time[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  /**
   * Add rows.
   * @param {Float64Array} time
   * @param {Float32Array} values Row after row, in the order of the names.
   */
  append(time, values) {
    const capacity = this.time.length;
    const skipped = Math.max(time.length - capacity, 0);
    const rows = time.length - skipped;
    if (this.length + rows > capacity) this.#keepLast(Math.max(Math.floor(capacity * 0.75) - rows, 0));
    this.time.set(time.subarray(skipped), this.length);
    const width = this.columns.size;
    let first = skipped * width;
    for (const column of this.columns.values()) {
      for (let row = 0; row < rows; row++) column[this.length + row] = values[first + row * width];
      first++;
    }
    this.length += rows;
  }

  clear() {
    this.length = 0;
    this.generation++;
  }

  /** @param {number} rows */
  #keepLast(rows) {
    for (const column of [this.time, ...this.columns.values()]) column.copyWithin(0, this.length - rows, this.length);
    this.length = rows;
  }
}
