// Starts the viewer of the API's schema.
const viewer = document.getElementById("viewer");
SwaggerUIBundle({
  domNode: viewer,
  url: viewer.dataset.schema,
  defaultModelsExpandDepth: -1,
  syntaxHighlight: false,
  // The viewer would otherwise show a badge from its maker's site.
  validatorUrl: null,
});

// The viewer leaves its editors unnamed, and its scrolling blocks out of the keyboard's reach.
new MutationObserver(() => {
  for (const editor of viewer.querySelectorAll("textarea")) editor.ariaLabel = "Request body";
  for (const block of viewer.querySelectorAll("pre.microlight")) block.tabIndex = 0;
}).observe(viewer, { childList: true, subtree: true });
