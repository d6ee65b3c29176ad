// @ts-check
"use strict";

/** @typedef {{graphs: number, classes: {name: string, graphs: number}[], statistic: string, network?: boolean}} Run */
/** @typedef {{id: string, class?: string, graph: number, marks?: number[]}} Example */
/** @typedef {{graph: number, svg: string, routes: string[]}} Figure */
/**
 * @typedef {object} Pattern
 * @property {number} id
 * @property {number} support
 * @property {number} vertices
 * @property {number} edges
 * @property {string[]} labels
 * @property {string} svg
 * @property {string} [smarts]
 * @property {string} [dfsCode]
 * @property {number[]} [classes]
 * @property {number} score
 * @property {Example[]} [examples]
 */
/** @typedef {{title: string, key: (p: Pattern) => number}} Order */

const PAGE_SIZE = 24;
// A drawing this wide gets a row of its own in the details.
const LARGE = 540;
const CLASSES_ON_A_CARD = 4;
const CLASSES_TO_SORT_BY = 12;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(id: string) => HTMLInputElement} */
const input = (id) => /** @type {HTMLInputElement} */ (byId(id));
const dialog = /** @type {HTMLDialogElement} */ (byId("details"));
const bars = /** @type {HTMLButtonElement[]} */ ([...document.querySelectorAll("#chart button")]);

/** @type {{run?: Run, pattern?: Pattern, figure?: Figure}[]} */
const lines = (byId("data").textContent ?? "").trim().split("\n").map((line) => JSON.parse(line));
const run = /** @type {Run} */ (lines[0].run);
const patterns = lines.flatMap((line) => line.pattern ?? []);
const figures = new Map(lines.flatMap((line) => line.figure ?? []).map((figure) => [figure.graph, figure]));
const labels = [...new Set(patterns.flatMap((p) => p.labels))].filter((label) => label !== "").sort();

// All bars have one scale, on which the longest is full.
const highestShare = patterns.reduce(
  (most, p) => Math.max(most, p.support / run.graphs, ...(p.classes ?? []).map((support, i) => support / run.classes[i].graphs)),
  0,
);

/** @type {Order[]} Each puts the highest key first. */
const orders = [
  { title: "Order of the results", key: (p) => -p.id },
  { title: "Highest support", key: (p) => p.support },
  { title: "Most edges", key: (p) => p.edges },
  { title: "Fewest edges", key: (p) => -p.edges },
  ...(run.statistic ? [{ title: `Highest ${run.statistic}`, key: (/** @type {Pattern} */ p) => p.score }] : []),
  ...run.classes.slice(0, CLASSES_TO_SORT_BY).map((group, i) => ({
    title: `Typical of class ${group.name}`,
    key: (/** @type {Pattern} */ p) => excess(p, i),
  })),
];

const view = { matches: patterns, page: 0, open: 0 };

/** @type {(n: number) => string} */
const comma = (n) => n.toLocaleString("en");
/** @type {(n: number, one: string, many: string) => string} */
const count = (n, one, many) => `${comma(n)} ${n === 1 ? one : many}`;
/** @type {(p: Pattern) => string} */
const size = (p) => `${count(p.edges, "edge", "edges")}, ${count(p.vertices, "vertex", "vertices")}`;
/** @type {(p: Pattern) => string} */
const score = (p) => p.score.toLocaleString("en", { maximumSignificantDigits: 4 });

/**
 * How much more common a pattern is in one class than in the other graphs.
 * @param {Pattern} p
 * @param {number} index
 * @returns {number}
 */
function excess(p, index) {
  const support = p.classes?.[index] ?? 0;
  const { graphs } = run.classes[index];
  return support / graphs - (p.support - support) / Math.max(1, run.graphs - graphs);
}

/**
 * Makes an element. Strings become text, never markup.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} svg A drawing, whose text was escaped when it was made.
 * @param {number} zoom
 * @returns {HTMLElement}
 */
function figure(svg, zoom) {
  const box = element("div", "figure");
  box.innerHTML = svg;
  const drawing = /** @type {SVGSVGElement} */ (box.firstElementChild);
  box.classList.toggle("large", drawing.width.baseVal.value > LARGE || drawing.height.baseVal.value > LARGE * 0.7);
  for (const side of ["width", "height"]) {
    drawing.setAttribute(side, String(Number(drawing.getAttribute(side)) * zoom));
  }
  return box;
}

/**
 * Bars for a pattern's share of all graphs and of the classes where it is highest.
 * @param {Pattern} p
 * @param {number} most
 * @returns {HTMLElement}
 */
