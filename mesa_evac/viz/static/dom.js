// Helpers. The scripts of this folder are joined into one module, in the order that stage.py gives.

/** An element. Children that are strings become text, never markup. */
function el(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") node.setAttribute(key, value);
    else node[key] = value;
  }
  node.append(...children);
  return node;
}

function button(label, onclick, properties = {}) {
  return el("button", { type: "button", onclick, ...properties }, label);
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** A typed array from the bytes of a message, which need not be aligned. */
function typed(Type, view) {
  if (!view) return new Type(0);
  return new Type(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
}

/** The context of a cleared canvas of this size, which draws in CSS pixels. */
function cleared(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

/** The largest of 1, 2 and 5 times a power of ten that is at most the value. */
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((first) => first * power <= value) ?? 1);
}

function short(value) {
  const notation = Math.abs(value) >= 1e4 ? "compact" : "standard";
  return (value + 0).toLocaleString("en", { maximumSignificantDigits: 3, notation });
}
