// The drawing on screen, and what the mouse does to it. The editor holds the state.

const REACH = 9; // pixels
const MOST_HANDLES = 400;
const BOXES = ["floor", "people", "pillar"];
const LINES = ["wall", "doorway", "exit", "stairs"];

class Board {
  constructor(editor, container) {
    Object.assign(this, { editor, scale: 1, marks: [] });
    this.stage = new Konva.Stage({ container, width: 1, height: 1 });
    [this.things, this.over, this.live, this.handles] = [true, false, false, true].map((listening) => new Konva.Group({ listening }));
    this.stage.add(new Konva.Layer().add(this.things, this.over), new Konva.Layer().add(this.live, this.handles));
    this.stage.on("wheel", ({ evt }) => {
      evt.preventDefault();
      this.zoom(Math.exp(-evt.deltaY * (evt.deltaMode ? 0.05 : 0.002)), this.stage.getPointerPosition());
    });
    this.stage.on("pointerdown", (event) => this.press(event));
    this.stage.on("pointermove", () => this.sketch());
    this.stage.on("pointerup", (event) => this.release(event));
    this.stage.on("dragend", ({ target }) => target === this.stage && this.draw());
  }

  get pointer() {
    const { x, y } = this.stage.getRelativePointerPosition();
    return [x, -y];
  }

  get grid() {
    return roundDown(Math.max(22 / this.scale, 0.05));
  }

  resize(width, height) {
    const wasHidden = this.stage.width() <= 1;
    if (!width || !height) return;
    this.stage.size({ width, height });
    wasHidden || this.unfitted ? this.fit() : this.draw();
  }

  fit() {
    const [low, high] = this.editor.extent;
    const [[wide, tall], [x, y]] = [minus(high, low), middle(low, high)];
    const { width, height } = this.stage.size();
    this.unfitted = width <= 1;
    this.scale = this.fitted = Math.max(Math.min((0.72 * width) / (wide || 1), (0.72 * height) / (tall || 1)), 1e-3);
    this.stage.position({ x: width / 2 - x * this.scale, y: height / 2 + y * this.scale });
    this.draw();
  }

  zoom(factor, about = { x: this.stage.width() / 2, y: this.stage.height() / 2 }) {
    const scale = Math.min(Math.max(this.scale * factor, this.fitted / 10), Math.max(600, this.fitted));
    const kept = (axis) => about[axis] - ((about[axis] - this.stage[axis]()) * scale) / this.scale;
    this.stage.position({ x: kept("x"), y: kept("y") });
    this.scale = scale;
    this.draw();
  }

  draw() {
    const { editor, scale, stage } = this;
    const { state, shown, chosen, storey } = editor;
    if (Konva.isDragging()) return;
    stage.scale({ x: scale, y: scale }).draggable(editor.tool === "select");
    for (const group of [this.things, this.over, this.live, this.handles]) group.destroyChildren();
    this.things.listening(editor.tool === "select");
    for (const thing of shown.toSorted((a, b) => layerOf(a) - layerOf(b))) this.things.add(this.nodeOf(thing));
    const view = [[-stage.x(), stage.y() - stage.height()], [stage.width() - stage.x(), stage.y()]];
    const outlines = state.outlines?.[storey] ?? [];
    const over = [
      editor.picture,
      state.things && gridLines(view.map((corner) => corner.map((value) => value / scale)), roundDown(110 / scale)),
      area(outlines, inPixels(2, INK)),
      ...(shown.length <= 200 ? shown.flatMap((thing) => nameOf(thing, scale)) : []),
      ...(state.faults ? faultMarks(state.faults, storey, scale) : []),
      ...this.marks.map((mark) => new Konva.Circle({ ...at(mark), radius: 5 / scale, fill: CHOSEN })),
      this.marks.length === 2 && new Konva.Line({ points: flat(this.marks), ...inPixels(2, CHOSEN) }),
    ];
    this.over.add(...over.filter(Boolean));
    this.walls = outlines.flatMap((ring) => sides(ring, false));
    if (shown.includes(chosen)) this.grip(chosen);
    editor.showScale(this);
  }

