"use strict";
// Text from a trace reaches the page only as text nodes.

const PAGE_SIZE = 200;
// The states of a row, as in timeline.go.
const FAILED = 1, IDLE = 2;

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function tree(nodes) {
  return element("ul", "tree", ...nodes.map(node =>
    element("li", "", element("span", "name", node.name), " ", node.value || "", node.children ? tree(node.children) : "")));
}

const seconds = time => time === null ? "" : (time / 1000).toFixed(3);

// foldPolls keeps the first of a run of idle polls, and puts one row for two or more others.
function foldPolls(rows) {
  const repeats = (row, first) => row?.state === IDLE && first.state === IDLE && !row.unfolded && !row.told &&
    row.status === first.status && row.findings.every(index => first.findings.includes(index));
  const folded = [];
  for (let i = 0; i < rows.length; i++) {
    let end = i + 1;
    while (repeats(rows[end], rows[i])) end++;
    folded.push(rows[i]);
    if (end - i > 2) {
      folded.push({polls: rows.slice(i + 1, end)});
      i = end - 1;
    }
  }
  return folded;
}

function pollsLine(polls) {
  const [first] = polls, text = element("td", "", `${polls.length} more idle STATUS polls, to frame ${polls.at(-1).frame}`);
  text.colSpan = 4;
  return element("tr", "row folded", element("td", "number", first.frame), element("td", "number", seconds(first.time)), element("td"), text);
}

// Timeline shows one page of a trace's events, so its cost does not grow with the trace.
class Timeline {
  constructor(section) {
    this.section = section;
    const data = JSON.parse(this.part("script").textContent);
    this.texts = data.texts;
    this.details = data.details;
    this.lastFrame = data.cut_after;
    // The order is that of row.encode in timeline.go.
    this.rows = data.rows.map(([frame, time, channel, kind, command, file, status, meaning, detail, state, findings]) =>
      ({frame, time, channel, kind, command, file, status, meaning, detail, state, findings: findings || []}));
    for (const card of section.querySelectorAll(".told")) {
      for (const frame of card.dataset.frames.match(/\d+/g) || []) {
        const row = this.rowAt(Number(frame));
        if (row && !row.told?.includes(card)) (row.told ??= []).push(card);
      }
    }
    this.body = this.part("tbody");
    this.listen();
    this.filter();
  }

  part(selector) { return this.section.querySelector(".timeline " + selector); }

  finding(index) { return document.getElementById(`${this.section.id}-finding${index}`); }

  // rowAt finds the event that holds a frame, which may be one of its later TPDUs.
  rowAt(frame) {
    const row = this.rows.findLast(row => row.frame <= frame) ?? this.rows[0];
    return this.lastFrame && frame > this.lastFrame && row.frame !== frame ? undefined : row;
  }

  listen() {
    this.part("input").addEventListener("input", () => this.filter());
    this.part("select").addEventListener("change", () => this.filter());
    this.part(".earlier").addEventListener("click", () => this.show(this.first - PAGE_SIZE));
    this.part(".later").addEventListener("click", () => this.show(this.first + PAGE_SIZE));
    this.body.addEventListener("click", event => {
      const line = event.target.closest(".row");
      if (line && !event.target.closest("a") && getSelection().isCollapsed) this.toggle(line);
    });
    this.body.addEventListener("keydown", event => this.onKey(event));
    this.part("input").addEventListener("keydown", event => {
      if (event.key !== "Enter" && event.key !== "ArrowDown") return;
      event.preventDefault();
      this.focus(0);
    });
  }

  // matcher tests each distinct text once, however many rows share it.
  matcher(word) {
    const has = text => text.toLowerCase().includes(word);
    const inNodes = nodes => nodes.some(node => has(node.name) || has(node.value || "") || inNodes(node.children || []));
    const texts = this.texts.map(has), details = this.details.map(inNodes);
    const findings = Array.from(this.section.querySelectorAll(".finding"), (_, index) => has(this.finding(index).dataset.label));
    return row => texts[row.command] || texts[row.file] || texts[row.status] || texts[row.meaning] ||
      details[row.detail] || String(row.frame) === word || row.findings.some(index => findings[index]) ||
      row.told?.some(card => has(card.dataset.label));
  }

  filter(first = 0) {
    const words = this.part("input").value.toLowerCase().split(/\s+/).filter(Boolean);
    const tests = words.map(word => this.matcher(word));
    tests.push({
      all: () => true,
      findings: row => row.findings.length > 0,
      failed: row => row.state === FAILED || row.told,
      resets: row => this.texts[row.kind] !== "exchange",
    }[this.part("select").value]);
    this.matches = foldPolls(this.rows.filter(row => tests.every(test => test(row))));
    this.show(first);
  }

  show(first) {
    const page = this.matches.slice(first, first + PAGE_SIZE), count = n => n.toLocaleString("en");
    this.first = first;
    this.lines = page.map((row, i) => this.line(row, first + i));
    this.body.replaceChildren(...this.lines);
    if (page.length) this.lines[0].tabIndex = 0;
    this.part(".rows").scrollTop = 0;
    this.part(".earlier").disabled = first === 0;
    this.part(".later").disabled = first + PAGE_SIZE >= this.matches.length;
    this.part("output").textContent = page.length ?
      `Rows ${count(first + 1)} to ${count(first + page.length)} of ${count(this.matches.length)}` : "Nothing matches";
  }

