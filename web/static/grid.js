// The grid is one stop for the Tab key, and the arrow keys move within it.

const grid = document.querySelector("[data-grid]");
const rows = [...grid.rows].map((row) => [...row.querySelectorAll("td > a")]).filter((row) => row.length);
const PAGE = 10;
const STEPS = {
  ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1],
  PageUp: [-PAGE, 0], PageDown: [PAGE, 0], Home: [0, -Infinity], End: [0, Infinity],
};
const within = (list, position) => list[Math.max(0, Math.min(position, list.length - 1))];

let current = rows[0]?.[0];
for (const cell of rows.flat()) cell.tabIndex = cell === current ? 0 : -1;

grid.addEventListener("focusin", ({ target }) => {
  if (!target.matches("td > a")) return;
  current.tabIndex = -1;
  (current = target).tabIndex = 0;
});

grid.addEventListener("keydown", (event) => {
  if (!(event.key in STEPS) || event.target !== current || event.altKey || event.metaKey) return;
  event.preventDefault();
  const [down, across] = STEPS[event.key];
  const row = rows.findIndex((cells) => cells.includes(current));
  within(within(rows, row + down), rows[row].indexOf(current) + across).focus();
});

// A cell's page opens over the grid.
const dialog = document.querySelector("dialog");

grid.addEventListener("click", async (event) => {
  const cell = event.target.closest("td a");
  if (!cell || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  cell.focus();
  const answer = await fetch(cell.href).catch(() => null);
  const page = new DOMParser().parseFromString(answer?.ok ? await answer.text() : "", "text/html");
  const content = page.querySelector("[data-cell]");
  if (!content) return location.assign(cell.href);
  if (cell !== document.activeElement) return;
  dialog.querySelector("h2").textContent = content.dataset.cell;
  dialog.querySelector("[data-content]").replaceChildren(...content.children);
  dialog.showModal();
  dialog.querySelector("select")?.focus();
});

dialog.addEventListener("click", ({ target }) => target.closest("[data-close]") && dialog.close());

document.addEventListener("keydown", (event) => {
  const undoes = event.key === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey;
  if (undoes && !dialog.open) document.querySelector(".last-change button")?.click();
});

// A change, or a worker's new drafts, loads the page again. The reader's place is kept through that.
const pane = grid.parentElement;

addEventListener("pagehide", () => {
  const focused = dialog.open || grid.contains(document.activeElement);
  const kept = { cell: current?.href, focused, left: pane.scrollLeft, top: pane.scrollTop };
  sessionStorage.setItem(location.pathname, JSON.stringify(kept));
});

const kept = JSON.parse(sessionStorage.getItem(location.pathname) ?? "{}");
const last = rows.flat().find((cell) => cell.href === kept.cell);
if (last) {
  pane.scrollTo(kept.left, kept.top);
  if (kept.focused && !document.querySelector("[role=alert]")) last.focus({ preventScroll: true });
}
