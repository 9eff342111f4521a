// The ranking page. `answer` is the truth, and the page is drawn from it.

const PAGE_SIZE = 20;
const MARKS = { want: "wanted", take: "would take", no: "no" };

const byId = (id) => document.getElementById(id);
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const form = document.querySelector(".ranker");
const { items, tiers, goods, silentNo, money, key } = JSON.parse(byId("ranker-data").textContent);
const byName = new Map(items.map((item) => [item.name, item]));

const posted = form.elements.ranking.value;
const noes = remember((storage) => JSON.parse(storage.getItem(key))) ?? [];
const answer = new Answer([...byName.keys()], posted ? JSON.parse(posted) : tiers, { goods, silentNo, noes });
let found = [];
let page = 0;
let unsaved = false;

// A No that the ranking leaves out is kept by the browser, where that is allowed.
function remember(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

// Goods stay in view once marked, until the filters change. A chore leaves as it is ranked.
function find() {
  const words = plain(byId("search").value).split(/\s+/).filter(Boolean);
  const [category, marked, order] = ["category", "marked", "order"].map((id) => byId(id).value);
  const wanted = goods ? marked : words.length ? "any" : "";
  const marks = answer.marks();
  found = items
    .filter((item) => !category || item.categories.includes(category))
    .filter((item) => wanted === "any" || wanted === (marks.get(item.name) ?? ""))
    .filter((item) => words.every((word) => plain([item.name, item.note, ...item.categories].join(" ")).includes(word)))
    .sort((a, b) => order * (a.value - b.value));
  page = Math.min(page, Math.max(Math.ceil(found.length / PAGE_SIZE) - 1, 0));
}

function newRow(template, name, label = name) {
  const row = byId(template).content.firstElementChild.cloneNode(true);
  const { count = 1, price } = byName.get(name) ?? {};
  row.dataset.name = name;
  row.querySelector(".name").textContent = count > 1 ? `${label} × ${count}` : label;
  row.querySelector(".price").textContent = price ? price + (count > 1 ? " each" : "") : "";
  for (const button of row.querySelectorAll("button")) {
    button.ariaLabel = `${button.title || button.textContent}: ${label}`;
  }
  return row;
}

function drawRanked() {
  const rest = `verything else (${items.length + 1 - answer.rows.length - answer.takes.size})`;
  const restLabel = answer.takes.size ? `Would take (${answer.takes.size}), then e${rest}` : `E${rest}`;
  let place = 0;
  const drawn = answer.rows.map(({ name, tied }, at) => {
    const label = name === REST ? restLabel : name;
    const row = newRow("ranked-row", name, label);
    const button = (action) => row.querySelector(`[data-do=${action}]`);
    place += !tied;
    row.classList.toggle("tied", tied);
    row.classList.toggle("rest", name === REST);
    button("hold").textContent = place;
    button("hold").ariaLabel = `${label}, place ${place}${tied ? ", tied" : ""}`;
    button("up").disabled = at === 0;
    button("down").disabled = at === answer.rows.length - 1;
    button("tie").disabled = !answer.canTie(at);
    button("tie").ariaPressed = String(tied);
    button("drop").disabled = name === REST;
    return row;
  });
  byId("ranked").replaceChildren(...drawn);
}

function poolRow({ name, note, photo }) {
  const row = newRow("pool-row", name);
  row.querySelector(".hint").textContent = note;
  if (photo) row.querySelector("img").src = `${photo}?small`;
  else row.querySelector(".photo").remove();
  return row;
}

function drawPool() {
  const first = page * PAGE_SIZE;
  const shown = found.slice(first, first + PAGE_SIZE);
  const [previous, next] = byId("pager").querySelectorAll("button");
  byId("pool").replaceChildren(...shown.map(poolRow));
  previous.hidden = next.hidden = found.length <= PAGE_SIZE;
  previous.disabled = !page;
  next.disabled = first + PAGE_SIZE >= found.length;
  byId("pool-note").textContent =
    !found.length ? (goods || byId("search").value ? "Nothing matches that." : "You have ranked everything.")
    : next.hidden ? ""
    : `${first + 1} to ${first + shown.length} of ${found.length}`;
}

function drawMarks() {
  const marks = answer.marks();
  for (const button of goods ? byId("pool").querySelectorAll(".marks button") : []) {
    button.ariaPressed = String(marks.get(button.closest("li").dataset.name) === button.dataset.do);
  }
  const unmarked = found.filter((item) => !marks.has(item.name)).length;
  byId("in-bulk").hidden = !goods || unmarked < 2 || items.length <= 12;
  byId("bulk-note").textContent = `Mark all ${unmarked} unmarked in this list:`;

  const wanted = items.filter((item) => marks.get(item.name) === "want");
  const worth = wanted.reduce((sum, item) => sum + item.value * item.count, 0);
  const digits = { minimumFractionDigits: money.places, maximumFractionDigits: money.places };
  const sum = worth ? `, worth ${money.symbol}${worth.toLocaleString("en", digits)}` : "";
  byId("tally").textContent = goods && wanted.length ? `You want ${wanted.length}${sum}.` : "";
  byId("to-ranked").hidden = answer.rows.length < 3;
}

function draw({ pool }) {
  if (pool) drawPool();
  drawMarks();
  drawRanked();
  form.elements.ranking.value = JSON.stringify(answer.ranking());
}

function changed() {
  unsaved = true;
  if (!goods) find();
  draw({ pool: !goods });
}

const actions = {
  up: (name, at) => answer.move(at, at - 1),
  down: (name, at) => answer.move(at, at + 1),
  tie: (name, at) => (answer.rows[at].tied = !answer.rows[at].tied),
  drop: (name) => answer.mark(name, ""),
};

function act(action, row, focusOn = action) {
  const { name } = row.dataset;
  const inPool = [...byId("pool").children].indexOf(row);
  // A second press takes a mark off again.
  if (inPool >= 0) answer.mark(name, goods && answer.marks().get(name) === action ? "" : action);
  else actions[action](name, answer.positionOf(name));
  changed();

  const moved = byId("ranked").children[answer.positionOf(name)];
  const pool = byId("pool").children;
  const next = inPool < 0 ? moved : pool[Math.min(inPool, pool.length - 1)];
  const target = next?.querySelector(`[data-do=${focusOn}]:enabled`);
  (target ?? (moved ?? byId("ranked")).querySelector(".handle")).focus({ preventScroll: !target });
  byId("announcer").textContent =
    moved?.querySelector(".handle").ariaLabel ?? `${name}: ${MARKS[answer.marks().get(name)] ?? "unranked"}`;
}

function view({ name, photo }) {
  Object.assign(byId("viewer").querySelector("img"), { src: photo, alt: name });
  byId("viewer").showModal();
}

form.addEventListener("click", ({ target }) => {
  const { do: action, turn, all: mark } = target.closest("button")?.dataset ?? {};
  const row = target.closest("li");
  if (action === "view") view(byName.get(row.dataset.name));
  if (action in actions || action in MARKS) act(action, row);
  if (turn) {
    page += Number(turn);
    draw({ pool: true });
    byId("pool").scrollIntoView();
    byId("pool").querySelector("button").focus({ preventScroll: true });
  }
  if (mark) {
    const marks = answer.marks();
    for (const { name } of found) if (!marks.has(name)) answer.mark(name, mark);
    changed();
  }
});

form.addEventListener("keydown", (event) => {
  const action = event.target.matches(".handle") && { ArrowUp: "up", ArrowDown: "down" }[event.key];
  if (action) act(action, event.target.closest("li"), "hold");
  if (action || (event.key === "Enter" && event.target.matches("input"))) event.preventDefault();
});

byId("filters").addEventListener("input", () => {
  page = 0;
  find();
  draw({ pool: true });
});

form.elements.max_payment?.addEventListener("input", () => (unsaved = true));
form.addEventListener("submit", () => {
  unsaved = false;
  remember((storage) => storage.setItem(key, JSON.stringify([...answer.noes])));
});
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

Sortable.create(byId("ranked"), {
  handle: ".handle",
  animation: 120,
  forceFallback: true, // Some browsers start no native drag from a button.
  onEnd({ oldIndex, newIndex }) {
    if (oldIndex === newIndex) return;
    answer.move(oldIndex, newIndex);
    changed();
  },
});

byId("filters").hidden = items.length <= 12;
find();
draw({ pool: true });
