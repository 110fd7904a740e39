import re

import numpy as np
import pytest

import levyexp
from levyexp.bibliography import origins
from levyexp.bibliography.works import as_markdown, bibliography_page, fields_of, from_tex, read_entries, read_sections
from levyexp.cli.cite import print_citations
from levyexp.component import is_built_in
from levyexp.config.case import ONLY_THE_PROBLEM
from levyexp.config.experiment import build
from levyexp.errors import SamplingError
from levyexp.estimators import ESTIMATORS
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from levyexp.planning.planner import Planner
from levyexp.schemes import SCHEMES
from tests.support import CALL, DIRECT, DOWN_AND_OUT, GBM, KOU, MARKET, MERTON, ROOT, TEMPERED

ENTRIES = read_entries()
TABLES = (origins.MODEL_WORKS, origins.PAYOFF_WORKS, origins.SCHEME_WORKS, origins.ESTIMATOR_WORKS)
REQUIRED = {
    "article": {"journal", "year"},
    "book": {"publisher", "year"},
    "incollection": {"booktitle", "publisher", "year"},
    "techreport": {"institution", "year"},
    "misc": set(),
}
CORRECTED_YEARS = {"giles2007improved": "2008"}
NIG = {"name": "nig", **MARKET, "alpha": 15, "beta": -5, "delta": 0.5}
MLMC = {"giles2008multilevel", "giles2015multilevel"}
STICKS, TABLE, SURVIVAL = "gonzalezcazares2022geometrically", "chen2012simulating", "glasserman2001conditioning"
SMALL_JUMPS, STABLE = "asmussen2001approximations", "chambers1976method"


class Heston(levyexp.SDE):
    name = "heston"

    def start(self):
        return 100

    def drift(self, t, x):
        return 0

    def diffusion(self, t, x):
        return 0.2 * x


class OwnEquation(Heston):
    name = "own_equation"


class OwnPayoff(levyexp.Payoff):
    name = "own_payoff"

    def value(self, path):
        return path.terminal


class OwnSampler(levyexp.LevelSampler):
    name = "own_sampler"

    def sample(self, level, count, random):
        return np.ones(count), np.ones(count)


@pytest.fixture
def printed(capsys):
    def cite(**config):
        print_citations(build({"estimators": "mlmc"} | config, context=ONLY_THE_PROBLEM))
        out, err = capsys.readouterr()
        assert not err
        return out

    return cite


@pytest.fixture
def cited(printed):
    """The keys, besides those of mlmc."""
    return lambda **config: set(keys_in(printed(**config))) - MLMC


@pytest.fixture
def asked(monkeypatch):
    """The number of points in each strip that the engine is asked about."""
    sizes, at = [], Planner.job
    monkeypatch.setattr(
        Planner, "job", lambda planner, accuracy: sizes.append(len(planner.cases)) or at(planner, accuracy)
    )
    return sizes


def keys_in(text):
    return re.findall(r"^@\w+\{(.*),$", text, re.MULTILINE)


def test_every_built_in_model_scheme_and_estimator_has_a_work():
    def names(registry):
        return {each.name for each in registry if is_built_in(each)}

    assert set(origins.MODEL_WORKS) == names(MODELS) | {"heston"}
    assert set(origins.SCHEME_WORKS) == names(SCHEMES) - {"auto"}
    assert set(origins.ESTIMATOR_WORKS) == names(ESTIMATORS)
    assert set(origins.PAYOFF_WORKS) <= names(PAYOFFS)
    assert all(keys for table in TABLES for keys in table.values())


def test_every_key_has_an_entry_and_every_entry_a_use():
    used = {key for table in TABLES for keys in table.values() for key in keys}
    used |= {citation.key for technique in origins.Technique for citation in technique.citations}
    assert used <= set(ENTRIES)
    named_in_docstrings = {
        "pebay2008formulas": ("estimators/moments.py", "Pébay, 2008"),
        "steele2014fast": ("kernels/streams.py", "Steele, Lea and Flood (2014)"),
        "dereich2011multilevel": ("papers/wiener_hopf.py", "DH (Dereich and Heidenreich)"),
        "dereich2011gaussian": ("papers/wiener_hopf.py", "D (Dereich)"),
        "jacod2005approximate": ("papers/wiener_hopf.py", "Jacod, Kurtz, Méléard and Protter"),
    }
    assert set(ENTRIES) - used == set(named_in_docstrings)
    assert {citation.key for citation in origins.all_citations()} == set(ENTRIES)
    for module, mention in named_in_docstrings.values():
        assert mention in (ROOT / "levyexp" / module).read_text(encoding="utf-8")


def test_the_file_holds_only_entries_and_comments():
    text = (ROOT / "levyexp" / "bibliography" / "works.bib").read_text(encoding="ascii")
    assert keys_in(text) == list(ENTRIES)
    assert text.count("@") == len(ENTRIES)
    for entry in ENTRIES.values():
        text = text.replace(entry, "")
    assert all(line.startswith("%") for line in text.splitlines() if line)


