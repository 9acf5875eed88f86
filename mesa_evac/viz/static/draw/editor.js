// The Draw tab. Python holds the drawing; this sends it edits, and shows what comes back.
// Coordinates here count from `origin`, because a canvas loses precision far from zero.

const TOOLS = {
  select: ["Select", "Click a thing to change it, and drag it or its handles. Drag the background to pan."],
  floor: ["Room", "Drag a rectangle. Rooms that touch are one floor."],
  wall: ["Wall", "Drag from one end to the other."],
  pillar: ["Pillar", "Click for a round pillar, or drag a rectangle for a table."],
  doorway: ["Doorway", "Click on an inner wall, or drag along it."],
  exit: ["Exit", "Click on an outer wall, or drag along it. A click on the open floor gives a square to reach."],
  people: ["People", "Drag the rectangle in which a group starts."],
  sign: ["Sign", "Click where it hangs."],
  smoke: ["Smoke", "Click where it begins."],
  stairs: ["Stairs", "Click on an outer wall. A stairwell behind it joins all storeys."],
  scale: ["Scale", "Click two points of the picture whose distance you know."],
};
const CLICKED = { pillar: "disc", sign: "spots", smoke: "spots", doorway: "line", exit: "line", stairs: "line" };

class Editor {
  constructor(model, host) {
    Object.assign(this, { model, state: {}, tool: "select", snaps: true, origin: [0, 0] });
    [this.bar, this.hint, this.form, this.ruler] = ["toolbar", "help", "inspector", "ruler"].map((name) => el("div", { className: `evac-${name}` }));
    this.extras = el("div", { className: "evac-extras" });
    const second = el("div", { className: "evac-extras" }, this.hint, this.extras);
    const sheet = el("div", { className: "evac-sheet", role: "img", "aria-label": "The drawing" });
    const zooms = el(
      "div",
      { className: "evac-zoom" },
      button("+", () => this.board.zoom(1.5), { "aria-label": "Zoom in" }),
      button("−", () => this.board.zoom(1 / 1.5), { "aria-label": "Zoom out" }),
      button("Fit", () => this.board.fit()),
    );
    const box = el("div", { className: "evac-box" }, sheet, this.ruler, zooms);
    const body = el("div", { className: "evac-desk" }, box, this.form);
    this.node = el("div", { className: "evac-stage evac-editor", tabIndex: -1 }, this.bar, second, body);
    this.node.onkeydown = (event) => this.key(event);
    sheet.addEventListener("pointerdown", () => this.node.focus({ preventScroll: true }));
    host.append(this.node);
    this.board = this.node.board = new Board(this, sheet);
    this.observer = new ResizeObserver(() => this.board.resize(box.clientWidth, box.clientHeight));
    this.observer.observe(box);
    model.on("change:_state", (this.onChange = () => this.receive()));
    this.receive();
  }

  close() {
    this.observer.disconnect();
    this.model.off("change:_state", this.onChange);
    this.board.stage.destroy();
  }

  all = (kind) => this.state.things.filter((thing) => thing.kind === kind);

  get shown() {
    return (this.state.things ?? []).filter((thing) => thing.paths.length && thing.on.includes(this.storey));
  }

  get chosen() {
    return this.state.things?.find((thing) => thing.id === this.chosenId);
  }

  get extent() {
    const points = Object.values(this.state.outlines ?? {}).flat(2);
    const { size, scale } = this.state.picture ?? { size: [10, 10] };
    return points.length ? bounds(points) : [[0, 0], size.map((side) => side * (scale || 1))];
  }

  send(type, details = {}) {
    const exact = (point) => plus(point, this.origin).map((value) => Number(value.toFixed(9)));
    const paths = details.paths && { paths: details.paths.map((path) => path.map(exact)) };
    this.node.setAttribute("aria-busy", true);
    this.model.send({ type, ...details, ...paths });
  }

  receive() {
    const [before, state] = [this.state, structuredClone(this.model.get("_state"))];
    const fresh = state.subject !== before.subject;
    const corner = Object.values(state.outlines ?? {}).flat(2)[0] ?? [0, 0];
    if (fresh) this.origin = corner.map((value) => 1000 * Math.round(value / 1000));
    this.state = this.shifted(state);
    const isNew = (thing) => !before.things?.some(({ id }) => id === thing.id);
    const added = state.things?.find((thing) => thing.kind === this.adding && isNew(thing));
    if (added && !["wall", "doorway"].includes(this.adding)) Object.assign(this, { chosenId: added.id, tool: "select" });
    if (added) this.adding = null;
    if (fresh) {
      const tool = state.picture && !state.things ? "scale" : state.things && !this.all("exit").length ? "exit" : "select";
      Object.assign(this, { tool, chosenId: null });
      this.board.marks = [];
    }
    if (fresh || !state.storeys?.includes(this.storey)) this.storey = state.storeys?.[0];
    this.node.removeAttribute("aria-busy");
    this.loadPicture();
    this.show();
    if (fresh) this.board.fit();
  }

