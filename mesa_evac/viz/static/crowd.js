// The people, and what is drawn on them. A body is five numbers: x, y, orientation, radius, half its spine.

const BODY = 5;
const TURN = 2 * Math.PI;
const ARCH = "#111";
const LINK = "#a3327a";

class Crowd {
  /** `before` is the crowd on screen, from which this one glides unless `glides` is false. */
  constructor(frame, before, glides) {
    this.frame = frame;
    this.ids = typed(Int32Array, frame.ids);
    this.bodies = typed(Float32Array, frame.bodies);
    this.shades = typed(Uint8Array, frame.shades);
    this.links = typed(Int32Array, frame.links);
    this.shown = this.bodies.slice();
    this.from = glides && before && frame.time > before.frame.time ? this.startFrom(before) : null;
  }

  /** Ids rise in both crowds. Whoever is new, or has come in again elsewhere, does not glide. */
  startFrom(before) {
    const from = this.bodies.slice();
    const farthest = Math.min(2.5, 0.5 + 10 * (this.frame.time - before.frame.time));
    for (let i = 0, j = 0; i < this.ids.length; i++) {
      while (before.ids[j] < this.ids[i]) j++;
      const [a, b] = [BODY * i, BODY * j];
      const way = Math.hypot(before.shown[b] - from[a], before.shown[b + 1] - from[a + 1]);
      if (before.ids[j] !== this.ids[i] || way > farthest) continue;
      const turn = before.shown[b + 2] - from[a + 2];
      from[a] = before.shown[b];
      from[a + 1] = before.shown[b + 1];
      from[a + 2] += turn - TURN * Math.round(turn / TURN);
    }
    return from;
  }

  glide(share) {
    const { from, bodies, shown } = this;
    if (from) for (let i = 0; i < shown.length; i++) shown[i] = from[i] + share * (bodies[i] - from[i]);
    if (share >= 1) this.from = null;
  }

  /** The place of the person at a point, or -1. */
  at(x, y, reach) {
    let [found, least] = [-1, reach];
    for (let i = 0; i < this.ids.length; i++) {
      const [cx, cy, , radius, half] = this.shown.subarray(BODY * i);
      const gap = Math.hypot(cx - x, cy - y) - radius - half / 2;
      if (gap < least) [found, least] = [i, gap];
    }
    return found;
  }

  pixel(camera, place) {
    return [camera.x(this.shown[BODY * place]), camera.y(this.shown[BODY * place + 1])];
  }

  draw(context, camera, width, height, onCells) {
    const { person, arches = [] } = this.frame;
    const chosen = person ? this.ids.indexOf(person.id) : -1;
    if (chosen >= 0 && person.marks) drawSenses(context, camera, this.pixel(camera, chosen), person.marks);
    drawTrails(context, camera, this.frame.trails ?? []);
    this.drawBodies(context, camera, width, height, onCells);
    Object.assign(context, { lineCap: "round", lineJoin: "round", strokeStyle: LINK, lineWidth: 1.3 });
    for (let i = 0; i < this.links.length; i += 2) {
      const stopShort = this.shown[BODY * this.links[i + 1] + 3] * camera.scale;
      arrow(context, this.pixel(camera, this.links[i]), this.pixel(camera, this.links[i + 1]), stopShort);
    }
    for (const arch of arches) this.drawArch(context, camera, arch);
    if (chosen >= 0) this.drawChosen(context, camera, chosen, person.marks);
  }

