// The first page: uploading, and what has been uploaded.

import { go, queryString } from "./address.js";
import { call, send } from "./api.js";
import { element, failure, fill, note, showTemplate } from "./dom.js";
import { factsOf } from "./heading.js";

let parts;

export async function openLibrary() {
  document.title = "apnp";
  const own = (parts = showTemplate("library"));
  own.file.onchange = () => {
    upload(own.file.files[0]);
    own.file.value = ""; // so that the same file can be chosen once it is mended
  };
  own.example.onclick = () => loadExample().catch((error) => fill(own.status, failure(error)));
  fill(own.uploads, note("Loading…"));
  try {
    const links = (await Promise.all(["timetable", "graph"].map(linksTo))).flat();
    fill(own.uploads, links.length ? element("ul", {}, links) : note("Nothing yet. The example is a small rail network."));
  } catch (error) {
    fill(own.uploads, failure(error));
  }
}

export function acceptDrops() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type !== "drop") return;
      if (!parts?.file.isConnected) go({});
      upload(event.dataTransfer.files[0]);
    });
  }
}

async function linksTo(kind) {
  return (await call(`${kind}s`)).items.map((record) => {
    const link = element("a", { href: queryString({ [kind]: record.id }) }, record.name ?? record.id);
    return element("li", {}, link, element("span", { class: "quiet" }, ` ${factsOf(record).slice(0, 2).join(", ")}`));
  });
}

async function loadExample() {
  const file = new File([await (await send("static/example.zip")).blob()], "Lakeland Rail");
  await upload(file, "timetable", { from: "ALD", to: "JUN" });
}

async function upload(file, kind = /\.zip$/i.test(file.name) ? "timetable" : "graph", query = {}) {
  const { status, again } = parts;
  again.hidden = true;
  fill(status, note(`Sending and reading ${file.name}…`), element("progress", { "aria-label": "Uploading" }));
  try {
    const stored = await sendAsEither(file, kind);
    if (status.isConnected) go({ ...stored, ...query });
  } catch (error) {
    fill(status, failure(error));
    Object.assign(again, { hidden: false, onclick: () => upload(file, kind, query) });
  }
}

// The service tells when a file belongs on the other route.
async function sendAsEither(file, kind) {
  const other = kind === "graph" ? "timetable" : "graph";
  try {
    return await sendAs(file, kind);
  } catch (error) {
    if (!["is-timetable", "maybe-graph"].includes(error.problem?.remedy?.code)) throw error;
    return sendAs(file, other).catch((second) => Promise.reject(other === "graph" ? error : second));
  }
}

async function sendAs(file, kind) {
  const reading = kind === "graph" && { columns: parts.columns.value, directed: parts.undirected.checked ? false : null };
  const record = await call(`${kind}s`, { name: file.name.slice(0, 200), ...reading }, { method: "POST", body: file });
  return { [kind]: record.id, job: record.job?.id };
}
