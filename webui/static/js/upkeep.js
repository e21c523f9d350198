// Buttons that merge, unmerge, link, retract or remove a paper.
import { call } from "./api.js";

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-post]");
  if (!button || (button.form && !button.form.reportValidity())) return;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  const typed = button.form ? Object.fromEntries(new FormData(button.form)) : {};
  try {
    await call("POST", button.dataset.post, { ...JSON.parse(button.dataset.body), ...typed });
    if (button.dataset.then) location.assign(button.dataset.then);
    else location.reload();
  } catch (error) {
    document.getElementById("upkeep-problem")?.remove();
    const notice = { id: "upkeep-problem", className: "notice bad", role: "alert", textContent: error.message };
    button.after(Object.assign(document.createElement("p"), notice));
  }
});
document.getElementById("pairing")?.addEventListener("submit", (event) => event.preventDefault());
