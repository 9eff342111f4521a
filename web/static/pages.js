// Small comforts on top of pages that work without them.

const all = (selector) => [...document.querySelectorAll(selector)];

function localiseTimes() {
  const format = new Intl.DateTimeFormat(undefined, {
    day: "numeric", month: "short", year: "numeric",
    hour: "2-digit", minute: "2-digit", timeZoneName: "short",
  });
  for (const time of all("time")) time.textContent = format.format(new Date(time.dateTime));
}

// The summary of faults takes the focus, and each fault with a field on this page links to it.
function showFaults(summary) {
  all("details:has(.fault)").forEach((part) => (part.open = true));
  for (const item of all("[data-place]")) {
    const field = item.dataset.place && document.getElementById(item.dataset.place);
    if (!field) continue;
    const link = Object.assign(document.createElement("a"), { href: `#${field.id}` });
    link.textContent = item.lastElementChild.textContent;
    link.addEventListener("click", (event) => {
      event.preventDefault();
      reveal(field);
    });
    item.replaceChildren(link);
  }
  // A browser goes to a fragment, or to where the page was last left, only as it finishes loading.
  history.scrollRestoration = "manual";
  addEventListener("pageshow", () => setTimeout(() => {
    summary.focus();
    scrollTo(0, 0);
  }));
}

function reveal(field) {
  for (let part = field; part; part = part.parentElement) if (part.matches("details")) part.open = true;
  field.scrollIntoView({ block: "center" });
  (field.querySelector("input, select") ?? field).focus({ preventScroll: true });
}

// Back fetches a page afresh. With the key that it had before, saving again makes no duplicate.
function keepFormKey(fields) {
  const returned = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const once = (returned && history.state?.once) || fields[0]?.value;
  history.replaceState({ once }, "");
  for (const field of fields) field.value = once;
}

// A reload would cancel a link that has been followed and has not yet answered.
let leftAt = -Infinity;
addEventListener("beforeunload", () => (leftAt = performance.now()));
const leaving = () => performance.now() - leftAt < 20_000;

// What was just said of a save is still there after the page has reloaded by itself.
function reloadWithNews() {
  sessionStorage.setItem("news", JSON.stringify(all("main > .good[role=status]").map((news) => news.textContent)));
  location.reload();
}

function showKeptNews() {
  for (const textContent of JSON.parse(sessionStorage.getItem("news") ?? "[]").reverse()) {
    const news = { className: "notice good screen", role: "status", textContent };
    document.querySelector("main").prepend(Object.assign(document.createElement("p"), news));
  }
  sessionStorage.removeItem("news");
}

function reloadOnChange({ poll, state, seconds }) {
  const typing = () => all("input[type=text], textarea").some((f) => f.value !== f.defaultValue);
  setTimeout(async () => {
    const answer = await fetch(poll).catch(() => null);
    const changed = answer?.ok && (await answer.text()) !== state;
    if (changed && !typing() && !leaving() && !document.querySelector("[role=alert], dialog[open]")) reloadWithNews();
    else reloadOnChange({ poll, state, seconds: Math.min(seconds * 1.1, 10) });
  }, seconds * 1000);
}

function previewDates(schedule) {
  let latest;
  const show = async () => {
    const fields = [...schedule.querySelectorAll("[name]:not([type=checkbox]), [name]:checked")].map((f) => [f.name, f.value]);
    const query = (latest = new URLSearchParams(fields));
    const answer = await fetch(`${schedule.dataset.preview}?${query}`);
    const dates = await answer.text();
    if (query === latest && !answer.redirected) schedule.querySelector("[data-dates]").innerHTML = dates;
  };
  schedule.addEventListener("change", show);
  show();
}

// On a narrow screen, a rota's table starts at the current period, beside its column of names.
function scrollToNow(heading) {
  const names = heading.parentElement.firstElementChild;
  heading.closest(".scroll").scrollLeft = heading.offsetLeft - names.offsetWidth;
}

async function copy(button) {
  const field = button.previousElementSibling;
  field.select();
  // The clipboard's own interface exists only on HTTPS and on localhost.
  if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
  else document.execCommand("copy");
  button.firstChild.textContent = "Copied";
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) print();
  if (target.closest("[data-copy]")) copy(target.closest("[data-copy]"));
});

// A list of dates always ends in a blank one.
document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-grows] > :last-child") || !target.value) return;
  target.after(Object.assign(target.cloneNode(), { value: "" }));
});

// A double click sends a form once. After a few seconds, a further click is taken as meant.
const sent = new Set();

document.addEventListener("submit", (event) => {
  const form = event.target;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  if (sent.has(form) || (question && !confirm(question))) return event.preventDefault();
  sent.add(form);
  setTimeout(() => sent.delete(form), 5000);
});

addEventListener("pageshow", () => sent.clear());

// Enter presses a form's main button, which is not always its first.
document.addEventListener("keydown", (event) => {
  const main = event.target.matches("input:not([type=file])") && event.target.form?.querySelector("[data-default]");
  if (event.key === "Enter" && main) {
    event.preventDefault();
    main.click();
  }
});

localiseTimes();
showKeptNews();
for (const zone of all("[name=timezone]")) zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
all("#faults").forEach(showFaults);
keepFormKey(all("[name=once]"));
all("[data-poll]").forEach((marker) => reloadOnChange(marker.dataset));
all("[data-preview]").forEach(previewDates);
all(".wall [aria-current]").forEach(scrollToNow);
