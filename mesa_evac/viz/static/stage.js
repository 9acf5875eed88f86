// The widget. It keeps the clock, and asks Python for one frame at a time.

// Times are in milliseconds.
const LONGEST_GLIDE = 600;
const LONGEST_DEBT = 250;
const PATIENCE = 200;
const LOST = 30_000; // a reply can go missing when the connection breaks
const NARROW = 560; // pixels

class Player {
  constructor(model, host) {
    Object.assign(this, { model, panes: [], charts: [], queue: [], playing: false, owed: 0, asked: null });
    this.toolbar = new Toolbar(this);
    this.timeline = new Timeline(this);
    this.paneRow = el("div", { className: "evac-panes" });
    this.chartRow = el("div", { className: "evac-charts" });
    this.error = el("div", { className: "evac-error", role: "alert" });
    this.busyText = el("span");
    this.busy = el("div", { className: "evac-busy", role: "status", hidden: true }, this.busyText, el("progress"));
    this.body = el("div", { className: "evac-body" }, this.paneRow, this.chartRow, this.busy);
    this.node = el("div", { className: "evac-stage" }, this.toolbar.node, this.error, this.body);
    this.node.counts = { frames: 0, drawn: 0 }; // for benchmarks/browser.py
    host.append(this.node);
    this.observer = new ResizeObserver(() => this.resize());
    this.observer.observe(this.node);
    this.onChange = () => this.receive();
    for (const name of ["_scene", "_frame"]) model.on(`change:${name}`, this.onChange);
    this.receive();
    this.ask("open");
    this.clock = performance.now();
    this.timer = requestAnimationFrame((now) => this.animate(now));
  }

  close() {
    cancelAnimationFrame(this.timer);
    this.observer.disconnect();
    for (const name of ["_scene", "_frame"]) this.model.off(`change:${name}`, this.onChange);
  }

  setPlaying(playing) {
    if (this.playing && !playing) this.ask("pause"); // the plots may be a moment behind
    Object.assign(this, { playing, owed: this.scene.step });
    this.toolbar.update(playing, this.running);
  }

  step() {
    this.setPlaying(false);
    this.ask("step");
  }

  back() {
    this.setPlaying(false);
    this.ask("back");
  }

  /** Of the places that a dragged slider passes, only the last is still of interest. */
  seek(time) {
    this.setPlaying(false);
    this.queue = this.queue.filter((request) => request.type !== "seek");
    this.ask("seek", { time });
  }

  reset() {
    this.setPlaying(false);
    this.ask("reset");
  }

  ask(type, details = {}) {
    this.queue.push({ type, run: this.scene?.run, ...details });
    this.send();
  }

  /** Send the next request, unless one is under way. Model time that is owed is paid in whole steps. */
  send() {
    if (this.asked !== null) return;
    const now = performance.now();
    if (this.playing && !this.queue.length && this.owed >= this.scene.step) {
      const by = Math.floor(this.owed / this.scene.step) * this.scene.step;
      this.owed -= by;
      this.queue.push({ type: "advance", run: this.scene.run, by });
    }
    if (!this.queue.length) return;
    this.asked = now;
    this.model.send(this.queue.shift());
  }

  receive() {
    const [scene, frame] = [this.model.get("_scene"), this.model.get("_frame")];
    if (scene.panes && scene.run !== this.scene?.run) this.setScene(scene);
    if (frame.number === this.number) return;
    this.number = frame.number;
    if (frame.reply) this.asked = null;
    setText(this.error, frame.error ?? "");
    if (frame.panes && frame.run === this.scene?.run) this.setFrame(frame);
    this.send();
  }

