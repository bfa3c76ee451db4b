"""One tab of headless Chromium, driven over its DevTools pipe."""

import base64
import json
import os
import select
import subprocess
import time
from pathlib import Path
from typing import Any

# It is there to end a failing test, and says nothing about speed.
PATIENCE_SECONDS = 60
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-sandbox",  # which cannot run as root
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--hide-scrollbars",
    # A mill has no internet, so the browser gets none.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
]


class Browser:
    def __init__(self, profile: Path) -> None:
        # Chromium reads commands from descriptor 3 and answers on 4.
        piped = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        chromium = os.environ.get("CHROMIUM", "chromium")
        self.process = subprocess.Popen(
            ["sh", "-c", piped, "sh", chromium, *FLAGS, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.complaints: list[str] = []
        self._unread = b""
        self._calls = 0
        self._session: dict[str, str] = {}

    def open(self, url: str) -> None:
        tab = self._call("Target.createTarget", url="about:blank")
        self._session = self._call("Target.attachToTarget", flatten=True, **tab)
        self._call("Runtime.enable")
        self._call("Log.enable")
        self.resize(1920, 1080)
        self._call("Page.navigate", url=url)

    def close(self) -> None:
        self.process.terminate()
        self.process.wait(PATIENCE_SECONDS)

    def resize(self, width: int, height: int) -> None:
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self._call("Emulation.setDeviceMetricsOverride", **metrics)

    def value(self, script: str) -> Any:
        answer = self._call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, f"{script}: {answer}"
        return answer["result"].get("value")

    def text(self, selector: str) -> str:
        """What a person can read in an element, which is nothing if it is hidden or absent."""
        element = f"document.querySelector({json.dumps(selector)})"
        return str(self.value(f"{element}?.checkVisibility() ? {element}.innerText : ''"))

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self._call("Page.captureScreenshot")["data"]))

    def _call(self, method: str, **params: Any) -> Any:
        assert self.process.stdin
        self._calls += 1
        command = {"id": self._calls, "method": method, "params": params, **self._session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        give_up = time.monotonic() + PATIENCE_SECONDS
        while (message := self._receive(give_up)).get("id") != self._calls:
            entry = message.get("params", {}).get("entry", {})
            thrown = message.get("method") == "Runtime.exceptionThrown"
            if thrown or entry.get("source") == "security":
                self.complaints.append(json.dumps(message["params"]))
        assert "error" not in message, f"{method}: {message['error']}"
        return message["result"]

    def _receive(self, give_up: float) -> Any:
        assert self.process.stdout
        while b"\0" not in self._unread:
            wait = max(give_up - time.monotonic(), 0)
            assert select.select([self.process.stdout], [], [], wait)[0], "Chromium is silent"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)
