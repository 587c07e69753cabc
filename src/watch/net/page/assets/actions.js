// Sends the forms of dialogs.rs to the API, and shows what came of them.

import { day, refresh } from "./live.js";

const DAY_MS = 86400000;
const SHOWN_MS = 10000;

async function call(method, route, body) {
  const address = new URL(route, location.origin + location.pathname);
  const response = await fetch(address, { method, body: body && JSON.stringify(body) }).catch(() => {
    throw new Error("The watch does not answer. Try again.");
  });
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(`Not done: ${answer.error ?? `error ${response.status}`}.`);
  return answer;
}

let fading;

// `undo` is a route whose deletion takes it back.
function announce(text, undo) {
  const done = document.getElementById("done");
  done.textContent = text;
  if (undo) {
    const button = Object.assign(document.createElement("button"), { textContent: "Undo" });
    Object.assign(button.dataset, { delete: undo, done: "Withdrawn." });
    done.append(button);
  }
  clearTimeout(fading);
  fading = setTimeout(() => done.replaceChildren(), SHOWN_MS);
}

// A browser may be set to keep nothing.
function remembered(name) {
  try {
    if (name) localStorage.setItem("name", name);
    return localStorage.getItem("name") ?? "";
  } catch {
    return "";
  }
}

function open(id) {
  const dialog = document.getElementById(id);
  const form = dialog.querySelector("form");
  form.reset();
  form.querySelector(".error").textContent = "";
  dialog.showModal();
  return form;
}

function openRemark({ remark, alarms, about }) {
  const form = open(remark);
  const { by, note, until } = form.elements;
  Object.assign(form.dataset, { verb: remark, alarms });
  form.querySelector(".about").textContent = about;
  by.value = remembered();
  if (until) [until.min, until.value] = [1, 7].map((days) => day(new Date(Date.now() + days * DAY_MS)));
  else if (by.value) note.focus();
}

async function sendRemark({ verb, alarms }, fields) {
  remembered(fields.by);
  if (fields.until) fields.until = new Date(`${fields.until}T00:00`).toISOString();
  for (const id of alarms.split(", ")) await call("POST", `api/v1/alarms/${id}/${verb}`, fields);
  announce(fields.until ? "Shelved." : "Acknowledged.");
}

async function sendEvent(route, fields) {
  fields.bearing = fields.bearing?.startsWith("at:") ? fields.bearing.slice(3) : undefined;
  const { id } = await call("POST", route, fields);
  announce("Recorded.", `${route}/${id}`);
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.closest("dialog")) return;
  event.preventDefault();
  // Of two fields with one name, the first is the default of the second.
  const fields = Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
  const button = form.querySelector("[type=submit]");
  button.disabled = true;
  try {
    await (form.dataset.post ? sendEvent(form.dataset.post, fields) : sendRemark(form.dataset, fields));
    form.closest("dialog").close();
    refresh();
  } catch (error) {
    form.querySelector(".error").textContent = error.message;
  }
  button.disabled = false;
});

document.addEventListener("click", async (event) => {
  const button = event.target.closest("button");
  const data = { ...button?.dataset };
  if (data.remark) openRemark(data);
  if (data.open) open(data.open);
  if ("close" in data) button.closest("dialog").close();
  if ("print" in data) print();
  if (data.delete && (!data.confirm || confirm(data.confirm))) {
    announce(await call("DELETE", data.delete).then(() => data.done, (error) => error.message));
    refresh();
  }
});
