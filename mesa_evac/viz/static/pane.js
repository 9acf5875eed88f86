// One model on screen: its heading, canvas, legend and card, and what the mouse does there.

class Pane {
  /** `tell(type, details)` passes a click on. */
  constructor(tell) {
    Object.assign(this, { tell, camera: new Camera(), moved: false, width: 0, height: 0 });
    this.title = el("strong");
    this.status = el("span", { className: "evac-status" });
    this.ending = el("div", { className: "evac-ending", role: "status" });
    this.legend = el("div", { className: "evac-legend" });
    this.rows = el("dl");
    this.who = el("strong");
    const close = button("×", () => tell("select", { id: null }), { "aria-label": "Close the card" });
    this.card = el("div", { className: "evac-card", hidden: true }, el("header", {}, this.who, close), this.rows);
    this.key = el("p", {}, "Yellow: sight. Dashed: hearing. Arrow: aim. Cross: remembered spot.");
    this.card.append(this.key);
    this.below = el("canvas");
    this.above = el("canvas", { className: "evac-crowd", role: "img", "aria-label": "The plan and its people" });
    const zoom = (factor) => () => this.zoom(factor, this.width / 2, this.height / 2);
    const zooms = el(
      "div",
      { className: "evac-zoom" },
      button("+", zoom(1.5), { title: "Zoom in", "aria-label": "Zoom in" }),
      button("−", zoom(1 / 1.5), { title: "Zoom out", "aria-label": "Zoom out" }),
      button("Fit", () => this.fit(), { title: "Show the whole plan" }),
    );
    this.tip = el("span", { className: "evac-tip" });
    this.box = el("div", { className: "evac-box" }, this.below, this.above, this.tip, zooms, this.ending, this.card);
    const heading = el("div", { className: "evac-heading" }, this.title, this.status);
    this.node = el("div", { className: "evac-pane" }, heading, this.box, this.legend);
    this.listen();
  }

  setScene(scene, doorsShut) {
    const resized = String(scene.size) !== String(this.scene?.size);
    Object.assign(this, { scene, floor: new Floor(scene), crowd: null, floorStale: true, stale: true });
    setText(this.title, scene.label);
    setText(this.tip, `Click a person${doorsShut ? ", or a door to shut it" : ""}. Drag to pan, scroll to zoom`);
    if (resized) this.fit();
  }

  setFrame(frame, glideFor, now) {
    this.floorStale ||= Boolean(frame?.field || this.crowd?.frame.field);
    this.floorStale ||= JSON.stringify(frame?.doors) !== JSON.stringify(this.crowd?.frame.doors);
    this.crowd = frame && new Crowd(frame, this.crowd, glideFor > 0);
    Object.assign(this, { glideFor, arrived: now, stale: true });
    setText(this.status, frame?.status ?? "");
    setText(this.ending, frame?.ending ? `Ended: ${frame.ending}.` : "");
    this.showLegend(frame);
    this.showCard(frame?.person);
  }

  /** Returns whether there was anything new to draw. */
  draw(now) {
    const { camera, crowd, width, height } = this;
    if (!width || !this.floor || !(this.stale || this.floorStale || crowd?.from)) return false;
    if (this.floorStale) this.floor.draw(cleared(this.below, width, height), camera, crowd?.frame ?? {}, height);
    const context = cleared(this.above, width, height);
    crowd?.glide(Math.min(Math.max(now - this.arrived, 0) / this.glideFor, 1));
    crowd?.draw(context, camera, width, height, this.scene.cell > 0);
    this.stale = this.floorStale = false;
    return true;
  }

  resize() {
    [this.width, this.height] = [this.box.clientWidth, this.box.clientHeight];
    if (!this.moved) this.fit();
    this.floorStale = true;
  }

  fit() {
    if (this.scene) this.camera.fit(this.scene.size, this.width, this.height);
    Object.assign(this, { moved: false, floorStale: true });
  }

  zoom(factor, x, y) {
    this.camera.zoom(factor, x, y);
    this.moved = this.floorStale = true;
  }

  listen() {
    const canvas = this.above;
    let drag = null;
    const wheel = (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.onpointerdown = (event) => {
      if (event.button) return;
      event.stopPropagation(); // SolaraViz would drag the whole tile
      drag = { x: event.clientX, y: event.clientY, left: this.camera.left, bottom: this.camera.bottom };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!drag) return;
      const [across, down] = [event.clientX - drag.x, event.clientY - drag.y];
      if (!(drag.pans ||= Math.hypot(across, down) > 4)) return;
      Object.assign(this.camera, { left: drag.left + across, bottom: drag.bottom + down });
      this.moved = this.floorStale = true;
    };
    canvas.onpointerup = (event) => {
      if (drag && !drag.pans) this.click(event.offsetX, event.offsetY);
      drag = null;
    };
    canvas.onpointercancel = () => (drag = null);
  }

  click(x, y) {
    const [at, reach] = [this.camera.metres(x, y), 10 / this.camera.scale];
    const place = this.crowd ? this.crowd.at(...at, reach) : -1;
    this.card.classList.toggle("evac-right", x < this.width / 2);
    this.tell("select", { id: place < 0 ? null : this.crowd.ids[place], at, reach: 0.7 * reach });
  }

  showLegend(frame) {
    const legends = [this.crowd?.ids.length && frame.legend, frame?.field?.legend].filter(Boolean);
    const lines = [frame?.arches && [ARCH, "blocking arch"], frame?.links && [LINK, "teller → listener"]];
    lines.push(frame?.doors.some((door) => door.shut) && [SHUT, "shut"]);
    lines.push(...(frame?.counts ?? []));
    const content = JSON.stringify([legends, lines]);
    if (content === this.legendContent) return;
    this.legendContent = content;
    const strokes = lines.filter(Boolean).map(([colour, text]) => swatch("evac-stroke", colour, text));
    this.legend.replaceChildren(...legends.flatMap(legendItems), ...strokes);
  }

  showCard(person) {
    this.card.hidden = !person;
    if (!person) return;
    this.key.hidden = !person.marks;
    setText(this.who, `Person ${person.id}`);
    this.rows.replaceChildren(...person.rows.flatMap(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]));
  }
}

function swatch(className, background, ...text) {
  const patch = el("i", { className });
  patch.style.background = background;
  return el("span", {}, patch, ...text);
}

function legendItems({ title, colours, labels, range }) {
  if (labels) return [title, ...labels.map((label, i) => swatch("evac-dot", colours[i], label))];
  const ramp = swatch("evac-ramp", `linear-gradient(to right, ${colours})`, short(range[1]));
  ramp.prepend(`${title}: ${short(range[0])}`);
  return [ramp];
}
