// Keeps the result in step with the form. All the work, and all the wording, is the server's.

import { $, arrange, clearErrors, describe, files, forget, options, pins, showError, touched } from "./form.js";

const [SLIDING, TYPING, BEFORE_WHAT_IFS] = [60, 350, 200];

/** The destination table as last read. Null when the files or their options have changed. */
let table = null;
/** Whether the files are new since the last good read, and whether their airports are listed. */
let [fresh, listed] = [true, true];
/** Each update aborts the one before, so a slow reply never overwrites a newer one. */
let current = new AbortController();

class Refusal extends Error {
  constructor({ error, option }) {
    super(error);
    this.option = option;
  }
}

async function post(path, body, signal) {
  const response = await fetch(`api/${path}`, { method: "POST", body, signal });
  const json = response.headers.get("content-type")?.includes("json");
  if (!json && !response.ok) {
    throw new Refusal({ error: "vaxsurge failed on this. The window that started it has the details." });
  }
  const reply = await (json ? response.json() : response.blob());
  signal?.throwIfAborted();
  if (reply.error) throw new Refusal(reply);
  return reply;
}

async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

function uploads() {
  const body = new FormData();
  body.append("options", JSON.stringify(options("read")));
  for (const [name, chosen] of Object.entries(files)) {
    for (const file of chosen) body.append(name, file);
  }
  return body;
}

function question(more) {
  return JSON.stringify({ table, question: $("question").value, options: options("answer"), ...more });
}

async function readFiles(signal) {
  if (!listed) {
    const { origins } = files.file.length ? await post("origins", uploads(), signal) : { origins: [] };
    $("origins").replaceChildren(...origins.map((code) => new Option(code)));
    const typed = options("read").origin ?? [];
    if (!typed.every((code) => origins.includes(code.toUpperCase()))) $("origin").value = "";
    listed = true;
    arrange(changed);
  }
  const read = await post("read", uploads(), signal);
  describe(read, fresh);
  [table, fresh] = [read.table, false];
  arrange(changed);
}

async function update(wait = 0) {
  current.abort();
  const { signal } = (current = new AbortController());
  setState("working", "Working…");
  try {
    await pause(wait, signal);
    if (!table) await readFiles(signal);
    const reply = await post("answer", question(), signal);
    clearErrors();
    show(reply.html, false);
    $("pin-price").textContent = reply.pin_price;
    setState("answered", reply.status);
    await pause(BEFORE_WHAT_IFS, signal);
    show((await post("answer", question({ complete: true }), signal)).html, true);
    setState("complete", reply.status);
  } catch (error) {
    if (signal.aborted) return;
    report(error);
    $("pin-price").textContent = "";
    setState("refused", "Not updated. The message in red says why.");
  }
}

function report(error) {
  if (error instanceof Refusal) showError(error.message, error.option);
  else showError("vaxsurge is not answering. Start it again with: vaxsurge serve");
}

function setState(state, status) {
  document.body.dataset.state = state;
  if ($("status").textContent !== status) $("status").textContent = status;
  $("result").ariaBusy = String(state === "working");
  for (const button of $("downloads").querySelectorAll("button")) {
    button.disabled = state === "working" || state === "refused";
  }
}

/** Until the what-ifs arrive, the old ones stay in place, faded, so that the page doesn't jump. */
function show(html, complete) {
  const result = $("result");
  const opened = [...result.querySelectorAll("details[open]")].map((each) => each.dataset.name);
  const parsed = document.createElement("template");
  parsed.innerHTML = html;
  const parts = [...parsed.content.children];
  if (!complete) {
    const old = [...result.querySelectorAll("section.detail")];
    for (const section of old) section.classList.add("stale");
    const foot = parts.findIndex((part) => part.matches(".read, footer"));
    parts.splice(foot, 0, ...old);
  }
  result.replaceChildren(...parts);
  for (const each of result.querySelectorAll("details")) each.open = opened.includes(each.dataset.name);
}

function changed(name, wait = 0) {
  touched(name);
  const step = $(name)?.closest("[data-field]")?.dataset.step;
  if (step === "read" || step === "both") table = null;
  if (name === "file") {
    forget();
    [fresh, listed] = [true, false];
  }
  arrange(changed);
  update(wait);
}

async function choose(name, chosen) {
  if (!chosen.length) return;
  const others = Object.entries(files).flatMap(([key, kept]) => (key === name ? [] : kept));
  const { limit, tooLarge } = $("form").dataset;
  if ([...others, ...chosen].reduce((sum, file) => sum + file.size, 0) > Number(limit)) {
    return showError(tooLarge, name);
  }
  try {
    // Copied, because a browser won't send a file again once Excel has saved over it.
    const copy = async (file) => new File([await file.arrayBuffer()], file.name);
    files[name] = await Promise.all(chosen.map(copy));
  } catch {
    return showError("That could not be opened. Choose a file, not a folder.", name);
  }
  if (name === "cases") $("dates").open = true;
  changed(name);
}

function addPin() {
  if (!$("pin").value) return;
  const staff = $("pin-staff").value.trim();
  if (!/^\d+$/.test(staff)) return showError("Give a whole number of staff to pin.", "pin");
  pins.set($("pin").value, staff);
  changed("pin");
}

async function download(extension) {
  const name = `${$("question").value}.${extension}`;
  try {
    const href = URL.createObjectURL(await post(`download/${extension}`, question()));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    report(error);
  }
}

$("form").addEventListener("input", ({ target }) => {
  if (target.type === "file") {
    const chosen = [...target.files];
    // Emptied, so that choosing the same file again is a change.
    choose(target.id, chosen).then(() => (target.value = ""));
  } else if (target.type === "range") {
    const name = target.id.replace("-slider", "");
    $(name).value = target.value;
    changed(name, SLIDING);
  } else if (target.id === "paste") {
    files.file = target.value.trim() ? [new File([target.value], "pasted cells")] : [];
    changed("file", TYPING);
  } else if (!target.id.startsWith("pin")) {
    changed(target.id, ["text", "textarea"].includes(target.type) ? TYPING : 0);
  }
});
$("form").addEventListener("submit", (event) => event.preventDefault());
$("pin-add").addEventListener("click", addPin);
$("pin-staff").addEventListener("keydown", ({ key }) => key === "Enter" && addPin());
$("downloads").addEventListener("click", ({ target }) => target.value && download(target.value));

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const name = event.target.closest?.(".field.file")?.dataset.field ?? "file";
  choose(name, [...event.dataTransfer.files]);
});

arrange(changed);
update();
