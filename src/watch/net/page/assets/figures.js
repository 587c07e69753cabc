// Fetches the figures that are in sight, zooms them together, and shows the values under the pointer.

// Figures are laid out larger than they are shown, which brings their text to the page's size.
const OVERSIZE = 1.14;
const LEAST_SPAN_S = 10;
const LEAST_DRAG_PX = 8;

// The time that is wished for: all, unless it has a span; up to the latest reading, unless it has an end.
let wish = {};
// What the latest trend showed.
let shown;
const states = new WeakMap();
const stateOf = (figure) => states.get(figure) ?? states.set(figure, { restUntil: 0 }).get(figure);

// The first always counts, since the zoom goes by it.
function isInSight(figure) {
  const { top, bottom, width } = figure.getBoundingClientRect();
  const isFirst = figure === document.querySelector("figure");
  return width > 0 && (isFirst || (bottom > -200 && top < innerHeight + 400));
}

async function update(figure) {
  const state = stateOf(figure);
  const zoom = "zooms" in figure.dataset ? wish : {};
  const query = new URLSearchParams({ width: Math.round(OVERSIZE * figure.clientWidth), ...zoom });
  const [source, version] = [`${figure.dataset.source}&${query}`, figure.dataset.version];
  // New readings wait while the figure is being read, and in proportion to what it costs.
  const isDue = version !== state.version && performance.now() >= state.restUntil && !state.drag && !state.place;
  if (state.isLoading || !isInSight(figure) || (source === state.source && !isDue)) return;
  const started = performance.now();
  state.isLoading = true;
  const answer = await fetch(new URL(source, location.origin + location.pathname))
    .then((response) => (response.ok ? response.json() : undefined))
    .catch(() => {});
  state.isLoading = false;
  if (!answer) return;
  const restUntil = performance.now() + 8 * (performance.now() - started);
  Object.assign(state, { source, version, restUntil, place: undefined, range: answer.range_s, panels: answer.figure?.panels });
  if (answer.range_s) shown = answer;
  // The server has escaped all text in it.
  figure.innerHTML = answer.figure?.svg ?? "";
  part(figure, "caption", "figcaption").textContent = answer.caption ?? "";
  updateAll();
}

const updateAll = () => document.querySelectorAll("figure[data-source]").forEach(update);

function zoomTo(next) {
  wish = next;
  for (const button of document.querySelectorAll("[data-last]")) {
    button.setAttribute("aria-pressed", !("to_s" in wish) && Number(button.dataset.last) === (wish.span_s ?? 0));
  }
  updateAll();
}

function zoomBetween(from, to) {
  const span_s = Math.max(to - from, LEAST_SPAN_S);
  if (span_s >= shown.end_s) zoomTo({});
  else zoomTo(to >= shown.end_s ? { span_s } : { span_s, to_s: to });
}

function move(way) {
  const [from, to] = shown.range_s;
  // The latest reading stays in sight.
  const inward = to >= shown.end_s ? [0.5, 0] : [0.25, -0.25];
  const steps = { earlier: [-0.5, -0.5], later: [0.5, 0.5], out: [-0.5, 0.5], in: inward }[way];
  zoomBetween(from + steps[0] * (to - from), to + steps[1] * (to - from));
}

// A figure's overlay of this name, which is made if there is none.
function part(figure, name, tag = "div") {
  return figure.querySelector(`.${name}`) ?? figure.appendChild(Object.assign(document.createElement(tag), { className: name }));
}

const scaleOf = (figure) => figure.clientWidth / figure.querySelector("svg").getAttribute("width");

function put(node, box) {
  for (const [side, pixels] of Object.entries(box)) node.style[side] = `${pixels}px`;
}

function clear(figure) {
  stateOf(figure).place = undefined;
  figure.querySelectorAll(".cursor, .dot, .readout").forEach((node) => node.remove());
}

const unitOf = (axis) => axis.label.match(/\(([^)]*)\)$/)?.[1].replace("signal units", "") ?? "";
const number = (value) => (value === null ? "no end" : String(value));
const nearest = (items, distance) => items.reduce((best, item) => (distance(item) < distance(best) ? item : best));

