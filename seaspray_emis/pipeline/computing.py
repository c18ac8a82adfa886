"""Compute the files of a plan that are still wanted."""

import logging
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice

from seaspray_emis.config.load import Config
from seaspray_emis.outputs.ledger import Ledger, keeps_months
from seaspray_emis.outputs.rounding import rounded
from seaspray_emis.physics.kernel.derived import derived_models
from seaspray_emis.physics.kernel.model import FluxModel
from seaspray_emis.pipeline.accounting import RegionWeights
from seaspray_emis.pipeline.cluster import Distributed, executor_for
from seaspray_emis.pipeline.execute import Progress, reporting
from seaspray_emis.pipeline.job import Job
from seaspray_emis.pipeline.plan import Plan
from seaspray_emis.pipeline.resources import local_workers
from seaspray_emis.pipeline.schedule import Block
from seaspray_emis.pipeline.store import Store
from seaspray_emis.pipeline.whole_files import Delegation

log = logging.getLogger(__name__)
_BLOCKS_PER_WORKER = 6  # so that the last ones to finish leave the others idle only briefly


def compute_files(
    plan: Plan, wanted: dict[int, list[str]], overwrite: bool, progress: Progress
) -> dict[int, Ledger]:
    config = plan.config
    with ExitStack() as stack:
        if config.compute.is_local and (workers := local_workers(config.compute)) > 1:
            # Making the tables and importing dask hold the GIL, and inflating does not. Any
            # fault is met again in its block.
            pool = ThreadPoolExecutor(workers - 1)
            stack.callback(pool.shutdown, cancel_futures=True)
            for block in islice(_blocks(plan, wanted, workers), workers):
                pool.submit(plan.feed.read_ahead, plan.schedule.step[block.first])
        job = _job(plan)
        executor = stack.enter_context(executor_for(config))
        blocks: dict[int, list[Block]] = {i: [] for i in wanted}
        for block in _blocks(plan, wanted, executor.workers):
            blocks[block.file].append(block)
        pieces = _pieces(plan, wanted)
        log.info(
            "Computing %d wind steps in %d blocks on %d workers",
            pieces,
            sum(map(len, blocks.values())),
            executor.workers,
        )
        ledgers: dict[int, Ledger] = {}
        if isinstance(executor, Distributed) and _workers_write(config, len(wanted), executor):
            delegation = Delegation(plan, wanted, blocks, overwrite, progress)
            delegation.run(executor, job)
            if len(ledgers := delegation.ledgers) < len(wanted):
                log.info(
                    "Workers cannot write in the output folder, or do not last a whole file, so "
                    "this process writes the rest"
                )
        if rest := [block for i in blocks if i not in ledgers for block in blocks[i]]:
            left = sum(block.end - block.first for block in rest) / pieces
            with Store(plan, job, wanted, overwrite) as store:
                sink = reporting(store, rest, lambda done: progress(1 - left * (1 - done)))
                executor.run(job, rest, sink)
            ledgers |= store.ledgers
    return ledgers


def _job(plan: Plan) -> Job:
    config, domain = plan.config, plan.feed.domain
    area = plan.target.kept_area(domain)
    job = Job(
        feed=plan.feed,
        model=FluxModel(config.recipe, plan.feed.specs),
        derived=derived_models(config.recipe, plan.feed.specs),
        schedule=plan.schedule,
        target=plan.target,
        channels=[rounded(c, config.output.significant_bits) for c in plan.format.channels()],
        encode=plan.format.encoder(),
        area=area,
        region_area=RegionWeights.of(domain, config.regions, plan.target, area),
        memory=config.compute.memory_limit,
        keeps_months=keeps_months(config),
    )
    if (least := job.sums_bytes + _record_bytes(plan)) > job.memory:
        log.warning(
            "One record needs about %.1f GB on each worker, more than compute.memory_limit. Use "
            "fewer bins or species, or make sure that the job has that much.",
            least / 1e9,
        )
    return job


def _record_bytes(plan: Plan) -> int:
    """One record as written, before compression."""
    maps = sum(channel.maps(plan.config.recipe) for channel in plan.format.channels())
    return 4 * maps * plan.target.grid.size


def _pieces(plan: Plan, files: Iterable[int]) -> int:
    first, spans = plan.schedule.first_piece, (plan.files[i].records for i in files)
    return sum(int(first[records.stop] - first[records.start]) for records in spans)


def _blocks(plan: Plan, files: Collection[int], workers: int) -> Iterator[Block]:
    most_records = plan.config.compute.memory_limit // 32 // _record_bytes(plan)
    most_steps = -(-_pieces(plan, files) // (_BLOCKS_PER_WORKER * workers))
    cells = plan.feed.domain.grid.size
    for i in files:
        yield from plan.schedule.blocks(i, plan.files[i].records, cells, most_records, most_steps)


def _workers_write(config: Config, spans: int, cluster: Distributed) -> bool:
    """A thread writes one span at a time, so with fewer spans than threads some would idle."""
    if config.compute.writer != "auto":
        return config.compute.writer == "workers"
    return spans >= max(config.compute.workers or cluster.workers, 2)
