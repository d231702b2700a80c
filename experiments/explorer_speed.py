"""The explorer page on shop-30-three: its size, and a slider's step beside plain Plotly's.

    python experiments/explorer_speed.py

Needs Playwright and Chromium, and rewrites its figures in docs/choosing.md. The peer redraws the
same three plots with Plotly's own WebGL traces and does nothing else. Chromium runs without a
graphics card, which slows the peer most, so the time of the page's own thread is given too.
"""

import json
import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright
from plotly.offline import get_plotlyjs
from publishing import markdown_table, publish

from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.run import solve
from tolsel_evo.views.explorer.page import explore

ROOT = Path(__file__).parents[1]
STEPS = 30
FLAGS = ["--disable-background-networking", "--disable-gpu", "--enable-unsafe-swiftshader"]

PEER = """
const plots = [[0, 1], [0, 2], [1, 2]].map((axes) => [axes, document.createElement("div")]);
const slider = document.querySelector("input");
slider.oninput = () => {
  const within = points.filter((point) => point[0] <= slider.valueAsNumber);
  for (const [axes, plot] of plots) {
    const [x, y] = axes.map((at) => within.map((point) => point[at]));
    const trace = { type: "scattergl", mode: "markers", x, y, marker: { size: 2 } };
    Plotly.react(plot, [trace], { width: 400, height: 250, margin: { l: 60, r: 6, t: 6, b: 36 } });
  }
};
document.body.append(...plots.map(([, plot]) => plot));
slider.oninput();
"""

SLIDE = """async (steps) => {
  const slider = document.querySelector("input[type=range]");
  for (let step = 1; step <= steps; step++) {
    slider.value = slider.max - ((slider.max - slider.min) * step) / steps / 2;
    slider.dispatchEvent(new Event("input"));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  }
}"""


def peer_page(points: list[list[float]]) -> str:
    low, high = points[0][0], points[-1][0]
    return (
        f'<meta charset="utf-8"><input type="range" step="any" min="{low}" max="{high}">'
        f"<script>{get_plotlyjs()}</script><script>const points = {json.dumps(points)};{PEER}"
        "</script>"
    )


def step_milliseconds(browser: Any, path: Path) -> tuple[float, float]:
    """One step's time by the clock, and on the page's own thread."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(300_000)
    page.goto(path.as_uri())
    page.wait_for_selector(".gl-container canvas", state="attached")
    page.screenshot()
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    start = time.perf_counter()
    page.evaluate(SLIDE, STEPS)
    seconds = time.perf_counter() - start
    metrics = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
    page.close()
    return 1000 * seconds / STEPS, 1000 * metrics["TaskDuration"] / STEPS


def main() -> None:
    result = solve(load(ROOT / "configs/problems/benchmarks/shop-30-three.toml"), "exact")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        paths = [Path(folder, "explorer.html"), Path(folder, "peer.html")]
        explore(result, paths[0])
        paths[1].write_text(peer_page(result.front.points.tolist()), encoding="utf-8")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        ours, peer = ((p.stat().st_size / 1e6, *step_milliseconds(browser, p)) for p in paths)
    measures = ["size (MB)", "a slider's step (ms)", "of that, the page's own thread (ms)"]
    table = markdown_table(
        [f"{len(result.front):,} points", "explorer", "plain Plotly, three plots", "ratio"],
        [
            [measure, f"{a:.1f}", f"{b:.1f}", f"{a / b:.2f}"]
            for measure, a, b in zip(measures, ours, peer, strict=True)
        ],
    )
    print(table)
    publish(ROOT / "docs/choosing.md", "explorer", table)


if __name__ == "__main__":
    main()
