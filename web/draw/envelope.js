/** A channel's least and greatest sample in each bucket of a scrolling window, so that no spike is lost. */

export class Envelope {
  /** NaN where no sample of the bucket is usable, and infinite where none falls in it. */
  low = new Float32Array(0);
  high = new Float32Array(0);
  #channel;
  #minus;
  #convert;
  /** What the buckets were last filled from. */
  #filled = { samples: {}, generation: 0, bucketS: 0, time: NaN, last: 0 };

  /**
   * @param {object} source
   * @param {string} source.channel
   * @param {string} [source.minus] A channel to subtract.
   * @param {(value: number) => number} [source.convert] An increasing function to apply.
   */
  constructor({ channel, minus, convert = (value) => value }) {
    this.#convert = convert;
    this.#channel = channel;
    this.#minus = minus;
  }

  /**
   * Move the window's end to a time. Buckets lie on a fixed grid of time, so a trace keeps its shape as it
   * scrolls, and only the newest ones need reading.
   * @param {import("../lib/samples.js").Samples} samples
   * @param {number} time
   * @param {number} windowS
   * @param {number} buckets
   */
  update(samples, time, windowS, buckets) {
    const { generation } = samples;
    const bucketS = windowS / buckets;
    const last = Math.ceil(time / bucketS);
    const before = this.#filled;
    const scrolled = before.samples === samples && before.generation === generation && before.bucketS === bucketS && time >= before.time;
    let first = 0;
    if (this.low.length !== buckets) [this.low, this.high] = [new Float32Array(buckets), new Float32Array(buckets)];
    else if (scrolled) {
      for (const edge of [this.low, this.high]) edge.copyWithin(0, last - before.last);
      first = Math.max(buckets - 1 - (last - before.last), 0);
    }
    const rowAfter = (/** @type {number} */ edge) => samples.rowAt(Math.min((last - buckets + edge) * bucketS, time)) + 1;
    for (let bucket = first; bucket < buckets; bucket++) this.#fill(samples, bucket, rowAfter(bucket), rowAfter(bucket + 1));
    this.#filled = { samples, generation, bucketS, time, last };
  }

  /** The largest magnitude in the window. */
  get peak() {
    let peak = 0;
    for (let bucket = 0; bucket < this.low.length; bucket++) {
      if (Number.isFinite(this.low[bucket])) peak = Math.max(peak, -this.low[bucket], this.high[bucket]);
    }
    return peak;
  }

  /**
   * @param {import("../lib/samples.js").Samples} samples
   * @param {number} bucket
   * @param {number} start
   * @param {number} end
   */
  #fill(samples, bucket, start, end) {
    const values = samples.columns.get(this.#channel);
    const subtracted = this.#minus ? samples.columns.get(this.#minus) : undefined;
    let least = Infinity;
    let greatest = -Infinity;
    for (let row = start; values && row < end; row++) {
      const value = subtracted ? values[row] - subtracted[row] : values[row];
      if (!Number.isFinite(value)) continue;
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
    if (least > greatest) this.low[bucket] = this.high[bucket] = end > start ? NaN : Infinity;
    else [this.low[bucket], this.high[bucket]] = [this.#convert(least), this.#convert(greatest)];
  }

  /**
   * The value of one row.
   * @param {import("../lib/samples.js").Samples} samples
   * @param {number} row
   */
  at(samples, row) {
    return this.#convert(samples.value(this.#channel, row) - (this.#minus ? samples.value(this.#minus, row) : 0));
  }
}
