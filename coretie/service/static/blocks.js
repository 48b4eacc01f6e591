// Shows the server's tables, text, warnings and pictures: the same blocks that a report is made of.

import { h } from "./dom.js";

export function table(header, rows, numeric = []) {
  const cell = (tag) => (content, place) => h(numeric[place] ? `${tag}.n` : tag, {}, content);
  return h(".wide", {}, h(header.length ? "table" : "table.facts", {},
    header.length > 0 && h("thead", {}, h("tr", {}, header.map(cell("th")))),
    h("tbody", {}, rows.map((row) => h("tr", {}, row.map(cell("td")))))));
}

// A note's remedies are data; here each is a control.
const CONTROLS = {
  errors: "Errors allow for", preserve_mean: "Preserve the arithmetic mean", monotonic: "Monotonic",
  columns: "Columns", settings: "Settings",
  fix: "Hold a parameter", where: "Keep rows where", correct: "Corrections", method: "Method", form: "Form",
  by: "Fit each", sheet: "Sheet", use: "Versions", well: "Well", decimal: "Decimal mark", encoding: "Encoding",
  tops: "Data: a file of tops", survey: "Data: a survey", logs: "Data: the well's logs",
};

function asControl({ option, key, value }) {
  const control = CONTROLS[option] ?? option;
  if (key) return `“${control}: ${key} = ${value || "VALUE"}”`;
  if (typeof value === "string" && value && value !== "FILE") return `“${control}: ${value}”`;
  return `“${control}”`;
}

export function worded({ text, remedies }) {
  let [done, rest] = ["", text];
  for (const remedy of remedies) {
    const place = rest.indexOf(remedy.text);
    done += rest.slice(0, place) + asControl(remedy);
    rest = rest.slice(place + remedy.text.length);
  }
  return done + rest;
}

// The server gives what matters most first. Assumptions share one line.
export function warnings(notes) {
  const lines = notes.filter(({ level }) => level !== "assumption").map((note) => h(`li.${note.level}`, {}, worded(note)));
  const assumed = new Set(notes.filter(({ level }) => level === "assumption").map((note) => note.facts.assumed ?? worded(note)));
  if (assumed.size) lines.push(h("li.assumption", {}, [...assumed].join("; ")));
  return lines.length > 0 && h("ul.warnings", {}, lines);
}

const SHOWN = {
  Heading: (block) => h("h3", {}, block.text),
  Text: (block) => h(block.is_lead ? "p.lead" : "p", {}, block.note ? worded(block.note) : block.text),
  Warnings: (block) => warnings(block.notes),
  Picture: (block) => h("figure", {}, h("img", { src: `data:image/png;base64,${block.png}`, alt: block.caption }), h("figcaption", {}, block.caption)),
  Grid({ header, rows, numeric, caption, folded }) {
    if (!rows.length) return null;
    const shown = table(header, rows, numeric);
    return folded ? h("details", {}, h("summary", {}, caption), shown) : [caption && h("p.caption", {}, caption), shown];
  },
};

export const showBlocks = (blocks) => blocks.map((block) => SHOWN[block.type](block));