  setScene(scene) {
    const fresh = scene.subject !== this.scene?.subject;
    if (fresh || !scene.speeds.includes(this.speed)) this.speed = scene.speed;
    if (fresh) this.playing = false;
    this.scene = scene;
    this.node.style.height = scene.height;
    this.toolbar.setScene(scene);
    this.timeline.node.hidden = !scene.player || !scene.speeds.length;
    const newPane = (pane) => new Pane((type, details) => this.ask(type, { pane, ...details }));
    this.fill(this.paneRow, this.panes, scene.panes.length, newPane);
    scene.panes.forEach((pane, i) => this.panes[i].setScene(pane, scene.doors));
    if (fresh) this.panes.forEach((pane) => pane.fit());
    this.resize();
  }

  setFrame(frame) {
    const now = performance.now();
    const pace = Math.max((1000 * this.scene.step) / this.speed, now - (this.arrived ?? now));
    const glideFor = this.playing && this.scene.unit === "s" ? Math.min(pace, LONGEST_GLIDE) : 0;
    const moved = frame.panes.some((pane, i) => pane && pane.time !== this.panes[i].crowd?.frame.time);
    frame.panes.forEach((pane, i) => this.panes[i].setFrame(pane, glideFor, now));
    if (frame.charts) {
      this.fill(this.chartRow, this.charts, frame.charts.length, () => new Chart());
      frame.charts.forEach((chart, i) => this.charts[i].set(chart));
    }
    this.charts.forEach((chart) => chart.setCursor(frame.now < frame.latest ? frame.now : null));
    this.timeline.update(frame, this.scene.unit, this.queue.length > 0);
    if (this.playing && !frame.running) this.ask("pause");
    Object.assign(this, { arrived: now, running: frame.running, playing: this.playing && frame.running });
    this.unseen ||= moved;
    this.toolbar.update(this.playing, this.running);
  }

  /** Make a row hold this many panes or charts. */
  fill(row, items, count, create) {
    for (const item of items.splice(count)) {
      this.observer.unobserve(item.box);
      item.node.remove();
    }
    while (items.length < count) {
      items.push(create(items.length));
      row.append(items.at(-1).node);
      this.observer.observe(items.at(-1).box);
    }
  }

  /** The plots go beside one pane, unless it would be drawn larger with them underneath. */
  resize() {
    if (!this.scene?.panes.length) return;
    const [width, height] = [this.body.clientWidth, this.body.clientHeight - 120];
    if (!width && this.playing) this.setPlaying(false); // out of sight
    const [wide, high] = this.scene.panes[0].size;
    const scale = (across, down) => Math.min((across - 110) / wide, down / high);
    const beside = this.panes.length === 1 && width > NARROW && scale(width - 290, height) >= scale(width, height - 160);
    this.body.classList.toggle("evac-beside", beside);
    this.node.classList.toggle("evac-narrow", width > 0 && width <= NARROW);
    this.node.style.setProperty("--panes", this.panes.length);
    for (const item of [...this.panes, ...this.charts]) item.resize();
  }

  animate(now) {
    this.timer = requestAnimationFrame((later) => this.animate(later));
    if (this.playing) {
      const most = Math.max(2 * this.scene.step, (this.speed * LONGEST_DEBT) / 1000);
      this.owed = Math.min(this.owed + (this.speed * Math.max(now - this.clock, 0)) / 1000, most);
      this.send();
    }
    this.clock = now;
    if (this.panes.filter((pane) => pane.draw(performance.now())).length) {
      this.node.counts.drawn += 1;
      this.node.counts.frames += this.unseen ? 1 : 0;
      this.unseen = false;
    }
    this.charts.forEach((chart) => chart.draw());
    if (this.asked !== null && now - this.asked > LOST && !this.model.get("_busy")) this.asked = null;
    const waiting = this.asked !== null && now - this.asked > PATIENCE;
    const busy = this.model.get("_busy") || (waiting ? "Working…" : "");
    setText(this.busyText, busy);
    if (this.busy.hidden !== !busy) this.busy.hidden = !busy;
  }
}

export default {
  render({ model, el: host }) {
    const player = new Player(model, host);
    return () => player.close();
  },
};
