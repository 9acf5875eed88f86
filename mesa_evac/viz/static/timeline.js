// The slider over what has been simulated so far.

const NOTCHES = 1000;

class Timeline {
  constructor(player) {
    const oninput = () => player.seek((this.slider.valueAsNumber / NOTCHES) * this.latest);
    this.slider = el("input", { type: "range", min: 0, max: NOTCHES, "aria-label": "Timeline", oninput });
    this.slider.onpointerdown = () => (this.held = true);
    this.slider.onpointerup = this.slider.onpointercancel = () => (this.held = false);
    this.end = el("span");
    this.node = el("div", { className: "evac-timeline" }, this.slider, this.end);
  }

  update({ now, latest }, unit, isBehind) {
    this.latest = latest;
    this.slider.disabled = !latest;
    if (!this.held && !isBehind) this.slider.value = latest ? (NOTCHES * now) / latest : 0;
    setText(this.end, `${short(latest)} ${unit}`);
  }
}
