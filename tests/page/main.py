"""What a person at the live page sees as the line runs, fails and recovers."""

import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from browser import PATIENCE_SECONDS, Browser

CONFIG = Path(__file__).resolve().parents[2] / "config"
MARKUP = "<img src=x>"
SCREENS = {"wall": (1920, 1080), "tablet": (1180, 820), "upright": (820, 1180)}


class Trial:
    """The shipped config on free ports, its daemon and devices, and a browser at its page."""

    def __init__(self, binary: Path, shots: Path | None, cleanup: ExitStack) -> None:
        self.binary, self.shots, self.cleanup = binary, shots, cleanup
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.folder = Path(cleanup.enter_context(scratch))
        config = (CONFIG / "roughmill.toml").read_text().replace("#listen =", "listen =")
        with ExitStack() as held:
            for port in ["7001", "7002", "5021", "5022", "8750"]:
                free = held.enter_context(socket.create_server(("127.0.0.1", 0)))
                config = re.sub(rf"\b{port}\b", str(free.getsockname()[1]), config)
        (self.folder / "line.toml").write_text(config)
        (self.folder / "sample-order.csv").write_text((CONFIG / "sample-order.csv").read_text())
        self.browser = Browser(self.folder / "profile")
        cleanup.callback(self.browser.close)
        self.daemon = self.start("run")
        told = re.compile(r"live page is at (\S+)")
        self.wait("the page's address", lambda: told.search(self.log()), show_page=False)
        self.browser.open(told.findall(self.log())[0])

    def start(self, *arguments: str) -> subprocess.Popen[bytes]:
        with (self.folder / "log").open("a") as log:
            command = [str(self.binary), *arguments, "--config", "line.toml"]
            process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        self.cleanup.callback(process.wait)
        self.cleanup.callback(process.kill)
        return process

    def say(self, *arguments: str) -> None:
        assert self.start(*arguments).wait(PATIENCE_SECONDS) == 0, self.log()

    def log(self) -> str:
        return (self.folder / "log").read_text()

    def wait(self, what: str, holds: Callable[[], object], show_page: bool = True) -> None:
        give_up = time.monotonic() + PATIENCE_SECONDS
        while not holds():
            if time.monotonic() > give_up:
                page = self.browser.text("body") if show_page else ""
                raise AssertionError(f"gave up waiting for {what}\n{page}\n{self.log()[-3000:]}")
            time.sleep(0.1)

    def sees(self, selector: str, words: str) -> None:
        self.wait(f"{words!r} in {selector}", lambda: words in self.browser.text(selector))

    def sees_no(self, selector: str) -> None:
        self.wait(f"{selector} to go", lambda: not self.browser.text(selector))

    def sees_more_boards(self, count: int) -> None:
        def serial() -> int:
            return int(self.browser.value("document.querySelector('#current').dataset.serial ?? 0"))

        enough = serial() + count
        self.wait(f"{count} more boards", lambda: serial() >= enough)

    def look(self, scene: str) -> None:
        """Nothing spills sideways on any screen, and a wall display needs no scrolling."""
        for screen, (width, height) in reversed(SCREENS.items()):
            self.browser.resize(width, height)
            self.browser.value("fit(document.querySelector('.fitted'))")
            if self.shots:
                self.browser.screenshot(self.shots / f"{scene}-{screen}.png")
            size = self.browser.value("[document.body.scrollWidth, document.body.scrollHeight]")
            assert size[0] <= width, f"{scene} is {size} on the {screen} screen"
            assert size[1] <= height or screen != "wall", f"{scene} is {size} on the wall"


def missing_devices_are_an_alarm(trial: Trial) -> None:
    trial.sees("#current", "Waiting for the first board")
    trial.sees("#state", "Infeed held")
    trial.sees("#alarms", "ip saw")
    trial.look("start")


def boards_arrive_and_an_alarm_comes_and_goes(trial: Trial) -> None:
    devices = trial.start("sim", "line", "--pace-ms", "400", "--patience-ms", "60000")
    trial.sees("#state", "Running")
    trial.sees_no("#alarms")
    trial.sees_more_boards(8)
    trial.sees("#current", "yield")
    labels = "[...document.querySelectorAll('.wood tspan')].map((it) => it.textContent)"
    assert {"sash-rail", "muntin", "jamb", "sill"} & set(trial.browser.value(labels))
    trial.sees("#orders", "42 1/2 x 2 1/4 in")
    tallies = "[...document.querySelectorAll('.tally b')].some((it) => it.textContent > 0)"
    trial.wait("a tally to rise", lambda: trial.browser.value(tallies))
    trial.look("running")

    devices.send_signal(signal.SIGSTOP)
    trial.sees("#alarms", "ip saw")
    trial.sees("#links", "Rip saw down")
    trial.sees("#state", "Infeed held")
    trial.look("alarm")
    devices.send_signal(signal.SIGCONT)
    trial.sees_no("#alarms")
    trial.sees("#state", "Running")
    trial.sees_more_boards(2)


def names_stay_text(trial: Trial) -> None:
    order = f"id,length,width,demand,value\n{MARKUP},20,2,400,900\n"
    (trial.folder / "odd.csv").write_text(order)
    trial.say("order", "add", "odd.csv", "--name", f"order {MARKUP}")
    trial.say("lot", MARKUP)
    trial.sees("#orders", f"order {MARKUP}")
    trial.sees("footer", f"lot {MARKUP}")
    drawn = "[...document.querySelectorAll('.wood title')].map((it) => it.textContent).join()"
    trial.wait("its parts to be drawn", lambda: MARKUP in trial.browser.value(drawn))
    assert trial.browser.value("document.querySelectorAll('img, image').length") == 0


def stale_data_is_called_so(trial: Trial) -> None:
    trial.sees_no("#stale")
    trial.daemon.send_signal(signal.SIGSTOP)
    trial.sees("#stale", "Nothing has come from the line")
    trial.look("stale")
    trial.daemon.send_signal(signal.SIGCONT)
    trial.sees_no("#stale")


def the_browser_has_no_complaint(trial: Trial) -> None:
    assert not trial.browser.complaints, trial.browser.complaints


def main() -> None:
    binary, *folder = (Path(argument).resolve() for argument in sys.argv[1:])
    shots = folder[0] if folder else None
    if shots:
        shots.mkdir(parents=True, exist_ok=True)
    steps = [
        missing_devices_are_an_alarm,
        boards_arrive_and_an_alarm_comes_and_goes,
        names_stay_text,
        stale_data_is_called_so,
        the_browser_has_no_complaint,
    ]
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with ExitStack() as cleanup:
        trial = Trial(binary, shots, cleanup)
        for step in steps:
            step(trial)
            print("ok:", step.__name__.replace("_", " "), flush=True)
    print(f"page: {len(steps)} passed, 0 failed")


if __name__ == "__main__":
    main()