// Shows a panel's values at its reading nearest to `x`.
function read(figure, panel, x) {
  if (!panel.series.length) return clear(figure);
  const all = panel.series[0].points;
  const point = nearest(all, ([own]) => Math.abs(own - x));
  stateOf(figure).place = { panel, index: all.indexOf(point) };
  const lines = panel.series.flatMap(({ label, points }) => {
    const values = points.find(([own]) => own === point[0])?.slice(1);
    return values ? `${label && `${label}: `}${values.map(number).join(" to ")} ${unitOf(panel.y)}` : [];
  });
  const heading = panel.x.dated
    ? new Date(1000 * point[0]).toISOString().slice(0, 16).replace("T", " ")
    : `${Number(point[0].toPrecision(4))} ${unitOf(panel.x)}`;
  const [left, top, right, bottom] = panel.area.map((pixels) => pixels * scaleOf(figure));
  const share = (axis, value) => Math.min(Math.max(((axis.log ? Math.log10(value) : value) - axis.low) / (axis.high - axis.low), 0), 1);
  const across = left + (right - left) * share(panel.x, point[0]);
  put(part(figure, "cursor"), { left: across, top, height: bottom - top });
  put(part(figure, "dot"), { left: across, top: bottom - (bottom - top) * share(panel.y, point[1]) });
  const readout = part(figure, "readout");
  readout.role = "status";
  readout.textContent = [heading, ...lines].join("\n");
  const fits = across + readout.offsetWidth + 14 < figure.clientWidth;
  put(readout, { top, left: Math.max(across + (fits ? 12 : -12 - readout.offsetWidth), 0) });
}

// The panel under the pointer, and the share of its width at which the pointer is.
function locate(figure, event) {
  const box = figure.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top].map((pixels) => pixels / scaleOf(figure));
  const away = ({ area: [left, top, right, bottom] }) => Math.max(left - x, x - right, 0) + Math.max(top - y, y - bottom, 0);
  const panel = nearest(stateOf(figure).panels, away);
  return { panel, share: Math.min(Math.max((x - panel.area[0]) / (panel.area[2] - panel.area[0]), 0), 1) };
}

function on(type, handle) {
  document.addEventListener(type, (event) => {
    const figure = event.target.closest?.("figure[data-source]");
    if (figure && stateOf(figure).panels) handle(figure, stateOf(figure), event);
  });
}

function point(figure, { drag, panels }, event) {
  const { panel, share } = locate(figure, event);
  read(figure, panel, panel.x.low + share * (panel.x.high - panel.x.low));
  if (!drag) return;
  drag.to = share;
  const [left, top, right] = panels[0].area.map((pixels) => pixels * scaleOf(figure));
  drag.width = (right - left) * Math.abs(drag.to - drag.from);
  const height = panels.at(-1).area[3] * scaleOf(figure) - top;
  put(part(figure, "brush"), { left: left + (right - left) * Math.min(drag.from, drag.to), width: drag.width, top, height });
}

on("pointermove", point);
on("pointerdown", (figure, state, event) => {
  // A finger reads, and zooms by the buttons.
  if ("zooms" in figure.dataset && event.pointerType !== "touch" && event.button === 0) {
    state.drag = { from: locate(figure, event).share };
    figure.setPointerCapture(event.pointerId);
  }
  point(figure, state, event);
});
on("lostpointercapture", (figure, state) => {
  const { drag, range } = state;
  state.drag = undefined;
  figure.querySelector(".brush")?.remove();
  if (!(drag?.width >= LEAST_DRAG_PX)) return;
  zoomBetween(...[drag.from, drag.to].sort((a, b) => a - b).map((share) => range[0] + share * (range[1] - range[0])));
});
on("dblclick", (figure) => "zooms" in figure.dataset && zoomTo({}));
on("pointerout", (figure, _, event) => figure.contains(event.relatedTarget) || event.pointerType === "touch" || clear(figure));
on("pointercancel", clear);
on("focusout", clear);
on("keydown", (figure, state, event) => {
  const panels = state.panels.filter((panel) => panel.series.length);
  const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -20, PageDown: 20, Home: -Infinity, End: Infinity }[event.key];
  const down = state.place && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (event.key === "Escape") clear(figure);
  if (!panels.length || !(step || down) || event.altKey) return;
  event.preventDefault();
  const { panel, index } = state.place ?? { panel: panels[0], index: panels[0].series[0].points.length };
  const { points } = panel.series[0];
  const [x] = points[Math.min(Math.max(index + (step ?? 0), 0), points.length - 1)];
  read(figure, panels[panels.indexOf(panel) + (down || 0)] ?? panel, x);
});

document.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.last) zoomTo(Number(dataset.last) ? { span_s: Number(dataset.last) } : {});
  if (dataset.move && shown) move(dataset.move);
});
for (const type of ["refreshed", "scroll"]) document.addEventListener(type, updateAll);
addEventListener("resize", updateAll);
updateAll();
