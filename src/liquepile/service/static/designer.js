// The designer's page. The server draws every piece; this keeps the case, and asks again when it changes.

import { ask, askJson, askText, byId, given, paragraph, pause, recordOptions, remembered, save, say, upload } from "./common.js";
import { clearErrors, showError } from "./errors.js";

const SOURCE_KEYS = ["generator", "seed", "duration", "spectrum", "predominant_frequency", "pulse_period",
  "upload", "acceleration", "across", "vertical", "unit", "dt", "baseline", "low_cut", "trim", "event"];
const fresh = (design) => ({ case: structuredClone(design), options: {}, boring: [], record: [] });

let state = remembered.read() ?? fresh(given.example);
let pending = new AbortController();
let counting = new AbortController();
let analysis = null;
let recordFile = null;

const setButtons = (ready) => ["analyse", "save-case", "save-sheet"].forEach((id) => (byId(id).disabled = !ready));
const hasNoRecord = ({ motion }) => !["generator", "spectrum", "upload", "acceleration"].some((key) => key in motion);

async function fill(id, signal, query) {
  const html = await askText(`/pieces/${id}`, { body: state.case, signal, query });
  signal.throwIfAborted();
  byId(id).innerHTML = html;
  byId(id).classList.remove("stale");
}

// An answer to earlier input must never stand as if it were current.
function outdate() {
  pending.abort();
  counting.abort();
  pending = new AbortController();
  analysis = null;
  remembered.write(state);
  setButtons(false);
  byId("progress").hidden = true;
  byId("action-error").textContent = "";
  for (const id of ["answer", "drawing", "counts"]) byId(id).classList.add("stale");
  return pending.signal;
}

async function refresh(delay = 0) {
  const signal = outdate();
  await pause(delay);
  try {
    await fill("drawing", signal);
    if (hasNoRecord(state.case)) throw new Error(say("record", { name: state.wanted ?? "" }).replace(" .", "."));
    await fill("answer", signal);
    clearErrors();
    setButtons(true);
  } catch (error) {
    if (signal.aborted) return;
    clearErrors();
    byId("answer").replaceChildren(paragraph(say("mend")), paragraph(showError(error), "error"));
    byId("answer").classList.remove("stale");
    byId("counts").replaceChildren();
    return;
  }
  await fillCounts(signal);
}

// A search that was asked before the 3D analysis ended must not replace the one that knows its result.
async function fillCounts(outdated) {
  if (outdated.aborted) return;
  counting.abort();
  counting = new AbortController();
  const { signal } = counting;
  if (!byId("counts").hasChildNodes()) byId("counts").append(paragraph(say("working")));
  byId("counts").classList.add("stale");
  await fill("counts", signal, { analysis }).catch((error) => {
    if (signal.aborted) return;
    byId("counts").replaceChildren(paragraph(error.message, "note"));
    byId("counts").classList.remove("stale");
  });
}

function showNotes(kind, notes = state[kind]) {
  state[kind] = notes;
  byId(`${kind}-notes`)?.replaceChildren(...notes.map((note) => paragraph(...note)));
}

async function rebuild() {
  const signal = outdate();
  try {
    const form = await askJson("/pieces/form", { body: state.case, signal });
    state.case = form.case;
    byId("form").innerHTML = form.html;
  } catch (error) {
    if (!signal.aborted) byId("case-error").textContent = error.message;
    return;
  }
  if (byId("spectrum")) byId("spectrum").value = state.case.motion.spectrum.map((pair) => pair.join("  ")).join("\n");
  for (const control of document.querySelectorAll("[data-option]")) {
    const value = String(state.options[control.dataset.option] ?? "");
    if (control.options && ![...control.options].some((option) => option.value === value)) control.add(new Option(value));
    control.value = value;
  }
  for (const control of document.querySelectorAll("[data-key]")) {
    control.classList.toggle("assumed", state.assumed?.includes(control.dataset.key) ?? false);
  }
  showNotes("boring");
  showNotes("record");
  refresh();
}

// Text that is no plain number goes as it is: it may have a unit, and the server says what is wrong.
function typed(text) {
  const plain = text.normalize("NFKC").trim();
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(plain) ? Number(plain) : plain;
}

function edit(control) {
  const path = JSON.parse(control.dataset.path);
  const key = path.pop();
  state.assumed = state.assumed?.filter((other) => other !== control.dataset.key);
  control.classList.remove("assumed");
  const table = path.reduce((node, step) => node[step], state.case);
  if (key === "kind") {
    // The server drops what the new kind lacks. It comes back with the old kind.
    state.aside = { ...state.aside, [table.kind ?? control.options[0].value]: { ...table } };
    Object.assign(table, { ...state.aside[control.value], ...table });
  }
  if (control.value.trim() === "") delete table[key];
  else table[key] = key === "name" ? control.value : typed(control.value);
  if (key === "name") {
    for (const other of control.closest("tr").querySelectorAll("[data-key]")) {
      other.dataset.key = `site.layers.${table.name ?? path.at(-1) + 1}.${other.dataset.key.split(".").at(-1)}`;
    }
  }
  if (key === "shape" && table.shape !== "rectangle") delete table.length;
  return key === "kind" || key === "shape" ? rebuild() : refresh(300);
}

function setSource(keys) {
  for (const key of SOURCE_KEYS) delete state.case.motion[key];
  Object.assign(state.case.motion, keys);
}

