"""What is measured. Each group prints one table, and every ratio is of times from the same run."""

import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from statistics import median

import cases
import floor
import hemco
import polar
import stores
import weights
from bench import CORES, COST_COLUMNS, HERE, OURS, Bench, Cost, middle, row, table
from cases import A, B, Case

HOURS_A_YEAR = 8760


def against_floor(bench: Bench) -> None:
    columns = ("floor, seconds", "time ÷ floor", "in single turns")
    table("Against the floor", "case", *COST_COLUMNS, *columns)
    for case in (A, B):
        costs, floors = [], []
        for _ in range(bench.repeats):  # by turns, as in `Bench.by_turns`
            costs.append(bench.run(case))
            floors.append(floor.seconds(bench.sized(case).reads(bench.work), bench.out))
        cost, least = middle(costs), median(floors)
        ratio = cost.seconds / least
        each = [ours.seconds / its for ours, its in zip(costs, floors, strict=True)]
        verdict = bench.at_most("A ÷ floor", ratio, 0.4, 0.25) if case is A else f"{ratio:.2f}"
        row(case.name, *cost.cells(), f"{least:.1f}", verdict, f"{min(each):.2f}-{max(each):.2f}")


def against_hemco(bench: Bench) -> None:
    if bench.hemco is None:
        return
    columns = (f"{who}: s, CPU s, GB" for who in ("ours", "HEMCO"))
    table("Beside HEMCO", "case B", *columns, "HEMCO's SALA, SALC ÷ ours", "times as fast")
    for name, case, threads, goals in (
        ("one day, 1 thread", B.lasting(1), 1, (2.2, 4)),
        ("the week, 1 thread", B, 1, (6, 10)),
        ("the week, 2 threads", B, 2, (6, 10)),
    ):
        weather = bench.sized(case).weather
        ours = bench.run(case, threads, bench.repeats)
        repeats = bench.repeats if weather.days == 1 else 1  # its week is long
        theirs = middle([hemco.run(bench, weather, threads) for _ in range(repeats)])
        ratios = hemco.total_ratios(weather, bench.work)
        agree = all(abs(ratios[s] / hemco.EXPECTED[s] - 1) <= hemco.TOLERANCE for s in ratios)
        if not agree:
            bench.missed.append(f"HEMCO's totals, {name}")
        row(
            name,
            *(", ".join(cost.cells()) for cost in (ours, theirs)),
            ", ".join(f"{r:.4f}" for r in ratios.values()) + ("" if agree else ": DISAGREE"),
            bench.at_least(f"HEMCO, {name}", theirs.seconds / ours.seconds, *goals),
        )


