// Starts the viewer of the API's schema.
const viewer = document.getElementById("viewer");
SwaggerUIBundle({
  domNode: viewer,
  url: viewer.dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: -1,
  // The viewer would otherwise show a badge from its maker's site.
  validatorUrl: null,
});
