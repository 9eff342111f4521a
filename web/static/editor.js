// Each line of the editor reads back as a sentence while its controls are changed.

function readBack(part) {
  let latest, timer;
  const refresh = async () => {
    const query = (latest = new URLSearchParams(new FormData(part.closest("form"))));
    const answer = await fetch(part.dataset.sentence, { method: "POST", body: query }).catch(() => null);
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
