// The buttons and menus above the panes.

const OVERLAYS = { trails: "Trails", arches: "Blocking arches", links: "Who told whom" };

function menu(label, options, value, onchange) {
  const items = options.map(([key, text]) => el("option", { value: key, selected: key === value }, text));
  const select = el("select", { "aria-label": label, onchange: () => onchange(select.value) }, ...items);
  return el("label", {}, label, select);
}

function tick(label, checked, onchange) {
  const input = el("input", { type: "checkbox", checked, onchange: () => onchange(input.checked) });
  return el("label", {}, input, label);
}

class Toolbar {
  constructor(player) {
    this.player = player;
    this.node = el("div", { className: "evac-toolbar" });
    this.play = button("Play", () => player.setPlaying(!player.playing), { className: "evac-play" });
    this.back = button("Back", () => player.back(), { title: "One step back" });
    this.step = button("Step", () => player.step());
    this.reset = button("Reset", () => player.reset(), { title: "Start again with the same seed" });
  }

  setScene(scene) {
    const { player } = this;
    const look = { ...scene.look };
    const choose = (key) => (value) => player.ask("look", { look: { ...Object.assign(look, { [key]: value }) } });
    const named = (names) => names.map((name) => [name, name.replaceAll("_", " ")]);
    const speeds = scene.speeds.map((s) => [s, scene.unit === "s" ? `${s}×` : `${short(s)} updates/s`]);
    const setSpeed = (speed) => (player.speed = Number(speed));
    const transport = [
      ...[this.play, this.back, this.step, scene.reset && this.reset],
      speeds.length && menu("Speed", speeds, player.speed, setSpeed),
      player.timeline.node,
    ];
    const items = [
      scene.player && el("div", { className: "evac-toolbar evac-transport" }, ...transport.filter(Boolean)),
      scene.colours.length > 1 && menu("Colour", named(scene.colours), look.colour_by, choose("colour_by")),
      scene.fields.length && menu("Field", [["", "none"], ...named(scene.fields)], look.field, choose("field")),
      scene.maps.length && menu("Map", [["", "none"], ...named(scene.maps)], look.map, choose("map")),
      ...scene.overlays.map((key) => tick(OVERLAYS[key], look[key], choose(key))),
    ];
    this.node.replaceChildren(...items.filter(Boolean));
  }

  update(playing, running) {
    setText(this.play, playing ? "Pause" : "Play");
    this.play.disabled = this.step.disabled = !running;
  }
}
