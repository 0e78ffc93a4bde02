"""People at the dashboard: in Chromium, or as just the requests that its pages make."""

import gzip
import json
import shutil
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from playwright.sync_api import Page

_HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
_QUIET = ("--disable-gpu", "--disable-background-networking", "--disable-component-update")


@dataclass(frozen=True)
class Answer:
    seconds: float
    size: int  # on the wire
    new_plots: int
    wait_s: float


@dataclass
class Viewer:
    """Asks as assets/live.js does. It draws nothing, for twenty tabs would be on twenty PCs."""

    port: int
    page: str
    name: str = ""
    fields: Mapping[str, str] = field(default_factory=dict)
    answers: list[Answer] = field(default_factory=list)
    _seen: dict[str, str] = field(default_factory=dict)

    def open(self, path: str) -> float:
        """The seconds that the server takes over a page's layout and its first contents."""
        began = time.perf_counter()
        address = {"pathname": path, "search": ""}
        inputs = [{"id": "address", "property": key, "value": v} for key, v in address.items()]
        shown = {"id": "page", "property": "children"}
        ask = {"output": "page.children", "outputs": shown, "inputs": inputs, "changedPropIds": []}
        self._post("/_dash-update-component", ask)
        self._seen.clear()
        self.ask()
        return time.perf_counter() - began

    def ask(self) -> Answer:
        began = time.perf_counter()
        ask = {"name": self.name, "fields": self.fields, "seen": self._seen}
        news, size = self._post(f"/live/{self.page}", ask)
        took = time.perf_counter() - began
        if "error" in news:
            raise RuntimeError(news["error"])
        plots = [p for each in news["galleries"].values() for p in each["plots"] if "json" in p]
        self._seen |= {f"plot {plot['key']}": plot["digest"] for plot in plots}
        self._seen |= {name: region["digest"] for name, region in news["regions"].items()}
        self.answers.append(Answer(took, size, len(plots), news["wait_s"]))
        return self.answers[-1]

    def _post(self, path: str, body: object) -> tuple[Any, int]:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request("POST", path, json.dumps(body).encode(), _HEADERS)
            response = connection.getresponse()
            sent = response.read()
        if response.status != 200:
            raise RuntimeError(f"{path} answered {response.status}")
        zipped = response.getheader("Content-Encoding") == "gzip"
        return json.loads(gzip.decompress(sent) if zipped else sent), len(sent)


@contextmanager
def watching(viewers: Sequence[Viewer]) -> Iterator[None]:
    stop = threading.Event()

    def watch(place: int, viewer: Viewer) -> None:
        wait_s = place / len(viewers)
        while not stop.wait(wait_s):
            wait_s = viewer.ask().wait_s

    with ThreadPoolExecutor(len(viewers)) as threads:
        watches = [threads.submit(watch, *each) for each in enumerate(viewers)]
        try:
            yield
        finally:
            stop.set()
        for ended in watches:
            ended.result()


def chromium() -> str:
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    raise ModuleNotFoundError(name="Chromium")


@contextmanager
def browser_tab() -> Iterator["Page"]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=_QUIET)
        tab = browser.new_page(viewport={"width": 1400, "height": 1000})
        tab.set_default_timeout(120_000)
        yield tab
        browser.close()
