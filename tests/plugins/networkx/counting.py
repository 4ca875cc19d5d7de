"""A pytest plugin that counts the calls which clgraph answered, during NetworkX's own tests."""

import collections
import functools
import json
import os
from pathlib import Path

from clgraph_networkx import FUNCTIONS, functions

ANSWERED, DECLINED = collections.Counter(), collections.Counter()


def counted(function):
    @functools.wraps(function)
    def call(*args, **kwargs):
        ANSWERED[function.__name__] += 1
        try:
            return function(*args, **kwargs)
        except NotImplementedError:
            ANSWERED[function.__name__] -= 1
            DECLINED[function.__name__] += 1
            raise

    return call


for name in FUNCTIONS:
    setattr(functions, name, counted(getattr(functions, name)))


def pytest_unconfigure():
    Path(os.environ["COUNTS"]).write_text(json.dumps([ANSWERED, DECLINED]))
