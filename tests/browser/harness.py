"""A watch on loopback, simulated readings for it, and headless Chromium."""

import json
import math
import os
import random
import shutil
import subprocess
import time
import urllib.request
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from playwright.sync_api import Browser, Playwright

#: The start of 2024.
START_S = 1_704_067_200
#: From this hour on, a worn bearing's level grows.
ONSET_H = 300


def binary() -> str:
    return os.environ["BEARING_RUL"]


def launch(playwright: Playwright) -> Browser:
    path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert path, "Chromium is not on the path; set CHROMIUM"
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


def levels(hours: Iterable[float], worn: bool = False) -> list[dict[str, Any]]:
    def reading(hour: float) -> dict[str, Any]:
        wear = 0.012 * max(hour - ONSET_H, 0) if worn else 0
        level = 0.5 * math.exp(random.Random(hour).gauss(wear, 0.04))
        return {"time": START_S + round(3600 * hour), "acceleration_g": round(level, 4)}

    return [reading(hour) for hour in hours]


class Watch:
    """`bearing-rul watch` in a folder. It keeps its port when it is started again."""

    def __init__(self, folder: Path, *words: str, token: str = "") -> None:
        self.folder, self.words, self.token, self.port = folder, words, token, 0
        self.start()

    def start(self) -> None:
        log = self.folder / "watch.log"
        with log.open("w") as errors:
            self.process = subprocess.Popen(
                [binary(), "watch", "--listen", str(self.port), "--out", "out", *self.words],
                cwd=self.folder,
                env={**os.environ, "BEARING_RUL_TOKEN": self.token},
                stdout=subprocess.DEVNULL,
                stderr=errors,
            )
        while not (found := log.read_text().partition("listening on ")[2].partition("\n"))[1]:
            assert self.process.poll() is None, log.read_text()
            time.sleep(0.02)
        self.url = found[0] + "/"
        self.port = int(found[0].rpartition(":")[2])

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def call(self, route: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {self.token}"}
        request = urllib.request.Request(f"{self.url}api/v1/{route}", data, headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return json.load(answer)

    def send(self, machine: str, readings: object, point: str = "DE") -> None:
        names = [quote(name, safe="") for name in (machine, point)]
        self.call("machines/{}/points/{}/readings".format(*names), readings)

    def machine_url(self, name: str) -> str:
        return f"{self.url}machine?name={quote(name, safe='')}"