  line(row, index) {
    const line = row.polls ? pollsLine(row.polls) : this.eventLine(row);
    line.tabIndex = -1;
    line.dataset.index = index;
    line.setAttribute("aria-expanded", false);
    return line;
  }

  eventLine(row) {
    const cards = row.findings.map(i => this.finding(i)).filter(Boolean);
    const links = [...row.told || [], ...cards].map(card =>
      Object.assign(element("a", card.dataset.severity || "failed", card.dataset.label), {href: "#" + card.id}));
    const severity = ["error", "warning"].find(s => cards.some(card => card.dataset.severity === s));
    const failed = row.state === FAILED;
    return element("tr", "row " + (failed || row.told ? "failed" : severity || this.texts[row.kind]),
      element("td", "number", row.frame),
      element("td", "number dim", seconds(row.time)),
      element("td", "number dim", row.channel === null ? "" : row.channel),
      element("td", "", this.texts[row.command]),
      element("td", "", this.texts[row.file]),
      element("td", failed ? "refused" : "dim", this.texts[row.status]),
      element("td", "", this.texts[row.meaning], ...links));
  }

  toggle(line) {
    const index = Number(line.dataset.index), {polls} = this.matches[index];
    if (polls) {
      const top = this.part(".rows").scrollTop;
      for (const row of polls) row.unfolded = true;
      this.filter(this.first);
      this.part(".rows").scrollTop = top;
      return this.focus(index);
    }
    const opening = line.getAttribute("aria-expanded") === "false";
    line.setAttribute("aria-expanded", opening);
    if (!opening) return line.nextElementSibling.remove();
    const cell = element("td", "", tree(this.details[this.matches[index].detail]));
    cell.colSpan = line.cells.length;
    line.after(element("tr", "detail", cell));
  }

  focus(index) {
    if (!this.matches.length) return null;
    index = Math.max(0, Math.min(index, this.matches.length - 1));
    if (!this.lines[index - this.first]) this.show(index - index % PAGE_SIZE);
    const line = this.lines[index - this.first];
    for (const other of this.lines) other.tabIndex = other === line ? 0 : -1;
    line.focus();
    return line;
  }

  onKey(event) {
    if (!event.target.matches(".row") || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = {ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: 20, PageUp: -20, Home: -Infinity, End: Infinity}[event.key];
    if (step) this.focus(Number(event.target.dataset.index) + step);
    else if (event.key === "Enter" || event.key === " ") this.toggle(event.target);
    else return;
    event.preventDefault();
  }

  // reveal opens the event that holds a frame.
  reveal(frame) {
    const row = this.rowAt(frame);
    if (row) row.unfolded = true;
    this.part("input").value = "";
    this.part("select").value = "all";
    this.filter();
    this.part("h2").scrollIntoView();
    if (!row) {
      this.part("output").textContent = `Frame ${frame} is left out of this page; see: tracecheck decode --frames ${frame}`;
      return;
    }
    const line = this.focus(this.matches.indexOf(row));
    this.toggle(line);
    this.part(".rows").scrollTop = line.offsetTop - this.part(".rows").clientHeight / 4;
  }
}

const traces = [...document.querySelectorAll(".trace")];
const picker = document.getElementById("picker");
const timelines = new Map();
let current;

// timelineOf parses a trace's events only when the trace is first shown.
function timelineOf(section) {
  if (!timelines.has(section)) timelines.set(section, new Timeline(section));
  return timelines.get(section);
}

function showTrace(section) {
  current = section;
  for (const other of traces) other.hidden = other !== section;
  for (const link of document.querySelectorAll("nav [data-part]")) link.hash = `${section.id}-${link.dataset.part}`;
  if (picker) picker.value = section.id;
  timelineOf(section);
}

// follow takes an address such as #trace0-finding2 or #trace0-frame53.
function follow(hash) {
  const [, id, frame] = /^#(trace\d+)(?:-frame(\d+))?/.exec(hash) || [];
  const section = id && document.getElementById(id);
  if (!section) return;
  showTrace(section);
  if (frame) timelineOf(section).reveal(Number(frame));
  else document.getElementById(hash.slice(1))?.scrollIntoView();
}

addEventListener("hashchange", () => follow(location.hash));
addEventListener("click", event => {
  if (event.target.closest("a")?.getAttribute("href") === location.hash) follow(location.hash);
});
addEventListener("keydown", event => {
  if (event.key !== "/" || !current || event.target.matches("input, select")) return;
  event.preventDefault();
  timelineOf(current).part("input").focus();
});
addEventListener("beforeprint", () => traces.forEach(timelineOf));
picker?.addEventListener("change", () => { location.hash = picker.value; });
document.getElementById("theme").addEventListener("click", () => {
  const root = document.documentElement;
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = dark ? "light" : "dark";
});

if (traces.length) showTrace(traces[0]);
follow(location.hash);