@pytest.mark.parametrize("key", ENTRIES)
def test_an_entry_is_well_formed(key):
    kind, body = re.fullmatch(r"@(\w+)\{[a-z0-9]+,\n(.*)\n\}", ENTRIES[key], re.DOTALL).groups()
    lines = body.replace("\n    ", " ").split(",\n")
    fields = dict(re.fullmatch(r"  ([a-z]+) = \{(.+)\}", line).groups() for line in lines)
    assert len(fields) == len(lines)
    assert fields_of(ENTRIES[key]) == fields
    assert REQUIRED[kind] | {"author", "title"} <= set(fields)
    for value in fields.values():
        depths = np.cumsum([(letter == "{") - (letter == "}") for letter in value])
        assert depths.min() >= 0 and depths[-1] == 0
        assert not re.search(r"(?<!\\)[&%#_]", value)
    assert fields["year"] == CORRECTED_YEARS.get(key, "".join(filter(str.isdigit, key)) or "n.d.")
    assert re.fullmatch(r"\d+--\d+", fields.get("pages", "1--2"))
    if kind != "book":  # a style may put the title in lower case
        unprotected = re.sub(r"\{(?:[^{}]|\{[^{}]*\})*\}", "-", fields["title"])[1:]
        assert unprotected == unprotected.lower()


@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "expected"),
    [
        (MERTON, CALL, "milstein", {"merton1976option", "xia2012multilevel", "giles2007improved"}),
        (GBM, CALL, "euler", {"black1973pricing", "abdullemultilevel"}),
        (GBM, DOWN_AND_OUT, "euler", {"black1973pricing", "abdullemultilevel", "asmussen1995discretization"}),
        (KOU, DOWN_AND_OUT, "sbg", {"kou2002jump", "gonzalezcazares2022simulation"}),
        (NIG, DOWN_AND_OUT, "sbg", {"barndorffnielsen1998processes", "gonzalezcazares2022simulation", SMALL_JUMPS}),
        (KOU, DOWN_AND_OUT, DIRECT, {"kou2002jump", STICKS}),
        (KOU, DOWN_AND_OUT | {"dates": 12}, DIRECT, {"kou2002jump", STICKS, "spitzer1956combinatorial"}),
        (TEMPERED, CALL, "tsb", {"carr2002fine", "cont2004financial", "gonzalezcazares2023monte", STICKS, STABLE}),
        (TEMPERED | {"alpha": 0.5}, CALL, DIRECT, {"carr2002fine", "cont2004financial", STICKS, STABLE}),
        (GBM, CALL | {"maturity": 0}, "euler", {"black1973pricing"}),
    ],
)
def test_the_config_alone_decides(cited, asked, model, payoff, scheme, expected):
    assert cited(model=model, payoff=payoff, scheme=scheme) == expected
    assert not asked


def test_tables_and_survival_are_cited_where_a_run_uses_them(cited):
    nig = {"barndorffnielsen1998processes", STICKS, TABLE}
    assert cited(model=NIG, payoff=CALL, scheme="sb") == nig
    assert cited(model=NIG, payoff=DOWN_AND_OUT, scheme="sb", epsilon=0.1) == nig | {SURVIVAL}
    assert TABLE not in cited(model=MERTON, payoff=CALL, scheme="sb", epsilon=1)
    assert TABLE in cited(model=MERTON, payoff=CALL, scheme="sb", epsilon=[1, 0.01])


def test_auto_cites_only_the_scheme_that_it_chooses(cited):
    keys = cited(model=NIG, payoff={"name": "asian", "strike": 100, "dates": 4}, epsilon=0.1)
    assert keys == {"barndorffnielsen1998processes", "giles2017multilevel", TABLE}


def test_the_config_stands_where_no_sampler_can_be_built(cited, monkeypatch):
    def fail(planner, accuracy):
        raise SamplingError("the table failed its check")

    monkeypatch.setattr(Planner, "job", fail)
    assert cited(model=NIG, payoff=DOWN_AND_OUT, scheme="sb") == {"barndorffnielsen1998processes", STICKS, TABLE}
    assert cited(model=NIG, payoff=DOWN_AND_OUT) == {"barndorffnielsen1998processes"}


def test_the_classic_rule_has_its_own_sources(printed):
    out = printed(model=GBM, payoff=CALL, scheme="euler", estimators={"name": "mlmc", "rule": "classic"})
    assert "% For the classic stopping rule.\n@misc{belomestny2017multilevel," in out
    assert "giles2008multilevel" in out and "giles2015multilevel" not in out


