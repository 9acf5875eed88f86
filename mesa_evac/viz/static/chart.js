// A small line chart that is cheap enough to draw several times a second.

class Chart {
  constructor() {
    this.title = el("strong");
    this.key = el("div", { className: "evac-legend" });
    this.canvas = el("canvas", { role: "img" });
    this.box = el("div", { className: "evac-plot" }, this.canvas);
    this.node = el("div", { className: "evac-chart" }, this.title, this.key, this.box);
  }

  set(data) {
    const labelled = data.lines.length > 1 ? data.lines : [];
    const content = JSON.stringify([data.title, labelled.map((line) => line.label)]);
    if (content !== this.content) {
      setText(this.title, data.title);
      this.canvas.setAttribute("aria-label", `${data.title} over time`);
      this.key.replaceChildren(...labelled.map((line) => swatch("evac-stroke", line.colour, line.label)));
    }
    Object.assign(this, { data, content, stale: true });
  }

  /** The time on screen, or null if that is the latest. */
  setCursor(time) {
    this.stale ||= time !== this.cursor;
    this.cursor = time;
  }

  resize() {
    [this.width, this.height, this.stale] = [this.box.clientWidth, this.box.clientHeight, true];
  }

  draw() {
    if (!this.stale || !this.width) return;
    this.stale = false;
    const { width, height, data } = this;
    const context = cleared(this.canvas, width, height);
    const [left, right, top, bottom] = [42, width - 14, 7, height - 18];
    const [xs, ys] = ["x", "y"].map((axis) => data.lines.flatMap((line) => line[axis]));
    Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle", fillStyle: "#555e68" });
    context.textAlign = "left";
    if (!xs.length) return context.fillText("No values yet", 0, 12);
    const across = ticks(0, Math.max(...xs, 1), Math.max(2, width / 110));
    const up = ticks(Math.min(...ys, 0), Math.max(...ys, 0) || 1, Math.max(1.5, height / 55));
    const x = (value) => left + ((right - left) * value) / across.at(-1);
    const y = (value) => bottom - ((bottom - top) * (value - up[0])) / (up.at(-1) - up[0]);
    context.textAlign = "right";
    for (const value of up) {
      context.fillStyle = "#e3e6ea";
      context.fillRect(left, Math.round(y(value)), right - left, 1);
      context.fillStyle = "#555e68";
      context.fillText(short(value), left - 5, y(value));
    }
    labelAxis(context, across, x, bottom + 11, `${short(across.at(-1))} ${data.unit}`, width - 4);
    drawMarks(context, data.marks, x, top, bottom, right);
    context.fillStyle = "#0072b2";
    if (this.cursor !== null) context.fillRect(x(this.cursor) - 1, top, 2, bottom - top);
    for (const line of data.lines) {
      Object.assign(context, { strokeStyle: line.colour, lineWidth: 1.8, lineJoin: "round" });
      context.beginPath();
      line.x.forEach((value, i) => context.lineTo(x(value), y(line.y[i])));
      context.stroke();
    }
  }
}

/** The last label stands at the right edge. Any other that would touch a neighbour is left out. */
function labelAxis(context, values, x, y, last, edge) {
  const wide = (text) => context.measureText(text).width;
  context.textAlign = "right";
  context.fillText(last, edge, y);
  context.textAlign = "center";
  let free = 0;
  for (const value of values.slice(0, -1)) {
    const half = wide(short(value)) / 2 + 4;
    if (x(value) - half < free || x(value) + half > edge - wide(last)) continue;
    context.fillText(short(value), x(value), y);
    free = x(value) + half;
  }
}

/** A dashed line at each change in mid-run, with the words of the last few. */
function drawMarks(context, marks, x, top, bottom, right) {
  Object.assign(context, { strokeStyle: SHUT, fillStyle: SHUT, lineWidth: 1 });
  context.setLineDash([3, 3]);
  context.stroke(segmentPath(marks.flatMap(([time]) => [x(time), top, x(time), bottom])));
  context.setLineDash([]);
  marks.slice(-3).forEach(([time, text], row) => {
    const fits = x(time) + context.measureText(text).width < right;
    context.textAlign = fits ? "left" : "right";
    context.fillText(text, x(time) + (fits ? 3 : -3), top + 6 + 12 * row);
  });
}

/** Round values that enclose a range, in at least `count` steps. */
function ticks(low, high, count) {
  const step = roundDown((high - low) / count);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}