  drawBodies(context, camera, width, height, onCells) {
    const { shown, shades } = this;
    const colours = [...this.frame.legend.colours, this.frame.legend.missing];
    const noses = new Path2D();
    context.lineCap = "round";
    for (let i = 0, shade = -1; i < shades.length; i++) {
      const b = BODY * i;
      const [x, y] = [camera.x(shown[b]), camera.y(shown[b + 1])];
      const [radius, half] = [Math.max(shown[b + 3] * camera.scale, 0.75), shown[b + 4] * camera.scale];
      const reach = radius + half;
      if (x < -reach || y < -reach || x > width + reach || y > height + reach) continue;
      if (shades[i] !== shade) context.fillStyle = context.strokeStyle = colours[(shade = shades[i])];
      const [cos, sin] = [Math.cos(shown[b + 2]), Math.sin(shown[b + 2])];
      if (reach < 1.6 || (onCells && reach < 3)) {
        context.fillRect(x - reach, y - reach, 2 * reach, 2 * reach);
        continue;
      }
      context.beginPath();
      if (half) {
        context.lineWidth = 2 * radius;
        context.moveTo(x - half * sin, y - half * cos);
        context.lineTo(x + half * sin, y + half * cos);
        context.stroke();
      } else {
        context.arc(x, y, radius, 0, TURN);
        context.fill();
      }
      if (radius >= 3.5 && !onCells) {
        noses.moveTo(x, y);
        noses.lineTo(x + radius * cos, y - radius * sin);
      }
    }
    Object.assign(context, { strokeStyle: "#fff", lineWidth: camera.scale > 50 ? 2 : 1, lineCap: "butt" });
    context.stroke(noses);
  }

  drawArch(context, camera, places) {
    context.beginPath();
    for (const place of [places[0], ...places]) context.lineTo(...this.pixel(camera, place));
    for (const [strokeStyle, lineWidth] of [["#fff", 5.5], [ARCH, 3]]) {
      Object.assign(context, { strokeStyle, lineWidth });
      context.stroke();
    }
  }

  drawChosen(context, camera, place, marks) {
    const ring = (at, lineWidth) => {
      const radius = (this.shown[BODY * at + 3] + this.shown[BODY * at + 4]) * camera.scale;
      context.lineWidth = lineWidth;
      context.beginPath();
      context.arc(...this.pixel(camera, at), radius + lineWidth, 0, TURN);
      context.stroke();
    };
    context.strokeStyle = "#111";
    ring(place, 2.5);
    if (!marks) return;
    const seen = new Set(marks.sees);
    this.ids.forEach((id, at) => seen.has(id) && ring(at, 0.8));
    const [x, y] = this.pixel(camera, place);
    const length = Math.max(1.2 * camera.scale, 24);
    context.lineWidth = 2;
    arrow(context, [x, y], [x + length * marks.direction[0], y - length * marks.direction[1]], 0);
    if (marks.spot) {
      const [sx, sy] = [camera.x(marks.spot[0]), camera.y(marks.spot[1])];
      context.stroke(segmentPath([sx - 6, sy - 6, sx + 6, sy + 6, sx - 6, sy + 6, sx + 6, sy - 6]));
    }
  }
}

function drawTrails(context, camera, trails) {
  context.save();
  context.transform(camera.scale, 0, 0, -camera.scale, camera.left, camera.bottom);
  Object.assign(context, { lineWidth: 0.8 / camera.scale, lineCap: "butt", globalAlpha: 0.4 });
  for (const { colour, lines } of trails) {
    const ends = typed(Float32Array, lines);
    context.strokeStyle = colour;
    // A canvas takes far longer over one huge path than over many small ones.
    for (let i = 0; i < ends.length; i += 400) context.stroke(segmentPath(ends.subarray(i, i + 400)));
  }
  context.restore();
}

function drawSenses(context, camera, [x, y], { sight, hearing, facing }) {
  Object.assign(context, { fillStyle: "#f0e44266", strokeStyle: "#555", lineWidth: 1 });
  context.beginPath();
  context.arc(x, y, sight * camera.scale, -facing - TURN / 4, -facing + TURN / 4);
  context.fill();
  context.beginPath();
  context.arc(x, y, hearing * camera.scale, 0, TURN);
  context.setLineDash([4, 4]);
  context.stroke();
  context.setLineDash([]);
}

function arrow(context, [x0, y0], [x1, y1], stopShort) {
  if (Math.hypot(x1 - x0, y1 - y0) <= stopShort + 1) return;
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const back = ([x, y], length, turn) => [x - length * Math.cos(angle + turn), y - length * Math.sin(angle + turn)];
  const tip = back([x1, y1], stopShort, 0);
  context.stroke(segmentPath([x0, y0, ...tip, ...back(tip, 6, 0.45), ...tip, ...back(tip, 6, -0.45), ...tip]));
}
