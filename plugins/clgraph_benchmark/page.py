"""Runs of the benchmark as one HTML page that needs no other file, and runs no script.

A device's checkbox shows and hides its bars and its details by CSS alone.
"""

import math
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from clgraph.plugin.measure import html_table, html_tag, printable
from clgraph_benchmark import figures, ranking, suite, trust
from clgraph_benchmark.outcome import Outcome
from clgraph_benchmark.ranking import Entry, score_text
from clgraph_benchmark.story import REFERENCE, Story, chart_rows, stories
from clgraph_benchmark.suite import KINDS, WORKLOADS, Workload

_METHOD = (
    "A score is the geometric mean of 45 verified workloads. Each counts 100 at the speed of a "
    "fixed reference run on two cores of an AMD EPYC, so higher is faster. The interval spans two "
    "standard deviations of the run's rounds to either side, and devices whose intervals overlap "
    "share a rank. A warm call finds the graph on the device. A first call sends it, and builds "
    "its layouts."
)
_SCALE = "Bars start at the reference, which scores 100. Right is faster, on a logarithmic scale."


def page(outcomes: Sequence[Outcome], leaderboard: bool = False) -> str:
    """A `leaderboard` has these runs alone, and features none of them."""
    told = list(stories(outcomes, with_shipped=not leaderboard))
    title = "clgraph leaderboard" if leaderboard else "clgraph benchmark"
    style = Path(__file__).with_suffix(".css").read_text("utf-8")
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{style}",
        *(rule for story in told for rule in _rules(story)),
        "</style></head><body>",
        html_tag("h1", title),
    ]
    if len(told) > 1:
        links = (html_tag("a", story.size, f' href="#{story.size}"') for story in told)
        parts.append(f"<p>Scores compare only within one size: {', '.join(links)}.</p>")
    unscored = [outcome for outcome in outcomes if outcome.faults()]
    for outcome in unscored:
        name, faults = ranking.describe(outcome)[0], outcome.faults()
        more = f" (and {len(faults) - 1} more)" * (len(faults) > 1)
        parts.append(html_tag("p", f"{name} has no score. {faults[0]}{more}", ' class="doubt"'))
    for story in told:
        parts += _section(story, leaderboard)
    for outcome in unscored:
        parts += [
            html_tag("h2", f"{ranking.describe(outcome)[0]}, with no score"),
            *_workloads(outcome),
        ]
    return "\n".join([*parts, html_tag("footer", _METHOD), "</body></html>\n"])


def _key(story: Story, entry: Entry) -> str:
    return f"{story.size}-{story.entries.index(entry)}"


def _rules(story: Story) -> Iterator[str]:
    for entry in story.entries:
        key = _key(story, entry)
        yield f".{key} {{ --colour: {story.colour(entry)}; }}"
        yield f"body:has(#{key}:not(:checked)) .picked.{key} {{ display: none; }}"


def _section(story: Story, leaderboard: bool) -> Iterator[str]:
    yield f'<section id="{story.size}"><div class="first-screen"><div>'
    yield from _headline(story, leaderboard)
    yield from _ranking(story, marks_given=not leaderboard)
    yield "</div><div>"
    yield html_tag("h2", "Each algorithm on each kind of graph")
    yield from _chart(story, first_calls=False)
    yield "</div></div>"
    runs = [(entry, entry.outcome) for entry in story.entries if entry.outcome is not None]
    yield html_tag("h2", "Ceilings")
    yield html_tag(
        "p", "The most that each device can do, from kernels that do only that one thing."
    )
    ceilings = [figures.ceilings(outcome) for _, outcome in runs]
    rows = (
        [story.name(e), *dict(own).values()] for (e, _), own in zip(runs, ceilings, strict=True)
    )
    classes = [f"picked {_key(story, entry)}" for entry, _ in runs]
    yield from html_table("ceilings", ["device", *dict(ceilings[0])], rows, classes)
    yield html_tag("h2", "First calls")
    yield from _chart(story, first_calls=True)
    yield html_tag("h2", "Each workload")
    yield html_tag("p", figures.KEY)
    for (entry, outcome), own in zip(runs, classes, strict=True):
        yield f'<details class="{own}"{" open" * (len(runs) == 1)}>'
        yield html_tag("summary", story.name(entry))
        yield from _workloads(outcome)
        yield "</details>"
    yield "</section>"


