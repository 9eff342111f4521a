// After each change to the mapping, the server reads the file again and the preview follows.

const form = document.querySelector("form.upload");
let latest;

async function refresh() {
  const fields = (latest = new FormData(form));
  for (const input of form.querySelectorAll("[type=file]")) fields.delete(input.name);
  form.ariaBusy = "true";
  const answer = await fetch(location.href, { method: "POST", body: fields }).catch(() => null);
  const page = new DOMParser().parseFromString((await answer?.text()) ?? "", "text/html");
  if (fields !== latest) return;
  form.ariaBusy = null;
  // Whatever left no preview, such as the end of the session, is shown as a page of its own.
  if (page.querySelector("[data-live]")) show(page);
  else form.requestSubmit(form.querySelector("[data-default]"));
}

// Leaving one field for the next asks for a preview, which must not undo what is being typed there.
function isTypedIn(part) {
  const field = document.activeElement;
  return part.contains(field) && field.matches("textarea, input:not([type=radio], [type=checkbox])") && field.name !== "skip";
}

function show(page) {
  const focused = document.activeElement.id;
  const anchor = document.getElementById("scale") ?? form;
  const height = anchor.getBoundingClientRect().top;
  const scrolled = document.getElementById("first-rows")?.scrollLeft;
  const opened = [...form.querySelectorAll("details[id][open]")].map((part) => part.id);
  for (const part of form.querySelectorAll("[data-part]")) {
    if (!isTypedIn(part)) part.replaceChildren(...(page.getElementById(part.id)?.childNodes ?? []));
  }
  document.getElementById("faults")?.remove();
  document.getElementById("questions").prepend(page.getElementById("faults") ?? "");
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
  document.getElementById("first-rows")?.scrollTo(scrolled, 0);
  document.getElementById(focused)?.focus({ preventScroll: true });
  scrollBy(0, anchor.getBoundingClientRect().top - height); // A question has come or gone above.
  enhance();
}

function enhance() {
  form.querySelector("[data-without-scripts]")?.remove();
  allowDragging();
}

function reordered(list) {
  // The ids follow the places, as the server's will, so that the focus stays on the same answer.
  list.querySelectorAll(".handle").forEach((handle, n) => (handle.id = `move-${n + 1}`));
  refresh();
}

function allowDragging() {
  const list = document.getElementById("answers");
  if (!list) return;
  Sortable.create(list, {
    handle: ".handle",
    animation: 120,
    forceFallback: true, // Some browsers start no native drag from a button.
    onStart: () => (latest = null),
    onEnd: () => reordered(list),
  });
  list.addEventListener("keydown", (event) => {
    if (!event.target.matches(".handle") || !["ArrowUp", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    const answer = event.target.closest("li");
    if (event.key === "ArrowUp") answer.previousElementSibling?.before(answer);
    else answer.nextElementSibling?.after(answer);
    event.target.focus();
    reordered(list);
  });
}

form.querySelector("[data-live]")?.addEventListener("change", ({ target }) => {
  if (target.name) refresh(); // The list, too, reports a change as an answer is dragged over it.
});
enhance();
