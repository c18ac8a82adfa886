"""The main job: keep the finished files, compute the rest, and total them."""

from __future__ import annotations

import gc
import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seaspray_emis.config.load import Config, ConfigSource
from seaspray_emis.errors import Problems, refusal
from seaspray_emis.outputs import atomic
from seaspray_emis.outputs.cam_lines import serial_file_notes
from seaspray_emis.outputs.finished import totals_of
from seaspray_emis.outputs.ledger import Ledger, release_notes
from seaspray_emis.outputs.summary import files_line, summary
from seaspray_emis.outputs.tables import require_months, tables
from seaspray_emis.outputs.totals import replacement_notes
from seaspray_emis.pipeline.closing import fill_gchp_folder
from seaspray_emis.pipeline.cluster import check_scheduler
from seaspray_emis.pipeline.destinations import check_destinations, write_companions
from seaspray_emis.pipeline.execute import Progress
from seaspray_emis.pipeline.plan import Plan, planned
from seaspray_emis.pipeline.store import finished_ledger
from seaspray_emis.pipeline.survey import announce, load_config

log = logging.getLogger(__name__)
_MOST_CONFLICTS = 5


@dataclass(frozen=True)
class Result:
    """What a run has made, counting files that it found finished."""

    files: tuple[Path, ...]
    totals_path: Path | None  # None for one part of a job array
    totals: list[dict[str, Any]]  # the CSV's rows
    warnings: tuple[str, ...]
    summary: str


def run(
    config: ConfigSource,
    *,
    overwrite: bool = False,
    part: tuple[int, int] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Do what `seaspray-emis run` does, from a YAML file's path or a dict of the same keys.

    Relative paths in a dict start at the working folder. `part=(2, 8)` is `--part 2/8`. Raises
    `InputError` for a bad config or input, and `SeasprayError` for other foreseen failures.
    """
    # A netCDF file that the caller dropped unclosed would otherwise be closed by the garbage
    # collector in a worker thread, beside another's read, and that crashes the library.
    gc.collect()
    loaded = load_config(config, compute_settings(workers, scheduler))
    return run_config(loaded, overwrite, part, lambda _: None)


def compute_settings(workers: int | None, scheduler: str | None) -> list[str]:
    given = {"workers": workers, "scheduler": scheduler}
    return [f"compute.{key}={value}" for key, value in given.items() if value is not None]


def run_config(
    config: Config, overwrite: bool, part: tuple[int, int] | None, progress: Progress
) -> Result:
    if isinstance(part, str):
        raise refusal("part", f"it is the text '{part}'", "give two numbers, as in part=(2, 8)")
    if part and not 1 <= part[0] <= part[1]:
        raise refusal("--part", f"there is no part {part[0]} of {part[1]}", "count from 1 to N")
    check_scheduler(config)
    with planned(config, part) as plan:
        announce(plan.notes)
        check_destinations(plan)
        mine = _share(plan, None if plan.share else part)
        finished, wanted = sort_out(plan, mine, overwrite)
        require_months(config, {plan.files[i].paths[tag]: x for (i, tag), x in finished.items()})
        files = tuple(plan.files[i].paths[tag] for i, tags in mine.items() for tag in tags)
        atomic.sweep(files)
        serial = serial_file_notes(config, (plan.files[i].paths[tag] for i, tag in finished))
        older = announce([*release_notes(finished.values()), *serial])
        ledgers = {i: ledger for (i, _), ledger in finished.items()}
        count = sum(map(len, wanted.values()))
        log.info("Files to write: %d; already finished: %d", count, len(files) - count)
        if wanted:
            ledgers |= _compute(plan, wanted, overwrite, progress)
        fill_gchp_folder(plan, mine, wanted, lambda one: _compute(one, {0: [""]}, True, progress))
        kept = announce(write_companions(plan))
    if not ledgers:
        return Result(
            (),
            None,
            [],
            tuple(plan.notes),
            "This part has no files: there are more parts than files.",
        )
    totals = totals_of(config, [ledger for _, ledger in sorted(ledgers.items())])
    written = tables(config) if part is None or part[1] == 1 else []
    lines = [summary(totals), "", files_line("Emissions", files)]
    lines += [files_line("Model lines", list(plan.companions))] if plan.companions else []
    found = [note for note in totals.tally.warnings(config.inputs) if note not in plan.notes]
    notes = [*plan.notes, *older, *kept, *announce(found)]
    for table in written:
        text = table.text(totals)
        notes += [] if overwrite else announce(replacement_notes(table.path, text))
        atomic.write_whole(table.path, text)
        lines.append(files_line(table.title, [table.path]))
    if not written:
        lines.append("Totals: this part only; `seaspray-emis totals` gathers all the parts")
    totals_path = written[0].path if written else None
    return Result(files, totals_path, totals.rows(), tuple(notes), "\n".join(lines))


def _compute(
    plan: Plan, wanted: dict[int, list[str]], overwrite: bool, progress: Progress
) -> dict[int, Ledger]:
    from seaspray_emis.pipeline.computing import compute_files  # a rerun needs none of this

    return compute_files(plan, wanted, overwrite, progress)


def _share(plan: Plan, part: tuple[int, int] | None) -> dict[int, list[str]]:
    """Every Nth file. The species of one span stay together, unless parts would then be idle."""
    index, count = part or (1, 1)
    files = [(i, tag) for i, one in enumerate(plan.files) for tag in one.paths]
    by_span = len(plan.files) >= count
    mine: dict[int, list[str]] = {}
    for number, (i, tag) in enumerate(files):
        if (i if by_span else number) % count == index - 1:
            mine.setdefault(i, []).append(tag)
    return mine


def sort_out(
    plan: Plan, mine: dict[int, list[str]], overwrite: bool
) -> tuple[dict[tuple[int, str], Ledger], dict[int, list[str]]]:
    """The ledgers of the finished files, and the files still to write."""
    ledgers: dict[tuple[int, str], Ledger] = {}
    wanted: dict[int, list[str]] = {}
    problems = Problems()
    for i, tags in mine.items():
        for tag in tags:
            if not overwrite and (found := finished_ledger(plan, plan.files[i], tag, problems)):
                ledgers[i, tag] = found
            else:
                wanted.setdefault(i, []).append(tag)
        if len(problems) >= _MOST_CONFLICTS:
            break
    problems.raise_any()
    return ledgers, wanted