  shifted(state) {
    const shift = (paths) => movedBy(paths, minus([0, 0], this.origin));
    for (const thing of state.things ?? []) thing.paths = shift(thing.paths);
    for (const name of state.storeys ?? []) state.outlines[name] = shift(state.outlines[name]);
    for (const mark of state.faults ? [...state.faults.cut_off, ...state.faults.gaps] : []) mark[1] = shift(mark[1]);
    if (state.faults) [state.faults.spots] = shift([state.faults.spots]);
    return state;
  }

  loadPicture() {
    const source = this.state.picture?.source;
    if (source !== this.image?.src) this.image = source && el("img", { src: source, onload: () => this.board.draw() });
  }

  get picture() {
    if (!this.image?.naturalWidth) return null;
    const [width, height] = this.state.picture.size.map((side) => side * (this.state.picture.scale || 1));
    const corner = at(minus([0, height], this.origin));
    return new Konva.Image({ image: this.image, ...corner, width, height, opacity: this.state.things ? 0.25 : 1 });
  }

  show() {
    const { things, storeys, picture, undo, redo, why } = this.state;
    const names = Object.keys(TOOLS).filter((name) => (name === "scale" ? picture : things));
    const take = (name) => button(TOOLS[name][0], () => this.take(name), { "aria-pressed": name === this.tool });
    const onStorey = (storey) => Object.assign(this, { storey, chosenId: null }).show();
    const rest = things && [
      storeys.length > 1 && choice("Storey", storeys, this.storey, onStorey),
      flag("Snap", this.snaps, (snaps) => Object.assign(this, { snaps }).show()),
      button("Undo", () => this.send("undo"), { disabled: !undo }),
      button("Redo", () => this.send("redo"), { disabled: !redo }),
    ];
    this.fill(this.bar, names.map(take));
    this.fill(this.extras, (rest || []).filter(Boolean));
    setText(this.hint, why ?? TOOLS[this.tool][1]);
    this.node.classList.toggle("evac-drawing", this.tool !== "select");
    const form = this.tool === "scale" ? scaleForm(this, this.board.marks) : this.chosen ? formOf(this, this.chosen) : things && listOf(this);
    this.fill(this.form, form || []);
    this.board.draw();
  }

  /** Replace a panel's content. The field in use keeps the focus, and what is being typed into it. */
  fill(panel, children) {
    const active = panel.contains(document.activeElement) && document.activeElement;
    const name = active && active.getAttribute("aria-label");
    const typed = active && active.isEdited && active.value;
    if (active) active.onblur = null;
    panel.replaceChildren(...children);
    if (!active) return;
    const again = [...panel.querySelectorAll("[aria-label]")].find((node) => node.getAttribute("aria-label") === name);
    (again ?? this.node).focus({ preventScroll: true });
    if (again && typed) Object.assign(again, { value: typed, isEdited: true });
  }

  showScale({ scale, grid }) {
    const metres = roundDown(110 / scale);
    this.ruler.style.width = `${metres * scale}px`;
    this.ruler.hidden = !this.state.things;
    setText(this.ruler, `${short(metres)} m${this.snaps ? `, snapping to ${short(grid)} m` : ""}`);
  }

  take(tool) {
    Object.assign(this, { tool, chosenId: null });
    this.board.marks = [];
    this.show();
  }

  choose(thing) {
    Object.assign(this, { chosenId: thing?.id, tool: "select" }).show();
  }

  complain(text) {
    this.show();
    setText(this.hint, text);
  }

  measure() {
    this.show();
    this.form.querySelector("input")?.focus();
  }

  add({ kind, form, paths }, reach = 0) {
    this.adding = kind;
    this.send("add", { kind, form, paths, storey: this.storey, reach });
  }

  click(point, reach) {
    const kind = this.tool;
    if (CLICKED[kind]) this.add({ kind, form: CLICKED[kind], paths: [[point]] }, reach);
    else this.complain(`Hold the button down. ${TOOLS[kind][1]}`);
  }

  reshape(thing, paths, reach = 0) {
    this.chosenId = thing.id;
    this.send("reshape", { id: thing.id, paths, reach });
  }

  key(event) {
    if (event.target.matches("input:not([type=checkbox]), select")) return;
    const letter = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (letter === "z" || letter === "y") this.send(letter === "y" || event.shiftKey ? "redo" : "undo");
    else if (["Delete", "Backspace"].includes(event.key) && this.chosen) this.send("delete", { id: this.chosenId });
    else if (event.key === "Escape" && this.state.things) this.take("select");
    else return;
    event.preventDefault();
  }
}

export default {
  render({ model, el: host }) {
    const editor = new Editor(model, host);
    return () => editor.close();
  },
};
