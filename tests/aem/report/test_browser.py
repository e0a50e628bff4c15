"""The report in a real browser, driven through Chromium's debugging pipe."""

import json
import os
import shutil
import subprocess
import time
from contextlib import closing
from dataclasses import replace
from itertools import count

import pytest

import aem

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
TITLE = "</script><img src=x onerror=alert(1)> <b>橋脚</b> {{ 1 }}"
OPTIONS = (
    *("--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--remote-debugging-pipe"),
    *("--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"),
)
PAINTED = """(() => {
  const copy = new OffscreenCanvas(scene.width, scene.height).getContext("2d");
  copy.drawImage(scene, 0, 0);
  const { data } = copy.getImageData(0, 0, scene.width, scene.height);
  return data.filter((value, i) => i % 4 === 3 && value).length;
})()"""

pytestmark = pytest.mark.skipif(not CHROMIUM or os.name != "posix", reason="needs chromium")


class Page:
    def __init__(self, file):
        # Chromium reads its orders from descriptor 3, and answers on 4.
        line = ["sh", "-c", 'exec timeout 120 "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *OPTIONS]
        line.append(f"--user-data-dir={file.parent / 'profile'}")
        self.process = subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.numbers, self.unread, self.events, self.session = count(1), b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Runtime", "Log", "Network", "Page"):
            self.call(f"{domain}.enable")
        self.call("Page.navigate", url=file.as_uri())
        self.wait_for("document.getElementById('player')?.hidden === false")

    def call(self, method, **params):
        order = {"id": next(self.numbers), "method": method, "params": params, **self.session}
        os.write(self.process.stdin.fileno(), json.dumps(order).encode() + b"\0")
        while True:
            while b"\0" not in self.unread:
                self.unread += (more := self.process.stdout.read1())
                assert more, "the browser has stopped"
            text, self.unread = self.unread.split(b"\0", 1)
            if (message := json.loads(text)).get("id") == order["id"]:
                return message["result"]
            self.events.append(message)

    def value(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def wait_for(self, expression):
        deadline = time.monotonic() + 30
        while not self.value(expression):
            assert time.monotonic() < deadline, self.events
            time.sleep(0.05)

    def press(self, key, code):
        for kind in ("rawKeyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)

    def close(self):
        self.process.communicate(timeout=30)  # it ends when its pipe is closed


@pytest.fixture(scope="module")
def page(fallen, tmp_path_factory):
    file = tmp_path_factory.mktemp("a folder") / "report.html"
    aem.write_report(replace(fallen, title=TITLE, warnings=(TITLE,)), file)
    with closing(Page(file)) as opened:
        yield opened


def test_the_slider_moves_the_model_and_the_cursor(page, fallen):
    def state():
        return [page.value(part) for part in ("moment.value", "document.querySelector('.cursor').style.left", PAINTED)]

    assert page.value("+slider.max") == len(fallen.frames.step) - 1
    page.value("slider.focus()")
    page.press("Home", 36)
    first = state()
    page.press("End", 35)
    last = state()
    assert (first[0][:8], last[0][:8]) == ("0.0000 s", "0.5000 s")
    assert float(first[1][:-1]) + 60 < float(last[1][:-1])
    assert last[2] == pytest.approx(first[2] * 6 / 8, rel=0.05)  # two of the eight blocks are removed


def test_it_plays_from_the_start_and_stops_at_the_end(page):
    page.value("slider.value = slider.max; play.click()")
    page.wait_for("0 < slider.value && +slider.value < +slider.max && play.textContent === 'Pause'")
    page.value("slider.value = slider.max - 1")
    page.wait_for("slider.value === slider.max && play.textContent === 'Play'")


def test_markup_stays_text(page):
    assert page.value("[document.title, document.querySelector('h1').textContent]") == [TITLE, TITLE]
    assert page.value("document.querySelectorAll('h1 *, .warnings li *').length") == 0


def test_the_console_is_clean_and_nothing_is_fetched(page):
    assert page.value("[...document.images].every((image) => image.naturalWidth > 0)")
    noise = ("Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Network.loadingFailed")
    assert [event for event in page.events if event.get("method") in noise] == []
    asked = [e["params"]["request"]["url"] for e in page.events if e.get("method") == "Network.requestWillBeSent"]
    assert [url[:5] for url in asked if not url.startswith("data:")] == ["file:"]
