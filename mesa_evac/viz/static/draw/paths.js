// Plain geometry. A path is a list of [x, y] in metres, with y upwards.

const plus = ([x, y], [dx, dy], times = 1) => [x + times * dx, y + times * dy];
const minus = (a, b) => plus(a, b, -1);
const distance = (a, b) => Math.hypot(...minus(a, b));
const dot = ([x, y], [u, v]) => x * u + y * v;
const middle = (a, b) => plus(a, minus(b, a), 0.5);
const movedBy = (paths, step) => paths.map((path) => path.map((point) => plus(point, step)));
const boxOf = ([x0, y0], [x1, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
const inMetres = (length) => `${Number(length.toFixed(2))} m`;

/** The lowest and the highest corner round some points. */
function bounds(points) {
  const fold = (pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
  return [fold(Math.min), fold(Math.max)];
}

function sides(path, closed) {
  return path.slice(0, closed ? undefined : -1).map((point, i) => [point, path[(i + 1) % path.length]]);
}

function isBox({ form, paths }) {
  const isSquare = ([a, b]) => minus(a, b).some((step) => Math.abs(step) < 1e-9);
  return form === "area" && paths.length === 1 && paths[0].length === 4 && sides(paths[0], true).every(isSquare);
}

function nearestOn([a, b], point) {
  const along = minus(b, a);
  return plus(a, along, Math.min(Math.max(dot(minus(point, a), along) / (dot(along, along) || 1), 0), 1));
}

/** The paths with one corner moved. A box stays a box. */
function withCorner(thing, ring, corner, to) {
  const from = thing.paths[ring][corner];
  const follow = (point) => point.map((value, axis) => (Math.abs(value - from[axis]) < 1e-9 ? to[axis] : value));
  const move = (point, i) => (isBox(thing) ? follow(point) : i === corner ? to : point);
  return thing.paths.map((path, r) => (r === ring ? path.map(move) : path));
}

/** The paths with one side of an area moved outwards or inwards, so that it passes through a point. */
function withSide({ paths }, ring, side, to) {
  const [a, b] = sides(paths[ring], true)[side];
  const normal = plus([0, 0], [a[1] - b[1], b[0] - a[0]], 1 / (distance(a, b) || 1));
  const move = (point) => (point === a || point === b ? plus(point, normal, dot(minus(to, a), normal)) : point);
  return paths.map((path, r) => (r === ring ? path.map(move) : path));
}

/** The paths stretched along an axis, from their lowest corner. */
function withExtent(paths, axis, size) {
  const [low, high] = bounds(paths.flat()).map((corner) => corner[axis]);
  const stretch = (value, i) => (i === axis ? low + ((value - low) * size) / (high - low) : value);
  return paths.map((path) => path.map((point) => point.map(stretch)));
}

function withLength([[a, b]], length) {
  const half = length / 2 / distance(a, b);
  return [[-half, half].map((share) => plus(middle(a, b), minus(b, a), share))];
}

/** A point near a corner goes to that corner. Any other goes to the grid, and from there on to a wall nearby. */
function snapped(point, corners, walls, grid, reach) {
  const nearest = (points, to) => points.reduce((a, b) => (distance(b, to) < distance(a, to) ? b : a), [Infinity, 0]);
  const corner = nearest(corners, point);
  if (distance(corner, point) < reach) return corner;
  const onGrid = point.map((value) => Math.round(value / grid) * grid);
  const onWall = nearest(walls.filter((wall) => distance(nearestOn(wall, point), point) < reach).map((wall) => nearestOn(wall, onGrid)), point);
  return onWall[0] < Infinity ? onWall : onGrid;
}
