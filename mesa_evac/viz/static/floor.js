// The layer under the people: floor, field or smoke, stairs, walls, exits, doors, signs and the scale. A camera maps metres to pixels.

class Camera {
  scale = 1;
  left = 0;
  bottom = 0;
  x = (metres) => this.left + metres * this.scale;
  y = (metres) => this.bottom - metres * this.scale;
  metres = (x, y) => [(x - this.left) / this.scale, (this.bottom - y) / this.scale];

  fit([wide, high], width, height) {
    this.scale = this.fitted = Math.max(Math.min((width - 110) / wide, (height - (height < 300 ? 32 : 64)) / high), 1e-6);
    this.left = (width - wide * this.scale) / 2;
    this.bottom = (height + high * this.scale) / 2 - 4;
  }

  zoom(factor, x, y) {
    const scale = Math.min(Math.max(this.scale * factor, this.fitted / 2), Math.max(400, this.fitted));
    this.left = x - ((x - this.left) * scale) / this.scale;
    this.bottom = y - ((y - this.bottom) * scale) / this.scale;
    this.scale = scale;
  }
}

class Floor {
  constructor(scene) {
    this.exits = scene.exits;
    this.size = scene.size;
    this.signs = scene.signs;
    this.titles = scene.titles;
    this.steps = segmentPath(typed(Float32Array, scene.steps));
    this.walls = segmentPath(typed(Float32Array, scene.walls));
    [this.area, this.masonry, this.furniture] = [scene.floor, scene.masonry, scene.furniture].map(areaPath);
  }

  draw(context, camera, { field, doors = [] }, height) {
    context.save();
    context.transform(camera.scale, 0, 0, -camera.scale, camera.left, camera.bottom);
    for (const [area, fillStyle] of [[this.masonry, WALL], [this.furniture, FURNITURE], [this.area, "#fff"]]) {
      Object.assign(context, { fillStyle }).fill(area, "evenodd");
    }
    if (field) {
      context.save();
      context.clip(this.area, "evenodd");
      drawField(context, field);
      context.restore();
    }
    Object.assign(context, { strokeStyle: "#9aa3ad", lineWidth: 1 / camera.scale });
    context.stroke(this.steps);
    context.strokeStyle = "#262c33";
    context.lineWidth = (camera.scale > 12 ? 2 : 1.2) / camera.scale;
    context.stroke(this.walls);
    this.exits.forEach(({ lines, colour }, i) => drawDoor(context, camera, lines, doors[i]?.shut, colour));
    for (const { lines, shut } of doors.slice(this.exits.length)) drawDoor(context, camera, lines, shut);
    context.restore();
    for (const sign of this.signs) drawSign(context, camera, sign);
    context.font = "600 12px system-ui, sans-serif";
    if (this.exits.length <= 40) this.exits.forEach((exit) => this.label(context, camera, exit));
    Object.assign(context, { fillStyle: "#262c33", textAlign: "left", textBaseline: "bottom" });
    for (const [name, x, y] of this.titles) context.fillText(name, camera.x(x), camera.y(y) - 2);
    drawScale(context, camera, height);
  }

  /** An exit's name, on the side that faces the nearest edge of the plan. */
  label(context, camera, { name, lines }) {
    const middle = (axis) => lines.reduce((sum, v, i) => sum + (i % 2 === axis ? v : 0), 0) / (lines.length / 2);
    const [x, y] = [middle(0), middle(1)];
    const upright = Math.abs(lines[3] - lines[1]) > Math.abs(lines[2] - lines[0]);
    const side = (upright ? x > this.size[0] / 2 : y < this.size[1] / 2) ? 1 : -1;
    context.textAlign = upright ? (side > 0 ? "left" : "right") : "center";
    context.textBaseline = "middle";
    const at = [camera.x(x) + (upright ? 8 * side : 0), camera.y(y) + (upright ? 0 : 13 * side)];
    Object.assign(context, { strokeStyle: "#fffc", fillStyle: "#262c33", lineWidth: 3, lineJoin: "round" });
    context.strokeText(name, ...at);
    context.fillText(name, ...at);
  }
}

const SHUT = "#c1121f";
const WALL = "#4a525c";
const FURNITURE = "#d9bf94";

/** A shut door is a bar. An open one is a gap with a dotted sill, and an exit has posts in its colour. */
function drawDoor(context, camera, lines, shut, colour) {
  const pixels = (count) => count / camera.scale;
  Object.assign(context, { strokeStyle: shut ? SHUT : (colour ?? "#7a8794"), lineWidth: pixels(shut ? 8 : 1.5) });
  context.setLineDash(shut ? [] : [pixels(2), pixels(3)]);
  context.stroke(segmentPath(lines));
  context.setLineDash([]);
  if (!colour) return;
  context.fillStyle = colour;
  for (const [x, y] of [lines.slice(0, 2), lines.slice(-2)]) {
    context.fillRect(x - pixels(3.5), y - pixels(3.5), pixels(7), pixels(7));
  }
}

function areaPath({ points, rings }) {
  const [path, xy] = [new Path2D(), typed(Float32Array, points)];
  let at = 0;
  for (const count of rings) {
    path.moveTo(xy[at], xy[at + 1]);
    for (const end = at + 2 * count; at < end; at += 2) path.lineTo(xy[at], xy[at + 1]);
  }
  return path;
}

/** A triangle that points to the side from which it is read, or a diamond if that is every side. */
function drawSign(context, camera, { at, facing: [dx, dy], colour }) {
  const corners = dx || dy ? 3 : 4;
  context.beginPath();
  for (let k = 0; k < corners; k++) {
    const angle = Math.atan2(dy, dx) + (2 * Math.PI * k) / corners;
    context.lineTo(camera.x(at[0]) + 8 * Math.cos(angle), camera.y(at[1]) - 8 * Math.sin(angle));
  }
  context.closePath();
  Object.assign(context, { fillStyle: colour, strokeStyle: "#111", lineWidth: 1 });
  context.fill();
  context.stroke();
}

function segmentPath(ends) {
  const path = new Path2D();
  for (let i = 0; i < ends.length; i += 4) {
    path.moveTo(ends[i], ends[i + 1]);
    path.lineTo(ends[i + 2], ends[i + 3]);
  }
  return path;
}

function drawField(context, { shape: [rows, columns], cell, shades, legend }) {
  const palette = legend.colours.map((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)).concat(255));
  const picture = new ImageData(columns, rows);
  typed(Uint8Array, shades).forEach((shade, i) => shade < 255 && picture.data.set(palette[shade], 4 * i));
  const canvas = el("canvas", { width: columns, height: rows });
  canvas.getContext("2d").putImageData(picture, 0, 0);
  context.imageSmoothingEnabled = false;
  context.drawImage(canvas, 0, 0, columns * cell, rows * cell);
}

function drawScale(context, camera, height) {
  const metres = roundDown(120 / camera.scale);
  const [length, y] = [metres * camera.scale, height - 12];
  Object.assign(context, { fillStyle: "#262c33", textAlign: "left", textBaseline: "middle" });
  context.fillRect(12, y - 1, length, 2);
  for (const x of [12, 11 + length]) context.fillRect(x, y - 4, 1, 8);
  context.fillText(`${short(metres)} m`, 18 + length, y);
}
