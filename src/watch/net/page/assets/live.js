// Keeps the page as the watch would write it now, and says so when it cannot.

const EVERY_MS = 2000;
const HIDDEN_MS = 30000;
const PATIENCE_MS = 10000;

const two = (number) => String(number).padStart(2, "0");
export const day = (date) => `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
const minute = (date) => `${two(date.getHours())}:${two(date.getMinutes())}`;

// What only the browser knows: its zone, and the address by which it came.
function localize(page) {
  for (const node of page.querySelectorAll("time[datetime]")) {
    const date = new Date(node.dateTime);
    const east = -date.getTimezoneOffset();
    const zone = `${east < 0 ? "-" : "+"}${two(Math.floor(Math.abs(east) / 60))}:${two(Math.abs(east) % 60)}`;
    node.textContent = `${day(date)} ${minute(date)} ${east ? zone : "UTC"}`;
  }
  for (const node of page.querySelectorAll("[data-origin]")) {
    node.textContent = location.origin + location.pathname.replace(/[^/]*$/, "");
  }
}

const kind = (node) => `${node.nodeName} ${node.dataset?.key ?? node.id ?? ""} ${node.classList?.[0] ?? ""}`;

// Changes only what differs, so that the focus, a selection and what is being typed stay.
function patch(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.matches("[data-own], dialog[open]") || old.isEqualNode(fresh)) return;
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  if (old.matches("[data-source]")) return;
  const unused = new Map();
  for (const child of old.childNodes) unused.get(kind(child))?.push(child) ?? unused.set(kind(child), [child]);
  const pairs = [...fresh.childNodes].map((child) => [unused.get(kind(child))?.shift(), child]);
  for (const child of [...unused.values()].flat()) child.remove();
  let next = old.firstChild;
  for (const [known, child] of pairs) {
    if (known) patch(known, child);
    if (known && known === next) next = next.nextSibling;
    else old.insertBefore(known ?? child, next);
  }
}

let heard = new Date();
let title = document.title;

function tell(trouble) {
  const text = trouble
    ? `Lost the watch: ${trouble}. What you see is from ${day(heard)} ${minute(heard)}. Still trying.`
    : "";
  const banner = document.getElementById("lost");
  if (banner.textContent !== text) banner.textContent = text;
  document.documentElement.classList.toggle("lost", Boolean(trouble));
  document.getElementById("pulse").textContent = trouble ? "Offline" : `Live, ${minute(heard)}:${two(heard.getSeconds())}`;
  document.title = trouble ? `Offline · ${title}` : title;
}

async function load() {
  const response = await fetch(location.origin + location.pathname + location.search, {
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  const text = await response.text();
  const fresh = new DOMParser().parseFromString(text, "text/html");
  if (fresh.getElementById("lost")) return fresh;
  return response.status === 401 ? "it no longer takes your token" : `it answers with error ${response.status}`;
}

let timer;
let turn = 0;

export async function refresh() {
  clearTimeout(timer);
  const [own, started] = [++turn, performance.now()];
  const fresh = await load().catch(() => "it does not answer");
  if (own !== turn) return;
  // A slow watch is asked less often.
  const rest = Math.min(Math.max(EVERY_MS, 4 * (performance.now() - started)), PATIENCE_MS);
  timer = setTimeout(refresh, document.hidden ? HIDDEN_MS : rest);
  if (typeof fresh === "string") return tell(fresh);
  const focused = document.activeElement;
  localize(fresh);
  patch(document.body, fresh.body);
  if (focused !== document.activeElement) focused?.focus({ preventScroll: true });
  [heard, title] = [new Date(), fresh.title];
  tell();
  document.dispatchEvent(new Event("refreshed"));
}

function show(address) {
  history.replaceState(null, "", address);
  refresh();
}

for (const type of ["input", "submit"]) {
  document.addEventListener(type, (event) => {
    const form = event.target.closest(".filters");
    if (!form) return;
    event.preventDefault();
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
    show(`?${query}`.replace(/\?$/, location.pathname));
  });
}
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-stay]");
  if (!link) return;
  event.preventDefault();
  show(link.href);
});
document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (event.key !== "/" || !search || event.target.closest("input, textarea, dialog")) return;
  event.preventDefault();
  search.focus();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());

localize(document);
tell();
timer = setTimeout(refresh, EVERY_MS);
