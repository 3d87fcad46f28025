"use strict";

// Compares the two methods that the reader picks, by the rules of duels.py.
const study = JSON.parse(document.getElementById("pair-data").textContent);
const [firstPick, secondPick, measurePick] = ["first", "second", "measure"].map((id) => document.getElementById(`pair-${id}`));

const faster = (seconds, other) => other > seconds * study.noiseRatio && other > seconds + study.noiseSeconds;

function exceeds(merit, other) {
  if (merit === null || other === null) return merit !== null;
  return merit - other > study.tolerance * Math.max(Math.abs(merit), Math.abs(other));
}

function beatsOnValue(run, other) {
  if (run.merit === null && other.merit === null) return run.proved && !other.proved;
  return !exceeds(other.merit, run.merit) && (exceeds(run.merit, other.merit) || faster(run.valueSeconds, other.valueSeconds));
}

function beats(run, other) {
  if (run.proved && other.proved) return faster(run.seconds, other.seconds);
  return run.proved || (!other.proved && beatsOnValue(run, other));
}

// In logarithms, since 2 to the power of a few thousand instances is no number here.
function signTest(wins, losses) {
  let [term, tail] = [-(wins + losses) * Math.LN2, 0];
  for (let heads = 0; heads <= Math.min(wins, losses); heads++) {
    tail += Math.exp(term);
    term += Math.log((wins + losses - heads) / (heads + 1));
  }
  return Math.min(1, 2 * tail);
}

function verdict([first, second], pairs) {
  if (!pairs.length) return `${first} and ${second} have no answered instance in common.`;
  const [wins, losses, ties] = [1, -1, 0].map((lead) => pairs.filter((pair) => pair.lead === lead).length);
  const p = signTest(wins, losses);
  const standing = wins === losses ? "level with" : (p < study.significance ? "clearly " : "") + (wins > losses ? "ahead of" : "behind");
  const doubt = wins !== losses && p >= study.significance ? ", but not clearly" : "";
  const chance = p < 0.001 ? "p < 0.001" : `p = ${p.toFixed(p < 0.1 ? 3 : 2)}`;
  return `${first} is ${standing} ${second}${doubt}: it wins ${wins}, loses ${losses} and ties ${ties} (sign test, ${chance}).`;
}

function draw(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

// A run with no proof, or short of the best-known value, stands at the time limit.
function scatter(names, pairs, byValue) {
  const plot = document.getElementById("pair-plot");
  const made = (run) => (byValue ? run.reached : run.proved);
  const time = (run) => Math.log10(Math.max(0.001, !made(run) ? run.limit : byValue ? run.valueSeconds : run.seconds));
  const top = Math.ceil(pairs.reduce((most, { runs }) => Math.max(most, ...runs.map(time)), -2));
  const x = (power) => 62 + ((power + 3) / (top + 3)) * 380;
  const y = (power) => 290 - ((power + 3) / (top + 3)) * 276;
  plot.replaceChildren();
  for (let power = -3; power <= top; power++) {
    draw(plot, "path", { class: "grid", d: `M${x(power)} ${y(-3)}V${y(top)}M${x(-3)} ${y(power)}H${x(top)}` });
    draw(plot, "text", { x: x(power), y: 308, "text-anchor": "middle" }, Number(`1e${power}`));
    draw(plot, "text", { x: 54, y: y(power) + 4, "text-anchor": "end" }, Number(`1e${power}`));
  }
  draw(plot, "path", { class: "level", d: `M${x(-3)} ${y(-3)}L${x(top)} ${y(top)}` });
  const title = (name) => `Seconds to ${byValue ? "the best known" : "a proof"}: ${name}`;
  draw(plot, "text", { x: 252, y: 328, "text-anchor": "middle" }, title(names[0]));
  draw(plot, "text", { transform: "translate(12 152) rotate(-90)", "text-anchor": "middle" }, title(names[1]));
  for (const { name, runs } of pairs) {
    const point = { cx: x(time(runs[0])), cy: y(time(runs[1])), r: 4.5, class: runs.every(made) ? "" : "missed" };
    draw(draw(plot, "circle", point), "title", {}, name);
  }
}

function list(names, pairs) {
  const table = document.getElementById("table-pair");
  names.forEach((name, side) => (table.tHead.rows[0].cells[side + 1].textContent = name));
  table.tBodies[0].replaceChildren();
  for (const { name, runs, lead } of pairs) {
    const row = table.tBodies[0].insertRow();
    Object.assign(row.insertCell(), { textContent: name, className: "l wrap" });
    runs.forEach((run, side) => {
      Object.assign(row.insertCell(), { textContent: run.text, className: lead === (side ? -1 : 1) ? "r best" : "r" });
    });
  }
}

function compare() {
  const picked = [firstPick.selectedIndex, secondPick.selectedIndex];
  const byValue = measurePick.value === "value";
  const better = byValue ? beatsOnValue : beats;
  const pairs = study.instances
    .map(({ name, runs }) => ({ name, runs: picked.map((method) => runs[method]) }))
    .filter(({ runs }) => runs.every(Boolean))
    .map((pair) => ({ ...pair, lead: better(...pair.runs) - better(pair.runs[1], pair.runs[0]) }));
  const names = picked.map((method) => study.methods[method]);
  document.getElementById("pair-verdict").textContent = verdict(names, pairs);
  scatter(names, pairs, byValue);
  list(names, pairs);
}

function pick() {
  measurePick.value = [firstPick, secondPick].some((one) => study.heuristic[one.selectedIndex]) ? "value" : "proof";
  compare();
}

for (const select of [firstPick, secondPick]) select.addEventListener("change", pick);
measurePick.addEventListener("change", compare);
pick();
