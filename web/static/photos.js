// A photo that is chosen or taken for one item is sent at once.
document.addEventListener("change", ({ target }) => {
  if (target.matches(".inventory [type=file]") && target.files.length) target.form.submit();
});
