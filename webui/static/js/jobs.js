// Follow the unfinished jobs on a page, and show their results when they end.
import { call } from "./api.js";

async function watch(item) {
  const path = `/jobs/${item.dataset.job}`;
  const step = item.querySelector("[data-step]");
  item.querySelector("button").onclick = () => call("POST", `${path}/cancel`, {}).catch((error) => (step.textContent = error.message));
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 600));
    const job = await call("GET", path).catch(() => null);
    if (!job) {
      step.textContent = "The server does not answer. The job goes on when it is back.";
    } else if (job.state === "queued" || job.state === "running") {
      item.querySelector("[data-state]").textContent = job.state;
      item.querySelector("progress").value = job.percent;
      if (step.textContent !== job.step) step.textContent = job.step;
    } else {
      return "follow" in item.dataset && job.result?.link ? location.assign(job.result.link) : location.reload();
    }
  }
}

document.querySelectorAll("[data-job]").forEach(watch);