function chooseSource(source) {
  const own = { generator: "spectrum", spectrum: [[0, 3.2], [0.16, 8], [0.64, 8], [2, 2.56], [5, 1.02]] };
  setSource({ own, record: {} }[source] ?? { generator: source });
  // A record or a spectrum has its own strength, which an earlier peak would silently replace.
  if (["spectrum", "own", "record"].includes(source)) {
    for (const key of ["peak_velocity", "peak_acceleration", "scale"]) delete state.case.motion[key];
  }
  delete state.case.motion.input;
  Object.assign(state, { record: [], options: {}, wanted: null });
  recordFile = null;
  rebuild();
}

async function readRecord() {
  state.options = recordOptions();
  // An opened case may name other channels of the record that it waits for.
  const others = Object.entries(state.case.motion).filter(([key]) => ["across", "vertical"].includes(key));
  setSource(state.wanted ? Object.fromEntries(others) : {});
  outdate();
  try {
    const record = await upload("records", recordFile, state.options);
    state.case.motion.upload = record.id;
    const about = say("read", { ...record, peak: record.peak_acceleration.toPrecision(3) });
    showNotes("record", [[about], ...record.warnings.map((text) => [text, "warning"])]);
  } catch (error) {
    showNotes("record", [[error.message, "error"]]);
  }
  refresh();
}

async function readBoring(file) {
  try {
    const log = await upload("borings", file, { hole: byId("hole").value.trim() });
    state.case.site.layers = log.layers;
    if (log.water_table === null) delete state.case.site.water_table;
    else state.case.site.water_table = log.water_table;
    state.assumed = Object.entries(log.assumed).flatMap(([name, keys]) => Object.keys(keys).map((key) => `site.layers.${name}.${key}`));
    state.boring = [...(state.assumed.length ? [say("assumed")] : []), ...log.notes].map((text) => [text, "warning"]);
    rebuild();
  } catch (error) {
    byId("boring-notes").replaceChildren(paragraph(error.message, "error"));
  }
}

async function readCase(file) {
  byId("case-error").textContent = "";
  try {
    const read = await upload("cases", file);
    await ask("/pieces/form", { body: read.case }); // it refuses a case with no piles before the design is replaced
    state = { ...fresh(read.case), options: read.record_options, wanted: read.missing_record };
    if (read.missing_record) state.record = [[say("record", { name: read.missing_record }), "warning"]];
    recordFile = null;
    rebuild();
  } catch (error) {
    byId("case-error").textContent = error.message;
  }
}

function addLayer() {
  const layers = state.case.site.layers;
  let number = layers.length + 1;
  while (layers.some(({ name }) => name === `layer ${number}`)) number += 1;
  layers.push({ name: `layer ${number}`, soil: "sand" });
}

async function analyse() {
  const { signal } = pending;
  const bar = byId("progress");
  bar.removeAttribute("value");
  bar.hidden = false;
  try {
    let run = await askJson("/api/v1/analyses", { body: state.case, signal });
    while (run.state === "queued" || run.state === "running") {
      await pause(250);
      run = await askJson(`/api/v1/analyses/${run.id}`, { signal });
      if (run.progress) bar.value = run.progress;
    }
    if (run.error) throw new Error(run.error);
    await fill("answer", signal, { analysis: run.id });
    analysis = run.id;
    bar.hidden = true;
    await fillCounts(signal);
  } finally {
    if (!signal.aborted) bar.hidden = true;
  }
}

const ACTIONS = {
  analyse,
  "save-case": async () => save(await ask("/api/v1/case-file", { body: state.case })),
  "save-sheet": async () => save(await ask("/pieces/sheet", { body: state.case, query: { analysis } }), "calculation-sheet.html"),
};
for (const [id, action] of Object.entries(ACTIONS)) {
  byId(id).onclick = async () => {
    const { signal } = pending;
    byId(id).disabled = true;
    await action().catch((error) => signal.aborted || (byId("action-error").textContent = error.message));
    if (!signal.aborted) byId(id).disabled = false;
  };
}

document.addEventListener("input", ({ target }) => {
  if (target.dataset.path) edit(target);
  if (target.id === "source") chooseSource(target.value);
  if (target.id === "spectrum") {
    const lines = target.value.normalize("NFKC").split("\n").filter((line) => line.trim());
    state.case.motion.spectrum = lines.map((line) => line.trim().split(/[\s,;]+/).map(typed));
    refresh(500);
  }
});

document.addEventListener("change", ({ target }) => {
  const file = target.files?.[0];
  if (file) target.value = ""; // so that the same file can be chosen again
  if (file && target.id === "case-file") readCase(file);
  if (file && target.id === "boring-file") readBoring(file);
  if (file && target.id === "record-file") recordFile = file;
  if (target.dataset.option && !recordFile) {
    setSource({}); // the record in hand was read with other options
    showNotes("record", []);
    state.options = recordOptions();
    refresh();
  } else if (recordFile && (target.dataset.option || target.id === "record-file")) readRecord();
});

document.addEventListener("click", ({ target }) => {
  if ("add" in target.dataset) addLayer();
  else if (target.dataset.remove) state.case.site.layers.splice(Number(target.dataset.remove), 1);
  else if (target.id === "reset" && confirm(say("replace"))) state = fresh(given.example);
  else return;
  rebuild();
});

rebuild();
