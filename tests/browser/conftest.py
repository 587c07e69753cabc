"""Every test also fails on an error in the console, and on a request to another host."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from harness import Watch, launch
from playwright.sync_api import Browser, Page, expect, sync_playwright

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def errors() -> list[str]:
    """A test that provokes one takes it out."""
    return []


@pytest.fixture
def tab(browser: Browser, errors: list[str]) -> Iterator[Callable[..., Page]]:
    def open_tab(**options: Any) -> Page:
        page = browser.new_page(**{"timezone_id": "Asia/Tokyo", **options})
        page.on("console", lambda one: errors.append(one.text) if one.type == "error" else None)
        page.on("pageerror", lambda error: errors.append(str(error)))
        own = ("http://127.0.0.1:", "data:", "file:")
        page.on("request", lambda one: None if one.url.startswith(own) else errors.append(one.url))
        return page

    yield open_tab
    for context in browser.contexts:
        context.close()
    assert errors == []


@pytest.fixture
def start(tmp_path: Path, request: pytest.FixtureRequest) -> Iterator[Callable[..., Watch]]:
    watches: list[Watch] = []

    def start_watch(*words: str, token: str = "") -> Watch:
        watches.append(Watch(tmp_path, "--no-report", *words, token=token))
        return watches[-1]

    yield start_watch
    # The pages go first, or they would lose the watch.
    for context in request.getfixturevalue("browser").contexts:
        context.close()
    for watch in watches:
        watch.kill()