function shares(p, most) {
  // A name like 1 or CA needs the word before it, and a long one has no room for it.
  const prefix = run.classes.every((group) => group.name.length <= 5) ? "Class " : "";
  let rows = run.classes.map((group, i) => ({ name: prefix + group.name, part: p.classes?.[i] ?? 0, whole: group.graphs }));
  if (rows.length > most) {
    rows = rows.sort((a, b) => b.part / b.whole - a.part / a.whole).slice(0, most);
  }
  const grid = element("div", "shares");
  for (const { name, part, whole } of [{ name: "Support", part: p.support, whole: run.graphs }, ...rows]) {
    const percent = (100 * part) / whole;
    const fill = element("span", "");
    fill.style.width = `${percent / highestShare}%`;
    const title = element("span", "", name);
    title.title = name;
    grid.append(title, element("span", "track", fill), element("span", "number", comma(part)), element("span", "number muted", `${percent.toFixed(1)}%`));
  }
  return grid;
}

/** @type {(examples: Example[]) => (Node | string)[]} */
const exampleNames = (examples) => examples.flatMap((example, i) => [i > 0 ? ", " : "", element("bdi", "", example.id)]);

/**
 * @param {Pattern} p
 * @param {number} place Its place among the matches.
 * @returns {HTMLElement}
 */
function card(p, place) {
  const open = element("button", "open", `Pattern ${p.id}`);
  open.setAttribute("aria-haspopup", "dialog");
  open.addEventListener("click", () => showDetails(place));
  const headline = element("div", "headline", element("h3", "", open), element("span", "muted", count(p.edges, "edge", "edges")));
  const caption = element("div", "caption", headline, shares(p, CLASSES_ON_A_CARD));
  if (run.statistic) {
    caption.append(element("p", "", element("span", "muted", `${run.statistic} `), score(p)));
  }
  if (p.examples) {
    caption.append(element("p", "examples", element("span", "muted", run.network ? "at " : "in "), ...exampleNames(p.examples), p.support > p.examples.length ? ", …" : ""));
  }
  return element("li", "card", figure(p.svg, 1.15), caption);
}

/**
 * Draws an example with one instance of the pattern marked, if it has a figure.
 * @param {Example} example
 * @returns {HTMLElement[]}
 */
function exampleCard(example) {
  const drawn = figures.get(example.graph);
  if (!drawn || !example.marks) {
    return [];
  }
  const box = figure(drawn.svg, 1);
  const mark = document.createElementNS("http://www.w3.org/2000/svg", "path");
  mark.setAttribute("class", "mark");
  mark.setAttribute("d", example.marks.map((edge) => drawn.routes[edge]).join(""));
  box.firstElementChild?.prepend(mark);
  const group = example.class ? [element("span", "muted", " class ", element("bdi", "", example.class))] : [];
  return [element("li", "card", box, element("div", "caption", element("bdi", "", example.id), ...group))];
}

/**
 * @param {number} place A place among the matches.
 * @returns {void}
 */
function showDetails(place) {
  const p = view.matches[place];
  if (!p) {
    return;
  }
  view.open = place;
  const facts = element("div", "", element("h3", "", size(p)), shares(p, Infinity));
  /** @type {[string, string | undefined, string][]} */
  const fields = [[run.statistic, run.statistic && score(p), "p"], ["SMARTS", p.smarts, "code"], ["Minimum DFS code", p.dfsCode, "code"]];
  for (const [title, value, tag] of fields) {
    if (value) {
      facts.append(element("h3", "", title), element(tag, "", value));
    }
  }
  facts.append(element("h3", "", "Labels"), element("p", "", p.labels.map((label) => label || "(empty)").join(", ")));
  const parts = [element("div", "overview", figure(p.svg, 1.7), facts)];
  if (p.examples) {
    const drawn = p.examples.flatMap(exampleCard);
    const more = run.network ? 0 : p.support - p.examples.length;
    parts.push(
      element("h3", "", run.network ? "One instance, with the ids of its vertices" : drawn.length > 0 ? "Example graphs, with one instance marked" : "Example graphs"),
      element("ul", "cards", ...drawn),
      element("div", "", ...exampleNames(p.examples), more > 0 ? ` and ${comma(more)} more` : ""),
    );
  }
  byId("details-title").textContent = `Pattern ${p.id}`;
  byId("details-body").replaceChildren(...parts);
  byId("earlier").ariaDisabled = String(place === 0);
  byId("later").ariaDisabled = String(place === view.matches.length - 1);
  if (!dialog.open) {
    dialog.showModal();
  }
}

