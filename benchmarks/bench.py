"""Time whole commands, print Markdown tables, and keep the targets that are missed."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import NamedTuple

from cases import Case

HERE = Path(__file__).resolve().parent
OURS = (sys.executable, "-m", "seaspray_emis")
CORES = 2


class Failed(Exception):
    """A measured command did not do its job."""


class Cost(NamedTuple):
    seconds: float
    cpu: float
    gigabytes: float

    def cells(self) -> tuple[str, ...]:
        return tuple(f"{value:.2f}" for value in self)


COST_COLUMNS = ("seconds", "CPU seconds", "peak GB")


def middle(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


@dataclass
class Bench:
    work: Path
    repeats: int = 3
    small: bool = False
    hemco: Path | None = None
    baseline: Path | None = None
    missed: list[str] = field(default_factory=list)
    _known: dict[str, tuple[Cost, int]] = field(default_factory=dict)

    @property
    def out(self) -> Path:
        return self.work / "out"

    def sized(self, case: Case) -> Case:
        return case.shrunk() if self.small else case

    @property
    def log(self) -> Path:
        return self.work / "log.txt"

    def measure(
        self, command: Sequence[object], cores: int = CORES, *, check: bool = True, **env: str
    ) -> Cost:
        # A fresh process measures, since a child's peak memory starts from its parent's.
        words = [sys.executable, HERE / "measure.py", cores, self.log, *command]
        printed = subprocess.check_output(
            [str(word) for word in words], cwd=self.work, env=os.environ | env
        )
        status, *cost = map(float, printed.split())
        if status and check:
            raise Failed(self.log.read_text(errors="replace")[-2000:])
        return Cost(*cost)

    def command(self, *words: object, cores: int = CORES, fresh: bool = True) -> Cost:
        """One run with the compiled loops at hand: a run that had to compile is done again."""
        cache = self.work / "cache"
        for _ in range(2):
            if fresh:
                shutil.rmtree(self.out, ignore_errors=True)
            before = set(cache.rglob("*"))
            cost = self.measure(words, cores, XDG_CACHE_HOME=str(cache))
            if set(cache.rglob("*")) == before:
                break
        return cost

    def words(self, case: Case, cores: int = CORES, verb: str = "run") -> list[object]:
        """Prepares the case, and gives the arguments that run it."""
        config = self.sized(case).prepare(self.work).name
        return [verb, config, *(() if verb == "check" else ("--workers", cores, "--quiet"))]

    def run(self, case: Case, cores: int = CORES, repeats: int = 1) -> Cost:
        """The median. The output is left in `out`."""
        words = self.words(case, cores)
        cost = middle([self.command(*OURS, *words, cores=cores) for _ in range(repeats)])
        if cores == CORES:
            self._known[_job(case)] = cost, sum(p.stat().st_size for p in self.out.glob("*.nc"))
        return cost

    def by_turns(self, *jobs: Callable[[], Cost]) -> list[Cost]:
        """Each job's median. A shared machine's speed drifts, and should do so for all alike."""
        turns = [[job() for job in jobs] for _ in range(self.repeats)]
        return [middle(costs) for costs in zip(*turns, strict=True)]

    def known(self, case: Case) -> tuple[Cost, int]:
        """The cost and the bytes written, from an earlier group of this run if there is one."""
        if _job(case) not in self._known:
            self.run(case)
        return self._known[_job(case)]

    def at_most(self, what: str, value: float, reach: float, aim: float | None = None) -> str:
        return self._judged(what, value, (reach, aim), sign=1)

    def at_least(self, what: str, value: float, reach: float, aim: float | None = None) -> str:
        return self._judged(what, value, (reach, aim), sign=-1)

    def _judged(self, what: str, value: float, goals: tuple[float, float | None], sign: int) -> str:
        reach, aim = goals
        met = sign * value <= sign * reach
        if not met:
            self.missed.append(what)
        text = f"**{value:.2f}**; reach {reach:g}: {'met' if met else 'MISSED'}"
        if aim is not None:
            text += f"; aim {aim:g}: {'met' if sign * value <= sign * aim else 'not met'}"
        return text


def _job(case: Case) -> str:
    return repr((case.weather, case.settings, case.files, case.root))
