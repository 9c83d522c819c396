/**
 * The worker that paints every drawing. Without a graphics card, filling pixels costs several times all else
 * that a live page does, so it is kept off the thread that answers taps.
 */

/** @typedef {{ fill?: string, stroke?: string, width?: number, dash?: number[], closed?: boolean }} PathStyle */
/**
 * @typedef {({ kind: "path", points: Float32Array } & PathStyle)
 *   | { kind: "box", x: number, y: number, width: number, height: number, fill: string }
 *   | { kind: "dot", x: number, y: number, radius: number, fill: string }
 *   | { kind: "text", text: string, x: number, y: number, align: CanvasTextAlign, font: string, fill: string }} Shape
 *   A path's points are x, y, x, y…; a NaN lifts the pen.
 */
/** @typedef {{ id: number, width: number, height: number, ratio: number, background: string, shapes: Shape[] }} Picture */
/** @typedef {OffscreenCanvasRenderingContext2D} Pen */

/** @type {Map<number, Pen | null>} */
const pens = new Map();
/** Only the newest picture of each drawing waits, so a slow device skips pictures and never lags. @type {Map<number, Picture>} */
const waiting = new Map();

addEventListener("message", ({ data }) => {
  if (data.canvas) {
    pens.set(data.id, data.canvas.getContext("2d"));
    return;
  }
  if (!waiting.size) setTimeout(paintWaiting);
  for (const picture of data.pictures) waiting.set(picture.id, picture);
});

function paintWaiting() {
  const pictures = [...waiting.values()];
  waiting.clear();
  for (const picture of pictures) {
    const pen = pens.get(picture.id);
    if (pen) paint(pen, picture);
  }
}

/**
 * @param {Pen} pen
 * @param {Picture} picture
 */
function paint(pen, { width, height, ratio, background, shapes }) {
  const size = { width: Math.max(Math.round(width * ratio), 1), height: Math.max(Math.round(height * ratio), 1) };
  if (pen.canvas.width !== size.width || pen.canvas.height !== size.height) Object.assign(pen.canvas, size);
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.textBaseline = "middle";
  pen.fillStyle = background;
  pen.fillRect(0, 0, width + 1, height + 1);
  for (const shape of shapes) {
    if (shape.fill) pen.fillStyle = shape.fill;
    if (shape.kind === "path") paintPath(pen, shape, ratio);
    else if (shape.kind === "box") pen.fillRect(shape.x, shape.y, shape.width, shape.height);
    else if (shape.kind === "text") Object.assign(pen, { font: shape.font, textAlign: shape.align }).fillText(shape.text, shape.x, shape.y);
    else {
      pen.beginPath();
      pen.arc(shape.x, shape.y, shape.radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

/**
 * @param {Pen} pen
 * @param {{ points: Float32Array } & PathStyle} shape
 * @param {number} ratio
 */
function paintPath(pen, { points, fill, stroke, width = 1, dash = [], closed }, ratio) {
  const path = new Path2D();
  for (let at = 0, down = false; at < points.length; at += 2) {
    const known = Number.isFinite(points[at] + points[at + 1]);
    if (known && down) path.lineTo(points[at], points[at + 1]);
    else if (known) path.moveTo(points[at], points[at + 1]);
    down = known;
  }
  if (closed) path.closePath();
  if (fill) pen.fill(path);
  if (!stroke) return;
  // Two lines of one pixel look like one of a pixel and a half, and are many times quicker to paint.
  const doubled = width * ratio > 1 && width * ratio <= 1.5;
  const bold = width > 2;
  pen.strokeStyle = stroke;
  pen.lineWidth = doubled ? 1 / ratio : width;
  pen.lineCap = bold ? "round" : "butt";
  pen.lineJoin = bold ? "round" : "bevel";
  pen.setLineDash(dash);
  pen.stroke(path);
  if (!doubled) return;
  pen.translate(0.3, 0.4);
  pen.stroke(path);
  pen.translate(-0.3, -0.4);
}

export {};
