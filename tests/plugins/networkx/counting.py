"""A pytest plugin that counts the calls which clgraph answered, during NetworkX's own tests."""

import collections
import json
import os
from pathlib import Path

from clgraph_networkx import FUNCTIONS, backend

ANSWERED, DECLINED = collections.Counter(), collections.Counter()


def counted(name, function):
    def call(*args, **kwargs):
        ANSWERED[name] += 1
        try:
            return function(*args, **kwargs)
        except NotImplementedError:
            ANSWERED[name] -= 1
            DECLINED[name] += 1
            raise

    return call


for name in FUNCTIONS:
    setattr(backend, name, counted(name, getattr(backend, name)))


def pytest_unconfigure():
    Path(os.environ["COUNTS"]).write_text(json.dumps([ANSWERED, DECLINED]))
