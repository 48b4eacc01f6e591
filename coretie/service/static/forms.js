// Controls. Each writes into an object and then calls `changed`.

import { worded } from "./blocks.js";
import { button, h } from "./dom.js";

export const field = (label, control) => h("label.field", {}, label, control);

export function text(target, key, changed, properties = {}) {
  const onchange = ({ target: input }) => {
    const typed = input.value.trim();
    if (typed === "") delete target[key];
    else target[key] = input.type === "number" ? Number(typed) : typed;
    changed();
  };
  return h("input", { value: target[key] ?? "", onchange, spellcheck: false, ...properties });
}

// An option is a value, or a value and its label. The value "" removes the key.
export function select(target, key, options, changed, properties = {}) {
  const items = options.map((option) => [option].flat()).map(([value, label]) => h("option", { value }, label ?? value));
  const onchange = ({ target: { value } }) => {
    if (value === "") delete target[key];
    else target[key] = value;
    changed();
  };
  return h("select", { value: target[key] ?? "", onchange, ...properties }, items);
}

export function tick(label, checked, set) {
  return h("label.tick", { title: label }, h("input", { type: "checkbox", checked, onchange: (event) => set(event.target.checked) }), " ", label);
}

export function lines(target, key, changed, placeholder) {
  const onchange = ({ target: { value } }) => {
    target[key] = value.split("\n").map((line) => line.trim()).filter(Boolean);
    changed();
  };
  return h("textarea", { value: (target[key] ?? []).join("\n"), rows: 1, placeholder, spellcheck: false, onchange });
}

// Names and values, with an empty row always ready. A name that is given twice makes a list.
export function pairs(legend, target, key, changed, hints) {
  const set = h("fieldset", {}, h("legend", {}, legend));
  const typed = () => [...set.querySelectorAll(".pair")].map((pair) => [...pair.children].map((input) => input.value.trim()));
  const row = (name, value) => h(".pair", {},
    h("input", { value: name, list: "roles", placeholder: `e.g. ${hints[0]}`, "aria-label": `${legend}: name`, spellcheck: false }),
    h("input", { value, placeholder: `e.g. ${hints[1]}`, "aria-label": `${legend}: ${name || "new"} value`, spellcheck: false }));
  set.oninput = () => typed().at(-1).some(Boolean) && set.append(row("", ""));
  set.onchange = () => {
    const found = new Map();
    for (const [name, value] of typed().filter((pair) => pair.every(Boolean))) {
      found.set(name, found.has(name) ? [found.get(name), value].flat() : value);
    }
    const before = JSON.stringify(target[key]);
    target[key] = Object.fromEntries(found);
    if (JSON.stringify(target[key]) !== before) changed();
  };
  const given = Object.entries(target[key] ?? {}).flatMap(([name, values]) => [values].flat().map((value) => row(name, String(value))));
  set.append(...given, row("", ""));
  return set;
}

// For each stored transform: not used, or one of its versions, in all zones or in one.
export function versionChoice(legend, transforms, target, changed) {
  const rows = transforms.map(({ name, versions }) => {
    const isOwn = (ref) => ref.split(":").at(-1).split("@")[0] === name;
    const [, zone, ref] = (target.use.find(isOwn) ?? "").match(/^(?:(.*):)?(.*)$/);
    const own = { zone, ref: ref && !ref.includes("@") ? `${name}@${versions.at(-1)}` : ref };
    const update = () => {
      target.use = [...target.use.filter((other) => !isOwn(other)), ...(own.ref ? [[own.zone, own.ref].filter(Boolean).join(":")] : [])];
      changed();
    };
    const options = [["", `no ${name}`], ...versions.toReversed().map((version) => `${name}@${version}`)];
    return h(".pair", {},
      select(own, "ref", options, update, { "aria-label": `Version of ${name}` }),
      text(own, "zone", update, { placeholder: "all zones", "aria-label": `Zone of ${name}` }));
  });
  return h("fieldset", {}, h("legend", {}, legend), rows.length ? rows : h("span.quiet", {}, "None is stored yet."));
}

const STATED_UNITS = { depth_unit: ["m", "ft"], pressure_unit: ["bar", "psi"] };

// Where an error leaves a choice between stated options, each becomes a button.
export function errorBox(error, fixes = {}) {
  if (error.isCancelled) return h("p.empty", {}, error.message);
  const note = error.note ?? { text: error.message, facts: {}, remedies: [] };
  const { role, candidates = [], file } = note.facts;
  const unitKey = note.remedies.find(({ key }) => key in STATED_UNITS)?.key;
  const offers = [
    fixes.column && candidates.map((name) => button(`${role.split(".").at(-1)} is ${name}`, () => fixes.column(role, name, file))),
    fixes.setting && (STATED_UNITS[unitKey] ?? []).map((unit) => button(`${unitKey.replace("_unit", "s")} are in ${unit}`, () => fixes.setting(unitKey, unit))),
  ].flat().filter(Boolean);
  return h(".error", { role: "alert" }, worded(note), h("div", {}, offers));
}
