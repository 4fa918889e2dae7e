// The page that issues a test report: one box ticks every result.
const all = document.querySelector("[data-tick-all]");
const boxes = [...document.querySelectorAll("input[name=results]")];

if (all) {
  const show = () => {
    all.checked = boxes.every((box) => box.checked);
    all.indeterminate = !all.checked && boxes.some((box) => box.checked);
  };
  all.addEventListener("input", () => boxes.forEach((box) => (box.checked = all.checked)));
  boxes.forEach((box) => box.addEventListener("change", show));
  show();
}

// A preview opens in another tab, so it must not count as this form's one submission.
document.addEventListener("submit", (event) => {
  if (event.submitter?.name === "preview") delete event.target.dataset.sent;
});
