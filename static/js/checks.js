// Enter moves to the next reading, and from the last one to the button.
const checks = document.getElementById("checks");
const stops = [...(checks?.querySelectorAll(".readings input, button.primary") ?? [])];
stops[0]?.focus();
checks?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  stops[stops.indexOf(event.target) + 1].focus();
});
