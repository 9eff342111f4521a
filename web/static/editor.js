// Each line of the editor reads back as a sentence while its controls are changed.

function readBack(part) {
  let latest, timer;
  const refresh = async () => {
    const fields = [...new FormData(part.closest("form"))];
    const own = fields.filter(([name]) => name.startsWith(`${part.id}.`) || name === "effort_unit");
    const query = (latest = new URLSearchParams(own));
    const answer = await fetch(`${part.dataset.sentence}?${query}`).catch(() => null);
    const said = answer?.ok && !answer.redirected ? await answer.text() : "";
    if (query === latest) part.querySelector(".said").textContent = said;
  };
  part.addEventListener("input", ({ target }) => {
    const title = part.querySelector("[data-name]");
    if (target.name === `${part.id}.name`) title.textContent = target.value || title.dataset.name;
    clearTimeout(timer);
    timer = setTimeout(refresh, 200);
  });
}

document.querySelectorAll("[data-sentence]").forEach(readBack);