  nodeOf(thing) {
    const { editor, scale } = this;
    const isChosen = thing === editor.chosen;
    const mark = editor.state.faults.things.includes(thing.id) ? FAULTY : isChosen ? CHOSEN : undefined;
    const node = new Konva.Group({ draggable: isChosen || thing.kind !== "floor" }).add(...shapesOf(thing, scale, mark));
    const step = () => [node.x(), -node.y()].map((v) => (editor.snaps ? Math.round(v / this.grid) * this.grid : v));
    node.setAttr("thing", thing);
    node.on("dragstart", () => [this.live, this.handles].forEach((group) => group.destroyChildren()));
    node.on("dragmove", () => node.position(at(step())));
    node.on("dragend", () => editor.reshape(thing, movedBy(thing.paths, step()), (3 * REACH) / scale));
    return node;
  }

  /** Handles at the corners of the chosen thing, and in the middle of an area's sides. */
  grip(thing) {
    this.preview(thing, false);
    if (["spots", "disc"].includes(thing.form) || thing.paths.flat().length > MOST_HANDLES) return;
    thing.paths.forEach((path, ring) => {
      path.forEach((point, i) => this.handle(thing, point, 6, (to) => withCorner(thing, ring, i, to)));
      if (thing.form !== "area") return;
      sides(path, true).forEach(([a, b], i) => {
        if (distance(a, b) * this.scale > 36) this.handle(thing, middle(a, b), 4.5, (to) => withSide(thing, ring, i, to));
      });
    });
  }

  handle(thing, point, pixels, reshaped) {
    const style = { radius: pixels / this.scale, fill: "#fff", ...inPixels(2, CHOSEN), hitStrokeWidth: 10 };
    const node = new Konva.Circle({ ...at(point), ...style, draggable: true });
    const target = () => this.snap(this.pointer, thing);
    node.on("dragmove", () => {
      node.position(at(target()));
      this.preview({ ...thing, paths: reshaped(target()) });
    });
    node.on("dragend", () => this.editor.reshape(thing, reshaped(target())));
    this.handles.add(node);
  }

  preview(thing, withShape = true) {
    const shapes = withShape ? shapesOf(thing, this.scale, CHOSEN).map((shape) => shape.opacity(0.6)) : [];
    this.live.destroyChildren();
    for (const node of [...shapes, ...lengthsOf(thing, this.scale)]) this.live.add(node);
  }

  /** A wall does not snap to the outline that it is itself a part of. */
  snap(point, own) {
    if (!this.editor.snaps) return point;
    const corners = this.editor.shown.filter((thing) => thing !== own && thing.form !== "spots").flatMap((thing) => thing.paths.flat());
    const walls = ["floor", "wall", "pillar"].includes(own?.kind) ? [] : this.walls;
    return snapped(point, corners, walls, this.grid, REACH / this.scale);
  }

  press({ evt }) {
    if (!evt.button) this.start = { point: this.pointer, pixel: this.stage.getPointerPosition() };
  }

  get hasDragged() {
    const [from, to] = [this.start.pixel, this.stage.getPointerPosition()];
    return Math.hypot(to.x - from.x, to.y - from.y) > 5;
  }

  /** What the tool in hand makes of the drag so far, if it is one that drags. */
  dragged() {
    const kind = this.editor.tool;
    if (!this.start || !this.hasDragged || ![...BOXES, ...LINES].includes(kind)) return null;
    const ends = [this.snap(this.start.point), this.snap(this.pointer)];
    const steps = minus(...ends).map(Math.abs);
    if (BOXES.includes(kind)) return Math.min(...steps) ? { kind, form: "area", paths: [boxOf(...ends)], keys: {} } : null;
    return Math.max(...steps) ? { kind, form: "line", paths: [ends], keys: {} } : null;
  }

  sketch() {
    const thing = this.dragged();
    if (thing) this.preview(thing);
  }

  release({ target }) {
    if (!this.start) return;
    const [{ editor }, thing, isClick, point] = [this, this.dragged(), !this.hasDragged, this.pointer];
    this.start = null;
    if (thing) editor.add(thing);
    else if (!isClick) editor.tool === "select" || this.draw();
    else if (editor.tool === "select") target.getParent() === this.handles || editor.choose(target.getParent()?.getAttr("thing"));
    else if (editor.tool === "scale") editor.measure((this.marks = [...(this.marks.length < 2 ? this.marks : []), point]));
    else editor.click(LINES.includes(editor.tool) ? point : this.snap(point), (3 * REACH) / this.scale);
  }
}
