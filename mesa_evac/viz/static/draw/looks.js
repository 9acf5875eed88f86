// How things look, as Konva shapes. Konva counts y downwards; `scale` is in pixels a metre.

const INK = "#262c33";
const CHOSEN = "#0072b2";
const FAULTY = "#d7191c";
const LAYERS = [["floor", "pillar"], ["smoke", "people"], ["wall"], ["doorway", "door", "flight", "stairs"], ["exit", "sign"]];
const FILLS = { floor: "#fff", pillar: "#d9bf94", people: "#5b2a8622", smoke: "#5556", exit: "#009e7355" };
const STROKES = { people: "#5b2a86", smoke: "#555", exit: "#009e73", sign: "#009e73", stairs: "#8a5a00", flight: "#8a5a00" };
const MOST_LABELS = 40;

const flat = (path) => path.flatMap(([x, y]) => [x, -y]);
const at = ([x, y]) => ({ x, y: -y });
const inPixels = (strokeWidth, stroke) => ({ strokeWidth, stroke, strokeScaleEnabled: false });

/** A start area lies under the pillars in it, so that they can be picked. */
function layerOf({ kind, name }) {
  return kind === "pillar" && name !== "obstacle" ? 2 : LAYERS.findIndex((kinds) => kinds.includes(kind));
}

function area(paths, style) {
  const sceneFunc = (context, shape) => {
    context.beginPath();
    for (const path of paths) {
      path.forEach(([x, y], i) => context[i ? "lineTo" : "moveTo"](x, -y));
      context.closePath();
    }
    context.fillStrokeShape(shape);
  };
  return new Konva.Shape({ sceneFunc, fillRule: "evenodd", perfectDrawEnabled: false, ...style });
}

function label(text, point, scale, colour = INK, lift = 0) {
  const words = new Konva.Text({ text, fontSize: 12, fontFamily: "system-ui, sans-serif", fill: colour, padding: 2 });
  const tag = new Konva.Label({ ...at(point), scale: { x: 1 / scale, y: 1 / scale }, listening: false });
  tag.add(new Konva.Tag({ fill: "#fffc", cornerRadius: 3 }), words);
  return tag.offset({ x: words.width() / 2, y: words.height() / 2 + lift });
}

/** `mark` is the colour of a thing that is chosen or faulty. */
function shapesOf(thing, scale, mark) {
  const { kind, form, paths, keys } = thing;
  const stroke = mark ?? STROKES[kind];
  const edge = { ...inPixels(mark ? 3 : 1.5, stroke), dash: kind === "people" ? [6, 4] : [] };
  if (form === "area") return [area(paths, { fill: FILLS[kind], ...edge })];
  if (form === "disc") {
    const radius = (keys.diameter ?? 0.6) / 2;
    return [new Konva.Circle({ ...at(paths[0][0]), radius, fill: FILLS.pillar, ...edge, hitStrokeWidth: 8 })];
  }
  if (form === "spots") return paths[0].map((spot) => spotOf(thing, spot, scale, mark));
  const lines = paths.map((path) => new Konva.Line({ points: flat(path), ...lineStyle(thing, scale, mark) }));
  const steps = kind === "flight" ? [area([bounding(paths)], { fill: "#8a5a0022" })] : [];
  const gap = kind === "doorway" ? [new Konva.Line({ points: flat(paths[0]), stroke: "#fff", strokeWidth: 0.45 })] : [];
  return [...steps, ...gap, ...lines];
}

function bounding([[a, b], [c, d]]) {
  return distance(b, c) + distance(d, a) < distance(b, d) + distance(c, a) ? [a, b, c, d] : [a, b, d, c];
}

function lineStyle({ kind, keys }, scale, mark) {
  const pick = { hitStrokeWidth: 14, strokeScaleEnabled: false };
  if (kind === "wall") {
    return { ...pick, stroke: mark ?? "#4a525c", strokeWidth: (keys.thickness ?? 0.2) * scale, lineCap: "square" };
  }
  const stroke = mark ?? (keys.closed ? "#c1121f" : (STROKES[kind] ?? "#7a8794"));
  return { ...pick, stroke, strokeWidth: keys.closed ? 8 : kind.startsWith("door") ? 2 : 4, dash: keys.closed ? [] : [4, 4] };
}

function spotOf({ kind, keys }, spot, scale, mark) {
  const style = { ...at(spot), fill: STROKES[kind], ...inPixels(mark ? 3 : 1, mark ?? "#fff") };
  if (kind !== "sign") return new Konva.Circle({ ...style, radius: kind === "people" ? 0.2 : 11 / scale });
  const { facing } = keys;
  const degrees = Array.isArray(facing) ? (Math.atan2(facing[1], facing[0]) * 180) / Math.PI : facing;
  const turn = facing === undefined ? { sides: 4 } : { sides: 3, rotation: 90 - degrees };
  return new Konva.RegularPolygon({ ...style, ...turn, radius: 10 / scale });
}

function nameOf({ kind, name, keys, paths }, scale) {
  const text = { people: `${name || "people"}: ${keys.count}`, exit: name, stairs: name, smoke: "smoke" }[kind];
  return text ? [label(text.slice(0, 40), middle(...bounds(paths.flat())), scale, STROKES[kind], kind === "people" ? 0 : 20)] : [];
}

/** The lengths of those sides that are long enough on screen to carry one. */
function lengthsOf(thing, scale) {
  if (thing.form === "spots" || thing.form === "disc") return [];
  const long = thing.paths.flatMap((path) => sides(path, thing.form === "area")).filter(([a, b]) => distance(a, b) * scale > 24);
  return long.slice(0, MOST_LABELS).map(([a, b]) => label(inMetres(distance(a, b)), middle(a, b), scale, CHOSEN, -16));
}

function faultMarks({ spots, cut_off: cutOff, gaps }, storey, scale) {
  const here = (marks) => marks.filter(([on]) => on === storey).map(([, paths]) => paths);
  const ring = (spot) => new Konva.Circle({ ...at(spot), radius: 14 / scale, ...inPixels(2.5, FAULTY) });
  const named = (text, paths, lift) => label(text, middle(...bounds(paths[0])), scale, FAULTY, lift);
  return [
    ...here(cutOff).flatMap((paths) => [area(paths, { fill: "#d7191c22" }), named("no way out", paths, -20)]),
    ...here(gaps).flatMap((paths, i) => [ring(paths[0][0]), ...(i < 5 ? [named("too narrow", paths, 26)] : [])]),
    ...spots.map(ring),
  ];
}

function gridLines([low, high], step) {
  const sceneFunc = (context, shape) => {
    context.beginPath();
    for (const axis of [0, 1]) {
      for (let k = Math.ceil(low[axis] / step); k * step < high[axis]; k++) {
        const [from, to] = [low, high].map((corner) => corner.with(axis, k * step));
        context.moveTo(from[0], -from[1]);
        context.lineTo(to[0], -to[1]);
      }
    }
    context.strokeShape(shape);
  };
  return new Konva.Shape({ sceneFunc, ...inPixels(1, "#262c3314") });
}