def test_cases_and_races_give_each_entry_once_under_fixed_words(printed):
    cases = {"@mine{": {"model": KOU, "scheme": ["euler", "jump_adapted_euler"]}, "other": {"estimators": "mlqmc"}}
    config = {"title": "@mine{", "model": GBM, "payoff": CALL, "scheme": "milstein"}
    out = printed(**config, cases=cases)
    keys = keys_in(out)
    assert keys == [key for key in ENTRIES if key in keys]
    assert {"kou2002jump", "black1973pricing", "xia2012multilevel", "giles2009multilevel", *MLMC} <= set(keys)
    assert "% For the scheme euler; the scheme jump_adapted_euler.\n@misc{abdullemultilevel," in out
    for block, key in zip(out.rstrip().split("\n\n"), keys, strict=True):
        assert re.fullmatch(r"% For [\w ;-]+\.\n" + re.escape(ENTRIES[key]), block)
    assert "mine" not in out and out.isascii()
    assert printed(**config, cases=dict(reversed(cases.items()))) == out


def test_a_sweep_is_cited_beyond_its_first_point(cited):
    config = {"model": NIG, "payoff": DOWN_AND_OUT, "scheme": "sb", "epsilon": 0.1}
    assert not {STICKS, SURVIVAL} & cited(**config, sweep={"payoff.maturity": [0]})
    assert {STICKS, SURVIVAL} <= cited(**config, sweep={"payoff.maturity": [0, 1]})


def test_a_long_sweep_is_asked_at_few_points(cited, asked):
    sweep = {"model.delta": np.linspace(0.4, 0.6, 10).tolist(), "payoff.strike": list(range(80, 120))}
    assert TABLE in cited(model=NIG, payoff=CALL, scheme="sb", epsilon=0.1, sweep=sweep)
    assert asked == [25] * 7


def test_a_users_own_classes_have_no_entry(cited):
    assert cited(model=OwnEquation(), payoff=OwnPayoff(), scheme="euler") == {"abdullemultilevel"}
    assert cited(scheme=OwnSampler()) == set()


def test_a_model_named_heston_is_known(cited):
    keys = cited(model=Heston(), payoff=CALL, scheme="euler")
    assert keys == {"heston1993closed", "lord2010comparison", "abdullemultilevel"}


def test_the_bibliography_page_is_current(cli):
    """To renew it: levyexp cite --markdown > docs/bibliography.md"""
    outcome = cli("cite", "--markdown")
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out == (ROOT / "docs" / "bibliography.md").read_text(encoding="utf-8")


def test_the_page_has_every_field_of_every_work_and_no_tex():
    assert [key for keys in read_sections().values() for key in keys] == list(ENTRIES)
    page = bibliography_page()
    assert not set(page) & set("\\{}")
    for entry, item in zip(ENTRIES.values(), page.split("\n- ")[1:], strict=True):
        for name, value in fields_of(entry).items():
            parts = re.split(r", | and | at ", from_tex(value))
            assert all(part in " ".join(item.split()) for part in parts), (name, item)


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("gonzalezcazares2023monte", "- J. I. González Cázares and A. Mijatović (2023). *A Monte Carlo algorithm"),
        ("kuznetsov2010wiener", "*Wiener–Hopf factorization"),
        ("black1973pricing", "Economy 81(3), 637–654. [doi:10.1086/260062](https://doi.org/10.1086/260062)."),
        ("sobol1967distribution", "(https://doi.org/10.1016/0041-5553%2867%2990144-9)"),
        ("belomestny2017multilevel", "[arXiv:1406.2581](https://arxiv.org/abs/1406.2581)"),
        ("cont2004financial", "Processes*. Chapman & Hall/CRC."),
        ("steele2014fast", "- G. L. Steele, Jr., D. Lea and C. H. Flood (2014)."),
        ("abdullemultilevel", "and E. Buckwar (n.d.). *The multilevel"),
    ],
)
def test_a_reference_reads_as_in_print(key, expected):
    assert expected in " ".join(as_markdown([origins.Citation(key, "a test")]).split())


def test_every_work_that_the_docs_cite_by_year_is_in_the_bibliography():
    works = [fields_of(entry) for entry in ENTRIES.values()]
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        text = page.read_text(encoding="utf-8")
        for surname, year in re.findall(r"([A-Z][\w-]+)(?:\set\sal\.)?(?:\s\(|,\s)((?:19|20)\d\d)\)", text):
            assert any(surname in from_tex(work["author"]) and work.get("year") == year for work in works), (
                page,
                surname,
            )


def test_a_configs_works_can_be_printed_as_markdown(cli):
    cli("init")
    arguments = ("cite", "starter.yaml", "--set", "scheme=milstein")
    bibtex, markdown = cli(*arguments), cli(*arguments, "--markdown")
    assert (bibtex.status, markdown.status) == (0, 0)
    assert len(re.findall("^- ", markdown.out, re.MULTILINE)) == len(keys_in(bibtex.out))
    assert markdown.out.startswith("- R. C. Merton (1976).")
    assert "  - For the scheme `milstein`.\n" in markdown.out


@pytest.mark.parametrize("arguments", [(), ("--markdown", "--set", "scheme=sb")])
def test_only_the_whole_page_needs_no_config(cli, arguments):
    outcome = cli("cite", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert "give a config" in outcome.err
