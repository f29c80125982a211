// The form's state: what the user has set, which of it applies, and where an error belongs.

export const $ = (id) => document.getElementById(id);

/** The chosen files, by the option that each is for. */
export const files = { file: [], cases: [], populations: [], disease: [] };

/** Pinned staff, by destination id. */
export const pins = new Map();

const fields = [...document.querySelectorAll("[data-field]")];
const known = { uses_attack_rate: true, default_start_day: 5, places: [] };
/** Options that a file filled in, and that the user has not touched since. */
const carried = new Set();

function valueOf(name) {
  const input = $(name);
  if (name === "pin") return [...pins];
  if (input.type === "file") return "";
  if (input.type === "checkbox") return input.checked || "";
  const text = input.value.trim();
  if (name === "origin") return text.split(/[\s,;]+/).filter(Boolean);
  if (input.type === "textarea") return text.split("\n").filter((line) => line.trim());
  // In a whole number, a comma can only be a thousands separator.
  const grouped = input.inputMode === "numeric" && /^\d{1,3}(,\d{3})+$/.test(text);
  return grouped ? text.replaceAll(",", "") : text;
}

/** Only what is set and applies: the library refuses an option that would have no effect. */
export function options(step) {
  const sent = fields.filter((field) => !field.hidden && [step, "both"].includes(field.dataset.step));
  const values = sent.map((field) => [field.dataset.field, valueOf(field.dataset.field)]);
  return Object.fromEntries(values.filter(([, value]) => value.length !== 0));
}

export function touched(name) {
  carried.delete(name);
}

/** Drop what belonged to the last file. The number of staff is the user's own, and stays. */
export function forget() {
  carried.delete("staff");
  for (const name of carried) set(name, "");
  carried.clear();
  pins.clear();
}

/** Take in what was read. A new file may bring settings, as a saved plan does. */
export function describe(read, fresh) {
  Object.assign(known, read);
  for (const [name, value] of Object.entries(fresh ? read.carried : {})) {
    set(name, value);
    carried.add(name);
  }
  const chosen = $("pin").value;
  const places = read.places.map(([name, id]) => new Option(name, id, false, id === chosen));
  $("pin").replaceChildren(...places);
  $("start_day").placeholder = Number(read.default_start_day.toFixed(2));
}

function set(name, value) {
  const input = $(name);
  if (name === "pin") for (const [place, staff] of value) pins.set(place, staff);
  else if (input.type === "checkbox") input.checked = Boolean(value);
  else input.value = value;
}

/** Show the fields that apply, and bring the sliders and lists into line. */
export function arrange(onRemove) {
  const question = $("question").value;
  for (const field of fields) {
    const { field: name, questions } = field.dataset;
    field.hidden =
      (questions !== "" && !questions.split(" ").includes(question)) ||
      (name === "attack_rate" && !known.uses_attack_rate) ||
      (name === "origin" && !$("origins").options.length && !$("origin").value);
  }
  $("no-attack-rate").hidden = known.uses_attack_rate;
  for (const group of document.querySelectorAll(".group")) {
    const shown = [...group.querySelectorAll("[data-field]:not([hidden])")];
    const names = shown.map((field) => field.dataset.field);
    const count = names.filter((name) => (files[name] ?? valueOf(name)).length !== 0).length;
    group.hidden = !shown.length;
    group.firstElementChild.dataset.set = count ? `${count} set` : "";
  }
  for (const name of ["staff", "start_day", "attack_rate"]) placeSlider(name);
  for (const [name, chosen] of Object.entries(files)) {
    const chips = chosen.map((file, n) => chip(file.name, () => (chosen.splice(n, 1), onRemove(name))));
    $(`${name}-list`).replaceChildren(...chips);
  }
  const chips = [...pins].map(([id, staff]) => {
    const name = known.places.find((place) => place[1] === id)?.[0] ?? id;
    return chip(`${name}: ${staff}`, () => (pins.delete(id), onRemove("pin")));
  });
  $("pin-list").replaceChildren(...chips);
}

function placeSlider(name) {
  const [input, slider] = [$(name), $(`${name}-slider`)];
  const value = Number(valueOf(name) || input.placeholder || NaN);
  slider.classList.toggle("unset", !input.value || Number.isNaN(value));
  if (Number.isNaN(value) || document.activeElement === slider) return;
  if (name === "staff" && (value > slider.max * 0.8 || value < slider.max / 20) && value > 0) {
    // A range that suits the typed number, from a county's dozens to a nation's thousands.
    const size = 10 ** Math.ceil(Math.log10(value * 2));
    Object.assign(slider, { max: size, step: Math.max(size / 200, 1) });
  }
  slider.value = value;
}

function chip(text, remove) {
  const [item, label, button] = ["li", "span", "button"].map((tag) => document.createElement(tag));
  label.textContent = text;
  Object.assign(button, { type: "button", textContent: "×", ariaLabel: `Remove ${text}` });
  button.onclick = () => {
    // The button is about to go, and would take the keyboard's place with it.
    $(item.closest("[data-field]").dataset.field).focus();
    remove();
  };
  item.append(label, button);
  return item;
}

export function clearErrors() {
  for (const error of document.querySelectorAll("[role=alert]")) error.textContent = "";
  for (const input of document.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
}

/** Put a message beside its field, or above the result if it has none. */
export function showError(message, option) {
  clearErrors();
  const field = fields.find((each) => each.dataset.field === option);
  if (!field) {
    $("problem").textContent = message;
    return;
  }
  field.hidden = false;
  $(`${option}-error`).textContent = message;
  $(option).ariaInvalid = "true";
  const group = field.closest("details");
  if (group) Object.assign(group, { open: true, hidden: false });
  // Moving the form under a slider that is being dragged would lose the user's place.
  if (document.activeElement?.type !== "range") field.scrollIntoView({ block: "nearest" });
}
