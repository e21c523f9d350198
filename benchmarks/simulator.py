"""The ensemble against a loop of `solve_ivp`, and a slider's redraw in Chromium.

    python -m benchmarks.simulator [LIBRARY]

With a library, the page's inputs are its pools; without, the defaults.
"""

import sys
import tempfile
import time
from dataclasses import astuple
from pathlib import Path

import numpy as np
import psutil
from scipy.integrate import solve_ivp

from epimine.library import Library
from epimine.simulation.ensemble import model_inputs, prepare
from epimine.simulation.scenario import Intervention, Scenario, page_url
from models.seirhcd import Inputs, integrate, seeded
from tests.browser import chromium, serving, watched

SCENARIO = Scenario(country="Italy", interventions=[Intervention(start=30, duration=60, preset="lockdown")])

# From the slider's event until the frame that shows its results has been painted.
_MOVE = """([name, value]) => new Promise((resolve) => {
  const slider = document.getElementById(name), start = performance.now();
  const painted = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
  document.addEventListener("simulated", painted, { once: true });
  slider.value = value;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def by_solve_ivp(inputs, state, rt, **tolerances):
    """One draw, from the equations as they are published."""
    t_inc, t_inf, t_hosp, t_crit, m, c, f = astuple(inputs)
    days = np.arange(len(rt), dtype=float)

    def change(day, y):
        s, e, i, _, h, critical, _ = y
        new = np.interp(day, days, rt) / t_inf * i * s
        return [
            -new,
            new - e / t_inc,
            e / t_inc - i / t_inf,
            m * i / t_inf + (1 - c) * h / t_hosp,
            (1 - m) * i / t_inf + (1 - f) * critical / t_crit - h / t_hosp,
            c * h / t_hosp - critical / t_crit,
            f * critical / t_crit,
        ]

    return solve_ivp(change, (0, days[-1]), state, t_eval=days, **tolerances).y.T


def ensemble_against_loop() -> None:
    ensemble = prepare(SCENARIO, None)
    values, state = ensemble.draw(), seeded(100 / SCENARIO.people)
    inputs, rt = model_inputs(values), ensemble.rt(values)
    start = time.process_time()
    for _ in range(5):
        course = integrate(inputs, state, rt)
    together = (time.process_time() - start) / 5
    print(f"1,000 draws of 365 days: {together:.3f} CPU s")
    draws = [
        (Inputs(*row), state, rt[:, n].copy()) for n, row in enumerate(zip(*inputs.columns(), strict=True))
    ]
    exact = np.stack([by_solve_ivp(*one, rtol=1e-10, atol=1e-20) for one in draws[:50]], axis=-1)
    print(f"  error over 50 of them: {np.abs(course[..., :50] - exact).max():.1e} of the population")
    for name, tolerances in (("rtol 1e-6, atol 1e-12", {"rtol": 1e-6, "atol": 1e-12}), ("its defaults", {})):
        start = time.process_time()
        looped = [by_solve_ivp(*one, **tolerances) for one in draws]
        seconds = time.process_time() - start
        error = max(np.abs(one - exact[: len(one), :, n]).max() for n, one in enumerate(looped[:50]))
        print(f"solve_ivp at {name}: {seconds:.1f} s, {seconds / together:.0f} times as long")
        print(f"  error {error:.1e}; gave up on {sum(len(one) < len(rt) for one in looped)} draws")


def _children_cpu() -> float:
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def page_timings(folder: Path) -> None:
    with serving(folder) as root, chromium() as browser, watched(browser, root) as page:
        page.context.unroute_all()  # Watching each request would add to its time.
        page.goto(page_url(SCENARIO), wait_until="networkidle")
        page.wait_for_selector("#course .js-line")
        before = _children_cpu()
        times = [page.evaluate(_MOVE, ["r0", 2 + step / 20]) for step in range(40)]
        cpu = 1000 * (_children_cpu() - before) / len(times)
        median, slow = np.percentile(times, [50, 95])
        print(f"Slider: median {median:.0f} ms, 95th percentile {slow:.0f} ms")
        print(f"  {cpu:.0f} CPU ms in server and browser together; load {psutil.getloadavg()[0]:.1f}")
        for task in ("sensitivity", "plan"):
            for attempt in ("first", "again"):
                start = time.perf_counter()
                body = {"scenario": SCENARIO.written()} if task == "plan" else SCENARIO.written()
                assert page.request.post(f"/api/v1/simulate/{task}", data=body).ok
                print(f"{task}, {attempt}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    ensemble_against_loop()
    with tempfile.TemporaryDirectory() as scratch:
        Library(scratch, create=True).close()
        page_timings(Path(sys.argv[1] if sys.argv[1:] else scratch))