/**
 * The labels that a search term stands for: the one that equals it, so that C does
 * not find Cl, or else all that contain it in any case.
 * @param {string} term
 * @returns {Set<string>}
 */
function labelsFor(term) {
  const lower = term.toLowerCase();
  const tests = [
    (/** @type {string} */ label) => label === term,
    (/** @type {string} */ label) => label.toLowerCase() === lower,
    (/** @type {string} */ label) => label.toLowerCase().includes(lower),
  ];
  return new Set(tests.map((test) => labels.filter(test)).find((found) => found.length > 0));
}

/** @returns {void} */
function applyControls() {
  const text = input("label").value;
  const terms = labels.includes(text) ? [text] : text.split(",").map((term) => term.trim());
  const wanted = terms.filter((term) => term !== "").map(labelsFor);
  const from = Number(input("from").value || 0);
  const to = Number(input("to").value || Infinity);
  const { key } = orders[Number(input("sort").value)];
  view.matches = patterns
    .filter((p) => p.edges >= from && p.edges <= to && wanted.every((some) => p.labels.some((label) => some.has(label))))
    .sort((a, b) => key(b) - key(a) || a.id - b.id);
  for (const bar of bars) {
    bar.ariaPressed = String(Number(bar.dataset.from) === from && Number(bar.dataset.to) === to);
  }
  showPage(0);
}

/**
 * @param {number} page Counted from 0.
 * @returns {void}
 */
function showPage(page) {
  const total = view.matches.length;
  const pages = Math.max(1, Math.ceil(total / PAGE_SIZE));
  view.page = Math.min(Math.max(0, Math.floor(page)), pages - 1);
  const first = view.page * PAGE_SIZE;
  const shown = view.matches.slice(first, first + PAGE_SIZE);
  byId("cards").replaceChildren(...shown.map((p, i) => card(p, first + i)));
  byId("status").textContent = total === 0 ? "No pattern matches" : `${comma(first + 1)}–${comma(first + shown.length)} of ${comma(total)}`;
  byId("pager").hidden = pages === 1;
  byId("pages").textContent = comma(pages);
  input("page").value = String(view.page + 1);
  byId("previous").ariaDisabled = String(view.page === 0);
  byId("next").ariaDisabled = String(view.page === pages - 1);
}

/**
 * @param {number} page
 * @returns {void}
 */
function turnTo(page) {
  const before = view.page;
  showPage(page);
  if (view.page !== before) {
    byId("gallery-title").scrollIntoView();
    byId("gallery-title").focus();
  }
}

/**
 * The chart is one tab stop, with arrow keys inside it. A bar filters by its size.
 * @returns {void}
 */
function wireChart() {
  bars.forEach((bar, i) => {
    bar.tabIndex = i === 0 ? 0 : -1;
    bar.addEventListener("focus", () => bars.forEach((other) => (other.tabIndex = other === bar ? 0 : -1)));
    bar.addEventListener("keydown", (event) => bars[i + arrow(event)]?.focus());
    bar.addEventListener("click", () => {
      const pressed = bar.ariaPressed === "true";
      input("from").value = pressed ? "" : (bar.dataset.from ?? "");
      input("to").value = pressed ? "" : (bar.dataset.to ?? "");
      applyControls();
    });
  });
}

/** @type {(event: KeyboardEvent) => number} */
const arrow = (event) => (event.altKey || event.ctrlKey || event.metaKey ? 0 : Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft"));

/** @returns {void} */
function wireDialog() {
  byId("earlier").addEventListener("click", () => showDetails(view.open - 1));
  byId("later").addEventListener("click", () => showDetails(view.open + 1));
  dialog.addEventListener("keydown", (event) => arrow(event) && showDetails(view.open + arrow(event)));
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  // The reader may have moved on, so go back to the card that was seen last.
  dialog.addEventListener("close", () => {
    showPage(view.open / PAGE_SIZE);
    byId("cards").querySelectorAll("button")[view.open % PAGE_SIZE].focus();
  });
}

if (patterns.length > 0) {
  byId("labels").append(...labels.map((label) => new Option(label, label)));
  byId("sort").append(...orders.map((order, i) => new Option(order.title, String(i))));
  byId("controls").hidden = false;
  byId("controls").addEventListener("input", applyControls);
  byId("controls").addEventListener("submit", (event) => event.preventDefault());
  byId("previous").addEventListener("click", () => turnTo(view.page - 1));
  byId("next").addEventListener("click", () => turnTo(view.page + 1));
  byId("page").addEventListener("change", () => showPage(Number(input("page").value) - 1));
  wireChart();
  wireDialog();
  applyControls();
}
