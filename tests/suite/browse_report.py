"""Uses a report in headless Chromium as a reader would, and prints what happened as JSON.

Usage: browse_report.py PAGE.html ID...

It speaks the DevTools protocol over a pipe, so that the mouse and keyboard events are real ones.
"""

import json
import os
import pathlib
import shutil
import signal
import subprocess
import sys
import tempfile
from typing import Any

Point = tuple[float, float]
Json = dict[str, Any]

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
    "--window-size=1400,1000",
]
COMPLAINTS = {"Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Log.entryAdded"}
TIME_LIMIT_S = 240

# How many pixels of the map are painted, and a hash of them all. They are read from a copy, since
# Chromium warns of reading one canvas again and again.
PICTURE = """(() => {
  const canvas = document.getElementById("map").cloneNode();
  canvas.getContext("2d").drawImage(document.getElementById("map"), 0, 0);
  const image = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const pixels = new Uint32Array(image.data.buffer);
  const hash = pixels.reduce((sum, pixel) => (Math.imul(sum, 31) + pixel) | 0, 0);
  return { painted: pixels.filter(Boolean).length, hash };
})()"""


class Browser:
    def __init__(self, profile: str) -> None:
        (commands_in, commands_out), (replies_in, replies_out) = os.pipe(), os.pipe()
        program = shutil.which("chromium") or shutil.which("google-chrome") or "chromium"
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium expects the pipes as descriptors 3 and 4.
        connect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*connect, program, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        self.process = subprocess.Popen(command, stdin=commands_in, stdout=replies_out)
        os.close(commands_in)
        os.close(replies_out)
        self.commands, self.replies = commands_out, replies_in
        self.unread, self.calls = b"", 0
        self.events: list[Json] = []
        self.session: Json = {}

    def receive(self) -> Json:
        while b"\0" not in self.unread:
            self.unread += os.read(self.replies, 1 << 20) or sys.exit("Chromium has gone")
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method: str, **params: object) -> Json:
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params, **self.session}
        os.write(self.commands, json.dumps(message).encode() + b"\0")
        while (reply := self.receive()).get("id") != self.calls:
            pass
        return reply["result"] if "result" in reply else sys.exit(f"{method}: {reply}")

    def heard(self, *methods: str) -> list[Json]:
        return [event["params"] for event in self.events if event.get("method") in methods]

    def open(self, page: str) -> None:
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Runtime", "Log", "Network", "Page"):
            self.call(f"{domain}.enable")
        self.events.clear()
        self.call("Page.navigate", url=pathlib.Path(page).resolve().as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()

    def close(self) -> None:
        os.close(self.commands)
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def read(self, expression: str) -> Any:
        """The value of an expression once the next frame is drawn."""
        after_frame = "new Promise((go) => requestAnimationFrame(() => setTimeout(go)))"
        script = f"{after_frame}.then(() => {expression})"
        reply = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        return sys.exit(str(reply)) if "exceptionDetails" in reply else reply["result"].get("value")

    def text(self, selector: str) -> str:
        """What a reader sees of an element."""
        seen = "(element) => element.checkVisibility() ? element.innerText : ''"
        return self.read(f"({seen})(document.querySelector('{selector}'))")

    def place(self, selector: str, across: float = 0.5, down: float = 0.5) -> Point:
        element = f"document.querySelector('{selector}')"
        self.read(f"{element}.scrollIntoView({{ block: 'nearest' }})")
        box = self.read(f"{element}.getBoundingClientRect().toJSON()")
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def mouse(self, kind: str, at: Point, **params: object) -> None:
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=at[0], y=at[1], **params)

    def drag(self, start: Point, end: Point) -> None:
        for kind, at in (("Pressed", start), ("Moved", end), ("Released", end)):
            self.mouse(kind, at, button="left", clickCount=1)

    def click(self, at: Point) -> None:
        self.drag(at, at)

    def tooltip_at(self, at: Point) -> str:
        self.mouse("Moved", at)
        return self.text("#tooltip")

    def picture(self) -> Json:
        self.mouse("Moved", (1, 1))
        return self.read(PICTURE)

    def find(self, name: str) -> None:
        self.read("document.getElementById('find').select()")
        self.call("Input.insertText", text=name)
        self.call("Input.dispatchKeyEvent", type="keyDown", key="Enter", text="\r")


def browse(browser: Browser, names: list[str]) -> Json:
    parts = ("name", "figures", "diagnosis-card", "limits", "bill")
    seen: Json = {part: browser.text(f"#{part}") for part in parts}
    seen["whole"] = browser.picture()
    middle = browser.place("#map")
    browser.mouse("Wheel", middle, deltaX=0, deltaY=-200)
    seen["zoomed"] = browser.picture()
    browser.drag(middle, (middle[0] + 80, middle[1] + 30))
    seen["panned"] = browser.picture()
    browser.click(browser.place("#zoom-fit"))
    seen["fitted"] = browser.picture()

    seen["found"] = []
    for name in names:
        browser.find(name)
        seen["found"].append(browser.tooltip_at(browser.place("#map")))
    browser.click(browser.place("#limits tbody tr"))
    seen["tightest"] = browser.tooltip_at(browser.place("#map"))
    if browser.text("#history-card"):
        seen["history"] = browser.tooltip_at(browser.place("#history", 0.99, 0.8))
    if browser.text("#front-card"):
        browser.click(browser.place("#front", 0.99, 0.01))
        seen["dearest"] = browser.text("#figures")

    seen["scripts"] = browser.read("document.scripts.length")
    seen["images"] = browser.read("document.images.length")
    seen["console"] = browser.heard(*COMPLAINTS)
    requests = [event["request"]["url"] for event in browser.heard("Network.requestWillBeSent")]
    seen["requests"] = [url for url in requests if not url.startswith("data:")]
    return seen


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("Chromium does not answer"))
    signal.alarm(TIME_LIMIT_S)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        chromium = Browser(folder)
        try:
            chromium.open(sys.argv[1])
            print(json.dumps(browse(chromium, sys.argv[2:])))
        finally:
            chromium.close()
