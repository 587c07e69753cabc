"""How soon the page is usable in a large plant, while readings keep arriving. All are simulated."""

import itertools
import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from harness import Watch, launch, levels
from playwright.sync_api import Page, sync_playwright

MACHINES = 1000
PAST_H = 420
LONG = 100_000
#: Readings a second during the timing, in so many posts.
RATE, POSTS = 200, 10
ROUNDS = 9


def fill(watch: Watch) -> None:
    sound, worn = levels(range(PAST_H)), levels(range(PAST_H), worn=True)
    for number in range(1, MACHINES):
        watch.send(f"machine {number}", sound if number % 50 else worn)
    for first in range(0, LONG, 10_000):
        watch.send("long", levels(step / 6 for step in range(first, first + 10_000)))


def feed(watch: Watch, stop: threading.Event, sent: list[int]) -> None:
    """Each post has a reading of the long machine, and the others take turns."""
    turns = ((hour, number) for hour in itertools.count(PAST_H) for number in range(1, MACHINES))
    started = time.monotonic()
    for post in itertools.count():
        readings = [{**levels([(LONG + post) / 6])[0], "machine": "long", "point": "DE"}]
        for hour, number in itertools.islice(turns, RATE // POSTS - 1):
            reading = levels([hour], worn=number % 50 == 0)[0]
            readings.append({**reading, "machine": f"machine {number}", "point": "DE"})
        sent.append(watch.call("readings", readings)["accepted"])
        if stop.wait(started + (post + 1) / POSTS - time.monotonic()):
            return


def drawn_s(page: Page, condition: str) -> float:
    """The page's own clock at the first frame after the condition holds."""
    when = page.wait_for_function(f"() => ({condition}) && performance.now()", polling="raf")
    return float(when.json_value()) / 1000


def measure(page: Page, watch: Watch) -> None:
    def load(url: str, condition: str) -> float:
        page.goto(url, wait_until="commit")
        return drawn_s(page, f"document.getElementById('pulse')?.textContent && {condition}")

    def after(action: str, condition: str) -> float:
        started_s = page.evaluate(f"() => {{ {action}; return performance.now() / 1000 }}")
        return drawn_s(page, condition) - float(started_s)

    rows = "document.querySelectorAll('tr.machine .sketch').length"
    figure = "document.querySelector('figure svg')"
    search = (
        "const field = document.querySelector('[type=search]'); field.value = 'machine 777';"
        "field.dispatchEvent(new Event('input', {bubbles: true}))"
    )
    zoom = f"window.before = {figure}; document.querySelector('[data-move=in]').click()"
    steps: dict[str, Callable[[], float]] = {
        f"the overview of {MACHINES:,} machines": lambda: load(watch.url, f"{rows} == 50"),
        "a search among them": lambda: after(search, f"{rows} == 1"),
        f"a machine with {LONG:,} readings": lambda: load(watch.machine_url("long"), figure),
        "a zoom to half of them": lambda: after(zoom, f"{figure} != window.before"),
    }
    rounds = [[step() for step in steps.values()] for _ in range(ROUNDS)]
    for name, times_s in zip(steps, zip(*rounds, strict=True), strict=True):
        print(f"{name}: median {statistics.median(times_s):.2f} s, slowest {max(times_s):.2f} s")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        watch, stop = Watch(Path(folder)), threading.Event()
        sent: list[int] = []
        try:
            fill(watch)
            page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
            feeder = threading.Thread(target=feed, args=(watch, stop, sent), daemon=True)
            started = time.monotonic()
            feeder.start()
            measure(page, watch)
            assert feeder.is_alive(), "the readings stopped"
            print(f"meanwhile {sum(sent) / (time.monotonic() - started):.0f} readings a second")
            stop.set()
            feeder.join()
        finally:
            watch.kill()


if __name__ == "__main__":
    main()
