"""Configs as people write and save them."""

import codecs
import json
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import levyexp
from levyexp import Experiment
from levyexp.config import limits
from levyexp.config.bundled import CONFIGS

CLEAN = """\
title: Lévy – test
model:
  name: beta_class
  mean: -0.5
  c1: 1
  a1: 2
  b1: 3
  lambda1: 1.5
  c2: 0
payoff: {name: european, type: put, strike: 1, maturity: 0.25}
epsilon: 0.001
seed: 10
"""
MERGED = """\
x-side: &side {c1: 1, a1: 9, b1: 3, lambda1: 1.5}
model:
  <<: [*side, {c2: 0, c1: 7}]
  A1: 2
"""


def read(folder, content):
    (folder / "config.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Experiment.from_file(folder / "config.yaml")


VARIANTS = {
    "BOM": codecs.BOM_UTF8 + CLEAN.encode(),
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last newline, trailing spaces": CLEAN.replace("\n", "  \n").rstrip(),
    "document markers": f"---\n{CLEAN}...\n",
    "Unicode minus": CLEAN.replace("-0.5", "−0.5"),
    "no-break spaces": CLEAN.replace("  ", "\u00a0\u00a0").replace("mean: ", "mean:\u00a0"),
    "letter case": CLEAN.replace("model:", "Model:")
    .replace("put", "PUT")
    .replace("european", "European")
    .replace("c1", "C1"),
    "Greek": CLEAN.replace("beta_class", "β-class").replace("epsilon", "ε").replace("lambda1", "λ1"),
    "spaces and accents": CLEAN.replace("beta_class", "Béta class").replace("mean:", "mean  :"),
    "numbers": CLEAN.replace("0.001", "1e-3")
    .replace("0.25", "2^-2")
    .replace("seed: 10", "seed: 010")
    .replace("1.5", "150%"),
    "quoted": CLEAN.replace("0.001", "'1E-3'").replace("0.25", '"1/4"').replace("put", "'put'"),
    "curly quotes": CLEAN.replace("0.001", "“0.001”").replace("put", "‘put’"),
    "anchors and merge keys": CLEAN.replace("model:\n", MERGED).replace(
        "  c1: 1\n  a1: 2\n  b1: 3\n  lambda1: 1.5\n  c2: 0\n", ""
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_reads_as_the_clean_file_does(tmp_path, name):
    assert read(tmp_path, VARIANTS[name]) == read(tmp_path, CLEAN)


@pytest.mark.parametrize("options", [{}, {"indent": "\t"}, {"separators": (",", ":"), "ensure_ascii": False}])
def test_json(tmp_path, options):
    clean = read(tmp_path, CLEAN.replace("test", "📈"))
    assert read(tmp_path, json.dumps(clean.describe(), **options)) == clean


def laughs():
    rows = [f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["x-0: &a0 [1]", *rows])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("#" * (limits.FILE_BYTES + 1), "larger than the limit"),
        ("model: " + "[" * 100_000, "nested deeper"),
        ("\n".join(["x-0: &a0 [1]", *(f"x-{n}: &a{n} [*a{n - 1}]" for n in range(1, 99))]), "nested deeper"),
        (laughs(), "with aliases expanded"),
        ("x-a: &a [*a]", "no finished anchor"),
        (CLEAN + "cases:\n" + "".join(f"  c{n}:\n" for n in range(limits.ENTRIES + 1)), "entries or cases"),
        (CLEAN + "repeats: 1e9", "repeats: must be at most"),
        (CLEAN + "convergence: {levels: 1e9}", "from 0 to 200"),
        (CLEAN + "repeats: 1e5\ncases: {a: , b: , c: , d: , e: , f: }", "over 1,000,000 estimates"),
        (CLEAN.replace("0.001", "9" * 100_000), "is not a number"),
        (bytes(range(256)), "text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_past_a_limit_it_is_refused_in_little_memory(tmp_path, content, message):
    tracemalloc.start()
    with pytest.raises(levyexp.InputError, match=message) as caught:
        read(tmp_path, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
    assert len(str(caught.value)) < 500


@pytest.mark.long
def test_ten_thousand_cases(tmp_path):
    cases = "".join(f"  c{n}: {{payoff: {{strike: {1 + n / 1e4}}}}}\n" for n in range(10_000))
    experiment = read(tmp_path, f"{CLEAN}scheme: sbg\ncases:\n{cases}")
    assert experiment.cases["c9999"].payoff.strike == 1.9999


FRAGMENTS = [
    *"\n\t :,[]{}&*!|>'\"%#-?\\\0é",
    *[
        "null",
        "true",
        "1e999",
        "1e300",
        "1e-300",
        "-1",
        "0",
        "[[1]]",
        "{a: b}",
        "<<: ",
        "&a ",
        "*a",
        "---\n",
        "9^9^9",
        "0^-1",
    ],
    *[
        "cases: ",
        "\nscheme: ",
        "\nestimators: ",
        "\nconvergence: ",
        "\ncases: {a: {model: 3}}",
        "name: ",
        "gbm",
        "sb",
        "milstein",
    ],
]
SEEDS = [CLEAN, CLEAN.replace("model:\n", MERGED), *(path.read_text() for path in sorted(CONFIGS.glob("*.yaml")))]


@settings(max_examples=1500, deadline=None, derandomize=True)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 6), st.sampled_from(FRAGMENTS)), min_size=1, max_size=3),
)
def test_a_mutated_config_is_read_or_refused_and_nothing_else(tmp_path_factory, text, edits):
    for place, removed, fragment in edits:
        text = text[: place % len(text)] + fragment + text[place % len(text) + removed :]
    try:
        experiment = read(tmp_path_factory.getbasetemp(), text)
    except levyexp.InputError as error:
        assert "config.yaml" in str(error)
    else:
        assert Experiment.from_dict(experiment.describe()).cases == experiment.cases


@pytest.mark.parametrize("title", ["Опцион".encode("cp1251"), "期权".encode("gbk"), "Café".encode() + b" \xe9"])
def test_a_title_in_a_code_page_that_cannot_be_told_is_refused_but_a_comment_is_not(tmp_path, title):
    path, rest = tmp_path / "config.yaml", b"\nmodel: {name: gbm, sigma: 0.2}\npayoff: lookback\nepsilon: 1\n"
    path.write_bytes(b"\ntitle: " + title + rest)
    with pytest.raises(levyexp.InputError, match=r":2: .*save it as UTF-8"):
        levyexp.Experiment.from_file(path)
    path.write_bytes(b"```yaml\ntitle: pasted # " + title + rest + b"```\n")
    assert levyexp.Experiment.from_file(path).title == "pasted"
