// A form with a `data-effect` panel shows what it would do, as soon as it is filled in.

{
  let latest, timer;
  const show = async (panel) => {
    const query = (latest = new URLSearchParams(new FormData(panel.closest("form"))));
    for (const secret of ["csrf_token", "once", "reason"]) query.delete(secret);
    const answer = await fetch(`${panel.dataset.effect}?${query}`).catch(() => null);
    const effect = answer?.ok && !answer.redirected ? await answer.text() : "";
    if (query === latest) panel.innerHTML = effect.trim();
  };
  document.addEventListener("input", ({ target }) => {
    const panel = target.name !== "reason" && target.form?.querySelector("[data-effect]");
    clearTimeout(timer);
    if (panel) timer = setTimeout(show, target.matches("select") ? 0 : 200, panel);
  });
}