def _headline(story: Story, leaderboard: bool) -> Iterator[str]:
    best, size = story.given[0], f"Suite {suite.VERSION}, {story.size} size"
    if leaderboard:
        yield html_tag("h2", size)
    else:
        among = f", the best of {len(story.given)} runs" * (len(story.given) > 1)
        yield html_tag("p", best.device, ' class="device"')
        yield html_tag("p", f"{best.type}, {best.runtime}. {size}{among}.")
        score, interval = html_tag("b", score_text(best.warm)), html_tag("span", best.interval_text)
        yield f'<p class="score">{score} {interval}</p>'
        place = ranking.place_text(best, story.entries)
        yield html_tag(
            "p", f"{place.capitalize()}. On first calls it scores {score_text(best.first_call)}."
        )
    for entry in story.given:
        for doubt in trust.doubts(entry.outcome) if entry.outcome else ():
            yield html_tag("p", f"Do not quote {entry.device}: {doubt}.", ' class="doubt"')


def _ranking(story: Story, marks_given: bool) -> Iterator[str]:
    most = max(entry.high for entry in story.entries)
    marks_given &= len(story.given) < len(story.entries)
    yield html_tag("p", "Tick the devices that the charts should show.", ' class="hint"')
    yield '<div class="ranking">'
    for rank, entry in zip(ranking.ranks(story.entries), story.entries, strict=True):
        key, whose = _key(story, entry), "" if entry.outcome or not marks_given else ", shipped"
        low, score, high = (100 * own / most for own in (entry.low, entry.warm, entry.high))
        state = " checked" * (entry in story.picked)
        yield (
            f'<label class="{key}"><input type="checkbox" id="{key}"{state}>'
            f"{html_tag('i', rank)}<span>{html_tag('b', entry.device)}"
            f"{html_tag('small', f'{entry.type}, {entry.runtime}{whose}')}</span>"
            f"<em>{html_tag('b', score_text(entry.warm))}"
            f"{html_tag('small', entry.interval_text)}</em>"
            f'<s><u style="width:{score:.1f}%"></u>'
            f'<q style="left:{low:.1f}%;width:{high - low:.1f}%"></q></s></label>'
        )
    yield "</div>"


def _chart(story: Story, first_calls: bool) -> Iterator[str]:
    scores = [own.first_calls if first_calls else own.workloads for own in story.entries]
    every = [REFERENCE, *(score for own in scores for score in own)]
    least, span = math.log(min(every)), math.log(max(every) / min(every)) or 1

    def place(score: float) -> float:
        return 100 * (math.log(score) - least) / span

    def bars(workload: Workload) -> Iterator[str]:
        if workload.kind not in KINDS:
            yield html_tag("small", workload.title)
        for entry, own in zip(story.entries, scores, strict=True):
            score = own[WORKLOADS.index(workload)]
            left, right = sorted(map(place, (score, REFERENCE)))
            bar = f'<s><u style="left:{left:.1f}%;width:{right - left:.1f}%"></u></s>'
            tip = escape(printable(f"{workload.title}: {story.name(entry)}"))
            yield f'<p class="picked {_key(story, entry)}" title="{tip}">'
            yield f"{bar}{score_text(score)}</p>"

    yield '<p class="legend">'
    for entry in story.entries:
        yield html_tag("span", story.name(entry), f' class="picked {_key(story, entry)}"')
    yield f'</p><div class="chart" style="--reference:{place(REFERENCE):.1f}%"><span></span>'
    yield from (html_tag("b", suite.KIND_TITLES[kind]) for kind in KINDS)
    for title, workloads in chart_rows():
        yield html_tag("span", title)
        yield from (f"<div>{''.join(bars(own)) if own else ''}</div>" for own in workloads)
    yield "</div>"
    yield html_tag("p", _SCALE, ' class="hint"')


def _workloads(outcome: Outcome) -> Iterator[str]:
    for name, text in figures.circumstances(outcome):
        yield f"<p>{html_tag('b', name.capitalize())} {escape(printable(text))}</p>"
    rows = figures.rows(outcome, titled=True)
    yield from html_table("workloads", figures.HEADER, rows, [""] * len(rows))
