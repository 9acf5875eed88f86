// Keeps the address and the tab's storage up to date, and tells Python what they held.

const SHELF = "mesa_evac";

function shelved() {
  try {
    return JSON.parse(sessionStorage.getItem(SHELF)) ?? {};
  } catch {
    return {};
  }
}

function shelve(kept) {
  try {
    sessionStorage.setItem(SHELF, JSON.stringify(kept));
  } catch {
    // storage is full or turned off; the address still holds what is on screen
  }
}

export default {
  render({ model, el: host }) {
    const hello = () => {
      const { shown = "", others = "" } = shelved();
      model.send({ type: "hello", link: location.hash.slice(1) || shown, others });
    };
    const keep = () => {
      const { link, shown, others } = model.get("_kept");
      history.replaceState(history.state, "", location.pathname + location.search + (link ? `#${link}` : ""));
      shelve({ shown, others });
      note.hidden = true;
    };
    const field = el("input", { readOnly: true, "aria-label": "The link" });
    const words = el("div", { role: "status" });
    const note = el("div", { className: "evac-link", hidden: true }, words, field);
    const copy = async () => {
      const { link, why } = model.get("_kept");
      Object.assign(field, { value: location.href, hidden: !link });
      note.hidden = !note.hidden;
      if (note.hidden || !link) return setText(words, why ?? "");
      field.select();
      const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
      const isLocal = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
      const where = isLocal ? "It opens on any computer that runs mesa-evac serve on this port." : "";
      setText(words, `${copied ? "Copied." : "Copy this link."} ${where}`);
    };
    host.append(button("Copy link", copy, { className: "evac-share" }), note);
    if (model.get("_kept").shown === undefined) hello();
    model.on("change:_kept", keep);
    window.addEventListener("hashchange", hello);
    const timer = model.get("_polls") && setInterval(() => document.hidden || model.send({ type: "poll" }), 1000);
    return () => {
      model.off("change:_kept", keep);
      window.removeEventListener("hashchange", hello);
      clearInterval(timer);
    };
  },
};
