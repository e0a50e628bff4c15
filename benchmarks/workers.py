"""The processes that benchmarks run on."""

import os
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import aem


def add_jobs(parser: ArgumentParser) -> ArgumentParser:
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, metavar="N")
    return parser


def workers(jobs: int) -> ProcessPoolExecutor:
    """Compile once, and then start them. A forked process would die in a threaded kernel."""
    aem.run(aem.load_model("column").structure, aem.Pushover(to=1), progress=False)
    return ProcessPoolExecutor(max(jobs, 1), mp_context=get_context("spawn"))
