"""What `levyexp cite` prints is complete enough for a paper's list of references."""

from levyexp.bibliography.works import fields_of, read_entries

WORKS = {key: fields_of(entry) for key, entry in read_entries().items()}


def test_every_work_has_a_year_or_says_that_it_has_none():
    years = {key: work.get("year", "") for key, work in WORKS.items()}
    assert not {key: year for key, year in years.items() if not (year.isdigit() or year == "n.d.")}


def test_every_author_has_a_given_name():
    assert not [name for work in WORKS.values() for name in work["author"].split(" and ") if ", " not in name]


def test_a_corrected_work_keeps_its_released_key():
    assert WORKS["giles2007improved"]["year"] == "2008"
    assert WORKS["chen2012simulating"]["author"] == "Chen, Zisheng and Feng, Liming and Lin, Xiong"
    assert WORKS["chen2012simulating"]["journal"] == "ACM Transactions on Modeling and Computer Simulation"