def archive(bench: Bench) -> None:
    whole = cases.FOUR_YEARS
    weather = bench.sized(whole).weather
    months = sorted({weather.day(i).replace(day=1) for i in range(weather.files)})
    month = months[index := len(months) // 2]
    within = whole.but("", period=f"{month:%Y-%m}")
    alone = replace(within, files=f"met.{month:%Y%m}*.nc")
    dated = "met.{year}{month}{day}.nc"
    part = ("--part", f"{index + 1}/{len(months)}")

    def cost(case: Case, verb: str, *options: str) -> Cost:
        return bench.command(*OURS, *bench.words(case, verb=verb), *options)

    title = f"One month of {weather.files} daily files"
    table(title, "command", "path", "seconds", "that month's files alone", "ratio")
    for verb, case, options in (("run", within, ()), ("check", within, ()), ("run", whole, part)):
        paths = {"glob": case.files, "placeholders": dated}
        jobs = (partial(cost, replace(case, files=one), verb, *options) for one in paths.values())
        least, *others = (one.seconds for one in bench.by_turns(partial(cost, alone, verb), *jobs))
        for path, taken in zip(paths, others, strict=True):
            name = f"`{' '.join((verb, *options))}`"
            verdict = bench.at_most(f"archive, {name}, {path}", taken / least, 1.5, 1.1)
            row(name, path, f"{taken:.2f}", f"{least:.2f}", verdict)


def rerun(bench: Bench) -> None:
    def both(*program: object) -> tuple[float, float]:
        command = (*program, *bench.words(B))
        first = bench.command(*command)
        again = middle([bench.command(*command, fresh=False) for _ in range(bench.repeats)])
        return first.seconds, again.seconds

    columns = ("the run, seconds", "the rerun, seconds", "rerun ÷ run", "rerun ÷ the baseline's")
    table("Case B again, with nothing to do", "release", *columns)
    first, again = both(*OURS)
    verdict = ""
    if bench.baseline:
        its_first, its_again = both(bench.baseline)
        row("baseline", f"{its_first:.2f}", f"{its_again:.2f}", f"{its_again / its_first:.2f}", "")
        verdict = bench.at_most("rerun ÷ the baseline's", again / its_again, 0.5, 0.25)
    row("this", f"{first:.2f}", f"{again:.2f}", f"{again / first:.2f}", verdict)


def first_run(bench: Bench) -> None:
    table("The first run, which compiles", "one day of case B, 1 thread", *COST_COLUMNS)
    day = B.lasting(1)
    warm = bench.run(day, 1, bench.repeats)
    shutil.rmtree(bench.out)
    with tempfile.TemporaryDirectory() as empty:
        cold = bench.measure([*OURS, *bench.words(day, 1)], 1, XDG_CACHE_HOME=empty, TMPDIR=empty)
    row("empty cache", *cold.cells())
    row("later runs", *warm.cells())


def significant_bits(bench: Bench) -> None:
    table("output.significant_bits, case B", "bits", "seconds", "MB", "time ÷ all", "size ÷ all")
    jobs = {None: B} | {bits: B.writing("", significant_bits=bits) for bits in (12, 7)}
    costs = bench.by_turns(*(partial(bench.run, case) for case in jobs.values()))
    full, full_size = costs[0], bench.known(B)[1]
    for (bits, case), cost in zip(jobs.items(), costs, strict=True):
        size = bench.known(case)[1]
        ratios = (f"{ratio:.2f}" for ratio in (cost.seconds / full.seconds, size / full_size))
        row(bits or "all", f"{cost.seconds:.2f}", f"{size / 1e6:.0f}", *ratios)


def snow(bench: Bench) -> None:
    """Constants leave out the reading of the air, and nothing of the computing."""
    table("Case B with blowing snow", "inputs", *COST_COLUMNS, "time ÷ the plain case's")
    snowy = cases.SNOW, cases.SNOW_FROM_FILES
    plain, *costs = bench.by_turns(*(partial(bench.run, case) for case in (B, *snowy)))
    row("no snow", *plain.cells(), 1)
    for case, cost in zip(snowy, costs, strict=True):
        ratio = cost.seconds / plain.seconds
        verdict = bench.at_most("snow", ratio, 1.5) if case is cases.SNOW else f"{ratio:.2f}"
        row(case.name, *cost.cells(), verdict)


def cluster(bench: Bench) -> None:
    print("\n## Case B on a local cluster of two workers\n", flush=True)
    config = bench.sized(B).prepare(bench.work)
    subprocess.check_call([sys.executable, HERE / "cluster.py", config, str(CORES)])


def variants(bench: Bench) -> None:
    table("Variants", "case", *COST_COLUMNS, "time ÷ the plain case's")
    for plain, case in (*((A, variant) for variant in cases.VARIANTS), (B, cases.B_AS_CF)):
        cost = bench.run(case)
        row(case.name, *cost.cells(), f"{cost.seconds / bench.known(plain)[0].seconds:.2f}")


def _growth(bench: Bench, *outputs: Case) -> None:
    table("Memory, case A", "output", "4 days", "40 days", "GB a worker", "growth")
    for case in outputs:
        short, long = (bench.known(case.lasting(days))[0] for days in (4, 40))
        row(
            case.name,
            *(f"{cost.seconds:.1f} s, {cost.gigabytes:.2f} GB" for cost in (short, long)),
            bench.at_most(f"GB a worker, {case.name}", long.gigabytes / CORES, 1.5),
            bench.at_most(f"memory growth, {case.name}", long.gigabytes / short.gigabytes, 1.25),
        )


def memory(bench: Bench) -> None:
    _growth(bench, A.but("daily"))


def more_memory(bench: Bench) -> None:
    # Hourly output of 40 days at 0.25° would take tens of GB.
    hourly = A.writing("hourly, regridded to 2°", frequency="hourly", grid={"resolution": 2})
    _growth(bench, A.writing("yearly", frequency="yearly"), hourly)


def many_files(bench: Bench) -> None:
    table("The whole archive", "files", *COST_COLUMNS)
    case = cases.FOUR_YEARS
    row(bench.sized(case).weather.files, *bench.run(case).cells())


def sizing(bench: Bench) -> None:
    """A step's cost is the difference between a long and a short run, which leaves out start-up."""
    measured = ("CPU ms a step", "MB written a day", "peak GB, 2 workers")
    table("A year, extrapolated", "job", *measured, "core-hours a year", "GB written a year")
    for name, case, spans in (("ERA5, case A", A, (4, 40)), ("MERRA-2, case B", B, (1, 7))):
        (short, _), (long, size) = (bench.known(case.lasting(days)) for days in spans)
        step = (long.cpu - short.cpu) / (24 * (spans[1] - spans[0]))
        daily = size / spans[1]
        row(
            name,
            f"{1e3 * step:.1f}",
            f"{daily / 1e6:.1f}",
            f"{long.gigabytes:.2f}",
            f"{step * HOURS_A_YEAR / 3600:.3f}",
            f"{daily * 365 / 1e9:.1f}",
        )


def commands(bench: Bench) -> None:
    def cost(*words: object, repeats: int = bench.repeats) -> Cost:
        return middle([bench.command(*OURS, *words) for _ in range(repeats)])

    table("Commands", "command", "result")
    row("`--help`, seconds", bench.at_most("--help", cost("--help").seconds, 0.3))
    row("`example`, seconds", bench.at_most("example", cost("example", "out").seconds, 5))
    names = ("martensson2003", "gong2003", "clarke2006", "long2011", "sofiev2011")
    options = [f"--source={name}" for name in names]
    words = bench.words(A, verb="compare")
    one, five = (cost(*words, *options[:n], repeats=1).seconds for n in (1, 5))
    row("`compare` on case A, seconds for one source and for five", f"{one:.1f}, {five:.1f}")
    row("five ÷ one", bench.at_most("compare, five ÷ one", five / one, 2))


def mesh_weights(bench: Bench) -> None:
    table("Weights to a cubed sphere of 48,600 cells", "from", "CPU seconds")
    for source, seconds in weights.seconds().items():
        row(source, bench.at_most(f"weights from {source}", seconds, 10))


def inputs(bench: Bench) -> None:
    """Only makes the files."""
    for case in (B, A, cases.FOUR_YEARS, *cases.VARIANTS, cases.SNOW_FROM_FILES, A.lasting(40)):
        bench.words(case)
    stores.make_inputs(bench)


DEFAULT = {
    "floor": against_floor,
    "hemco": against_hemco,
    "polar": polar.compare,
    "archive": archive,
    "rerun": rerun,
    "first": first_run,
    "bits": significant_bits,
    "snow": snow,
    "cluster": cluster,
    "variants": variants,
    "stores": stores.compare,
    "memory": memory,
    "sizing": sizing,
    "commands": commands,
    "weights": mesh_weights,
}
ALL = DEFAULT | {"more_memory": more_memory, "many_files": many_files, "inputs": inputs}
