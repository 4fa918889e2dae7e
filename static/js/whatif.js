// A choice applies at once. A typed number waits for Enter, so that nothing half typed is lost.
document.addEventListener("change", (event) => {
  if (event.target.matches("#what-if :is(select, [type=checkbox])")) event.target.form.requestSubmit();
});

// The address holds only what was changed, so that it can be sent to a colleague.
document.addEventListener("htmx:configRequest", (event) => {
  const fields = event.detail.formData;
  for (const [name, value] of [...fields]) {
    if (value === "") fields.delete(name);
  }
});
