// The upload button, and the saving of files that Python sends.

export default {
  render({ model, el: host }) {
    const upload = async (list) => {
      const files = [...list];
      const size = files.reduce((sum, file) => sum + file.size, 0);
      if (size > model.get("_limit")) return model.send({ size });
      const contents = await Promise.all(files.map((file) => file.arrayBuffer().catch(() => new ArrayBuffer(0))));
      if (files.length) model.send({ names: files.map((file) => file.name) }, undefined, contents);
    };
    const input = el("input", { type: "file", multiple: true, hidden: true });
    input.onchange = () => upload(input.files).then(() => (input.value = ""));
    const choose = button("Open your own plan or scenario…", () => input.click(), {
      className: "evac-upload",
      title: "WKT, GeoJSON, DXF, a picture, a text map, or a scenario together with the files that it names",
      ondragover: (event) => event.preventDefault(),
      ondrop: (event) => {
        event.preventDefault();
        upload(event.dataTransfer.files);
      },
    });
    const save = ({ name }, [data]) => {
      const href = URL.createObjectURL(new Blob([data]));
      el("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    model.on("msg:custom", save);
    host.append(choose, input);
    return () => model.off("msg:custom", save);
  },
};
