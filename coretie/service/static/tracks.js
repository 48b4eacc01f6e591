// Log tracks. Zooming fetches that stretch again at full detail.

import { get } from "./api.js";
import { latestOnly, say } from "./dom.js";
import { BAND, COLOURS, INK, axis, draw, faded, outline, plain } from "./plot.js";

const ZONE_STRIP = 0.022;

function figure(well, range) {
  const { depth, tracks } = well;
  const width = (1 - ZONE_STRIP) / tracks.length;
  const yaxis = axis({ label: `${well.depth_label} (${well.depth_unit})` }, { autorange: false, range, anchor: "free", position: 0, mirror: false });
  const layout = { yaxis, annotations: [], shapes: [], showlegend: false, dragmode: "zoom" };
  const note = (text, more) => layout.annotations.push({ text: plain(text), xref: "paper", showarrow: false, ...more });
  const traces = tracks.flatMap((track, place) => {
    const suffix = place ? place + 1 : "";
    const start = ZONE_STRIP + place * width;
    const limits = track.limits && { autorange: false, range: track.log ? track.limits.map(Math.log10) : track.limits };
    const frame = { domain: [start + 0.007, start + width - 0.007], side: "top", fixedrange: true, nticks: 3, tickangle: 0, tickfont: { size: 9 }, title: undefined };
    layout[`xaxis${suffix}`] = axis(track, { ...frame, ...limits, ...(track.log && { dtick: track.limits?.[1] / track.limits?.[0] > 1e5 ? 3 : 2, exponentformat: "SI" }) });
    [...track.label.split(/ (?=\()/).toReversed().map((name) => ({ name, colour: INK })), ...track.lines].forEach(({ name, colour }, row) => {
      note(name, { x: start + width / 2, xanchor: "center", yref: "paper", y: 1, yanchor: "bottom", yshift: 14 + 12 * row, font: { color: colour, size: 10 } });
    });
    const xaxis = `x${suffix}`;
    const hover = (name) => `${plain(name)} %{x:.3~g}<br>%{y:.2f} ${well.depth_unit}<extra></extra>`;
    const drawn = track.lines.flatMap(({ name, colour, values, band }) => {
      const shape = band && outline(depth, band);
      const line = { xaxis, x: values, y: depth, mode: "lines", line: { color: colour, width: 1 }, hovertemplate: hover(name) };
      return shape ? [{ ...BAND, xaxis, x: shape.across, y: shape.along, fillcolor: faded(colour, 0.25) }, line] : [line];
    });
    const core = track.core && { xaxis, x: track.core[1], y: track.core[0], mode: "markers", marker: { color: INK, size: 3.5 }, hovertemplate: hover("core") };
    return core ? [...drawn, core] : drawn;
  });
  const rule = (y, line) => layout.shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line });
  well.zones.forEach(([name, top], place) => {
    const [upper, lower] = [Math.max(top, range[1]), Math.min(well.zones[place + 1]?.[1] ?? well.extent[1], range[0])];
    if (place) rule(top, { color: INK, width: 0.7 });
    if ((lower - upper) / (range[0] - range[1]) > 0.011 * name.length) note(name, { x: ZONE_STRIP / 2, xanchor: "center", y: (upper + lower) / 2, textangle: -90 });
  });
  for (const [name, level] of well.contacts) {
    rule(level, { color: COLOURS[0], width: 1.5, dash: "dash" });
    note(name, { x: ZONE_STRIP + width, xanchor: "right", y: level, font: { color: COLOURS[0] }, bgcolor: "white" });
  }
  layout.margin = { l: 50, r: 28, b: 8, t: 46 + 12 * Math.max(...tracks.map((track) => track.lines.length)) };
  return [traces, { ...layout, modebar: { orientation: "v" } }];
}

export async function showTracks(element, path) {
  const latest = latestOnly();
  const show = async (range) => {
    const stretch = range ? `?top=${Math.min(...range)}&base=${Math.max(...range)}` : "";
    await latest(() => get(path + stretch), (well) => draw(element, ...figure(well, range ?? well.extent.toReversed())), (error) => say(error.message));
  };
  await show();
  element.removeAllListeners?.("plotly_relayout");
  element.on?.("plotly_relayout", (change) => {
    if ("yaxis.range[0]" in change || "yaxis.range" in change) show([...element.layout.yaxis.range]);
    else if (change["yaxis.autorange"]) show();
  });
  element.dataset.drawn = path;
}
