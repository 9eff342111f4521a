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

// A name, group or category that has just been typed can be picked straight away.
async function offerNewNames(form) {
  const body = new URLSearchParams([...new FormData(form), ["add", "nothing"]]);
  const answer = await fetch(form.getAttribute("action"), { method: "POST", body }).catch(() => null);
  const page = new DOMParser().parseFromString(answer?.ok ? await answer.text() : "", "text/html");
  for (const list of form.querySelectorAll(".picked select, .names")) {
    const value = (choice) => (choice.querySelector("input") ?? choice).value;
    const fresh = page.getElementById(list.closest("[id]").id);
    const known = [...list.children].map(value);
    const choices = [...((fresh?.querySelector(".names") ?? fresh)?.children ?? [])];
    list.append(...choices.filter((choice) => !known.includes(value(choice))));
  }
}

document.addEventListener("change", ({ target }) => {
  const naming = /^(people|items)\[\d+\]\.(name|groups|categories)$/.test(target.name);
  if (naming && target.closest(".part")) offerNewNames(target.form);
});

document.querySelectorAll("[data-sentence]").forEach(readBack);
