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
  current.tabIndex = -1;
  (current = target).tabIndex = 0;
});

grid.addEventListener("keydown", (event) => {
  if (!(event.key in STEPS) || event.altKey || event.metaKey) return;
  event.preventDefault();
  const [down, across] = STEPS[event.key];
  const row = rows.findIndex((cells) => cells.includes(current));
  within(within(rows, row + down), rows[row].indexOf(current) + across).focus();
});
