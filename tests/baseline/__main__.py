"""Renews results/stored/small. `make store-small` runs it."""

from tests.baseline.records import FOLDER, as_text, estimate_record, study_record
from tests.baseline.runs import ESTIMATES, STUDIES

# Both tables are made before either is written, so that a run that fails leaves the old pair.
texts = {
    table: as_text({name: record(config) for name, config in runs.items()})
    for table, runs, record in (("studies", STUDIES, study_record), ("estimates", ESTIMATES, estimate_record))
}
FOLDER.mkdir(parents=True, exist_ok=True)
for table, text in texts.items():
    (FOLDER / f"{table}.csv").write_bytes(text.encode())
    print(f"wrote {FOLDER / table}.csv")
