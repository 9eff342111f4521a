// The ranking page. `rows` is the truth, most wanted first, and the page is drawn from it.

const REST = "*";
const POOL_STEP = 25;

const byId = (id) => document.getElementById(id);
const form = document.querySelector(".ranker");
const { items, tiers } = JSON.parse(byId("ranker-data").textContent);

let rows = rowsFrom(form.elements.ranking.value ? JSON.parse(form.elements.ranking.value) : tiers);
let poolSize = POOL_STEP;
let unsaved = false;

function rowsFrom(ranking) {
  const known = new Set([...items, REST]);
  // In a complete ranking, the longest tie says the same as "everything else" in its place.
  const complete = !ranking.flat().includes(REST) && ranking.flat().length >= items.length;
  const longest = ranking.filter(Array.isArray).sort((a, b) => b.length - a.length)[0];
  const folds = complete && longest?.length > POOL_STEP;
  const stated = ranking.map((tier) => (folds && tier === longest ? REST : tier));
  const found = stated.flatMap((tier) =>
    [tier].flat().filter((name) => known.has(name)).map((name, n) => ({ name, tied: n > 0 })),
  );
  return found.some((row) => row.name === REST) ? found : [...found, { name: REST, tied: false }];
}

function ranking() {
  const found = [];
  for (const { name, tied } of rows) tied ? found.at(-1).push(name) : found.push([name]);
  return found;
}

const positionOf = (name) => rows.findIndex((row) => row.name === name);
const canTie = (at) => at > 0 && rows[at].name !== REST && rows[at - 1].name !== REST;
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// Taking a row out never ties its neighbours together, and putting one in never splits a tie.
function takeOut(at) {
  const [row] = rows.splice(at, 1);
  if (rows[at]) rows[at].tied &&= row.tied;
  return row.name;
}

function putIn(name, at) {
  if (name === REST && rows[at]) rows[at].tied = false;
  rows.splice(at, 0, { name, tied: Boolean(rows[at]?.tied) });
}

const move = (from, to) => to >= 0 && to < rows.length && putIn(takeOut(from), to);

const actions = {
  want: (name) => putIn(name, positionOf(REST)),
  avoid: (name) => putIn(name, rows.length),
  up: (name) => move(positionOf(name), positionOf(name) - 1),
  down: (name) => move(positionOf(name), positionOf(name) + 1),
  tie: (name) => (rows[positionOf(name)].tied = !rows[positionOf(name)].tied),
  drop: (name) => takeOut(positionOf(name)),
};

function newRow(template, name, label) {
  const row = byId(template).content.firstElementChild.cloneNode(true);
  row.dataset.name = name;
  row.querySelector(".name").textContent = label;
  for (const button of row.querySelectorAll("button")) {
    button.ariaLabel = `${button.title || button.textContent}: ${label}`;
  }
  return row;
}

function drawRanked(unranked) {
  let place = 0;
  const drawn = rows.map(({ name, tied }, at) => {
    const rest = name === REST;
    const label = rest ? `Everything else (${unranked})` : name;
    const row = newRow("ranked-row", name, label);
    const button = (action) => row.querySelector(`[data-do=${action}]`);
    place += !tied;
    row.classList.toggle("tied", tied);
    row.classList.toggle("rest", rest);
    button("hold").textContent = place;
    button("hold").ariaLabel = `${label}, place ${place}${tied ? ", tied" : ""}`;
    button("up").disabled = at === 0;
    button("down").disabled = at === rows.length - 1;
    button("tie").disabled = !canTie(at);
    button("tie").ariaPressed = String(tied);
    button("drop").disabled = rest;
    return row;
  });
  byId("ranked").replaceChildren(...drawn);
}

function drawPool(unranked) {
  const wanted = plain(byId("search").value.trim());
  const matches = (wanted ? items : unranked).filter((name) => plain(name).includes(wanted));
  const shown = matches.slice(0, poolSize);
  byId("pool").replaceChildren(...shown.map((name) => newRow("pool-row", name, name)));
  byId("search-field").hidden = items.length <= 12;
  byId("show-more").hidden = shown.length === matches.length;
  byId("pool-note").textContent =
    !matches.length ? (wanted ? "Nothing matches that." : "You have ranked everything.")
    : shown.length < matches.length ? `Showing ${shown.length} of ${matches.length}.`
    : "";
}

function unrankedItems() {
  const ranked = new Set(rows.map((row) => row.name));
  return items.filter((name) => !ranked.has(name));
}

function draw() {
  const unranked = unrankedItems();
  drawRanked(unranked.length);
  drawPool(unranked);
  form.elements.ranking.value = JSON.stringify(ranking());
}

function act(action, row, focusOn = action) {
  const { name } = row.dataset;
  const inPool = [...byId("pool").children].indexOf(row);
  if (inPool >= 0 && positionOf(name) >= 0) takeOut(positionOf(name)); // A search finds ranked items too.
  actions[action](name);
  unsaved = true;
  draw();

  const moved = byId("ranked").children[positionOf(name)];
  const pool = byId("pool").children;
  const next = inPool < 0 ? moved : pool[Math.min(inPool, pool.length - 1)];
  const target = next?.querySelector(`[data-do=${focusOn}]:enabled`);
  (target ?? (moved ?? byId("ranked")).querySelector(".handle")).focus();
  byId("announcer").textContent = moved?.querySelector(".handle").ariaLabel ?? `${name} is unranked`;
}

form.addEventListener("click", ({ target }) => {
  if (target.dataset.do in actions) act(target.dataset.do, target.closest("li"));
});

form.addEventListener("keydown", (event) => {
  const action = event.target.matches(".handle") && { ArrowUp: "up", ArrowDown: "down" }[event.key];
  if (action) act(action, event.target.closest("li"), "hold");
  if (action || (event.key === "Enter" && event.target.id === "search")) event.preventDefault();
});

byId("search").addEventListener("input", () => drawPool(unrankedItems()));
byId("show-more").addEventListener("click", () => {
  poolSize *= 3;
  drawPool(unrankedItems());
});

form.addEventListener("submit", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

Sortable.create(byId("ranked"), {
  handle: ".handle",
  animation: 120,
  forceFallback: true, // Some browsers start no native drag from a button.
  onEnd({ oldIndex, newIndex }) {
    if (oldIndex === newIndex) return;
    move(oldIndex, newIndex);
    unsaved = true;
    draw();
  },
});

draw();
