// The form beside the drawing: the chosen thing's sizes and keys, or the list of all things.

function entry(label, value, placeholder, onchange) {
  const input = el("input", { value: value ?? "", placeholder, "aria-label": label });
  const commit = () => {
    if (!input.isEdited) return;
    input.isEdited = false;
    onchange(input.value.trim());
  };
  input.oninput = () => (input.isEdited = true);
  input.onblur = commit;
  input.onkeydown = ({ key }) => key === "Enter" && commit();
  return el("label", { className: "evac-entry" }, el("span", {}, label), input);
}

function flag(label, checked, onchange) {
  const input = el("input", { type: "checkbox", checked, onchange: () => onchange(input.checked) });
  return el("label", { className: "evac-flag" }, input, label);
}

function choice(label, names, value, onchange) {
  const options = [...new Set([...names, value])].map((name) => el("option", { value: name, selected: name === value }, name));
  const select = el("select", { "aria-label": label, onchange: () => onchange(select.value) }, ...options);
  return el("label", { className: "evac-entry" }, el("span", {}, label), select);
}

function formOf(editor, thing) {
  const send = (type, details) => editor.send(type, { id: thing.id, ...details });
  return [
    el("strong", {}, TOOLS[thing.kind]?.[0] ?? { door: "Door", flight: "Flight of stairs" }[thing.kind]),
    ...whoKnows(editor, thing),
    entry("Name", thing.name, "", (name) => send("rename", { name })),
    ...sizes(editor, thing),
    ...keysOf(editor, thing, (key, value) => send("set_key", { key, value })),
    button("Delete", () => send("delete")),
  ];
}

function sizes(editor, thing) {
  const { paths, form } = thing;
  if (!paths.length) return [el("p", {}, "Anywhere on the floor.")];
  const [low, high] = bounds(paths.flat());
  const number = (label, value, least, change) =>
    entry(label, Number(value.toFixed(3)), "", (text) => {
      const isGood = text !== "" && Number.isFinite(Number(text)) && Number(text) > least;
      isGood ? editor.reshape(thing, change(Number(text))) : editor.complain(`${label} must be a number${least ? "" : " above 0"}.`);
    });
  const place = [0, 1].map((axis) => {
    const now = low[axis] + editor.origin[axis];
    return number(`${"xy"[axis]} (m)`, now, -Infinity, (to) => movedBy(paths, [0, 0].with(axis, to - now)));
  });
  if (form === "line" && paths.flat().length === 2) {
    return [number("Length (m)", distance(...paths[0]), 0, (length) => withLength(paths, length)), ...place];
  }
  const extent = (label, axis) => number(label, high[axis] - low[axis], 0, (size) => withExtent(paths, axis, size));
  return form === "area" ? [extent("Width (m)", 0), extent("Depth (m)", 1), ...place] : place;
}

function keysOf(editor, { kind, form, keys }, set) {
  const applies = ({ key }) => ({ diameter: form === "disc", spread_speed: form === "spots", count: form === "area" })[key] ?? true;
  return (editor.state.fields[kind] ?? []).filter(applies).map(({ key, label, type, default: usual }) => {
    const [value, change] = [keys[key], (given) => set(key, given)];
    if (type === "flag") return flag(label, value ?? usual, change);
    if (type === "exit") return choice(label, editor.all("exit").map((exit) => exit.name), value, change);
    return typeof value === "object" ? entry(label, "", "varies", change) : entry(label, value, usual, change);
  });
}

/** An exit that some group does not know is easily taken for a fault of the model, so the form asks. */
function whoKnows(editor, thing) {
  const knows = (group, exit) => group.keys.known_exits?.includes(exit.name) ?? true;
  const box = (label, group, exit) =>
    flag(label, knows(group, exit), (yes) => editor.send("let_know", { id: group.id, exit: exit.name, knows: yes }));
  const [groups, exits] = [editor.all("people"), editor.all("exit")];
  const fieldset = (className, title, rows) => (rows.length ? [el("fieldset", { className }, el("legend", {}, title), ...rows)] : []);
  if (thing.kind === "people") return fieldset("", "Exits that they know", exits.map((exit) => box(exit.name, thing, exit)));
  if (thing.kind !== "exit") return [];
  const isNews = groups.some((group) => !knows(group, thing));
  const rows = groups.map((group, i) => box(group.name || `group ${i + 1}`, group, thing));
  if (isNews) rows.push(el("p", {}, "A group without a tick does not head for it."));
  return fieldset(isNews ? "evac-question" : "", "Who knows this exit?", rows);
}

function listOf(editor) {
  const { things, storeys, people, faults } = editor.state;
  const listed = things.filter((thing) => thing.on.includes(editor.storey) && (thing.name !== "obstacle" || faults.things.includes(thing.id)));
  const item = (thing) => {
    const className = faults.things.includes(thing.id) ? "evac-item evac-faulty" : "evac-item";
    return button(thing.name || TOOLS[thing.kind]?.[0] || thing.kind, () => editor.choose(thing), { className });
  };
  const anywhere = !editor.all("people").length && people !== null;
  return [
    el("strong", {}, "In the drawing"),
    anywhere && el("p", {}, `${people} people start anywhere. Draw People to say where.`),
    el("div", { className: "evac-items" }, ...listed.slice(0, 200).map(item)),
    button("Add a storey", () => editor.send("add_storey")),
    storeys.length > 1 && button("Delete this storey", () => editor.send("delete_storey", { storey: editor.storey })),
    button("Start over", () => editor.send("discard"), { title: "Back to the scenario as it came. Undo takes this back." }),
  ].filter(Boolean);
}

function scaleForm(editor, marks) {
  const pixels = marks.length === 2 && distance(...marks) / (editor.state.picture.scale || 1);
  const ask = () => entry("Real length (m)", "", "like 12.5", (metres) => editor.send("scale", { pixels, metres }));
  const next = marks.length ? "Now click the second point." : "Click two points whose distance you know, such as the ends of a long wall.";
  return [el("strong", {}, "Scale"), pixels ? ask() : el("p", {}, next)];
}
