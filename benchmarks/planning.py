"""A planning ministry's job on Kenya's SAM, from one workbook."""

import subprocess
from collections.abc import Iterator

from measure import TARAZU, medians, outside
from planning_job import KENYA, fill_in


def kenyan_job(repeats: int) -> Iterator[str]:
    subprocess.run([*TARAZU, "new", outside(KENYA), "--balance", "--out", "job.xlsx"], check=True, capture_output=True)
    [timing] = medians(repeats, [*TARAZU, "run", fill_in("job.xlsx")])
    yield f"a baseline and two scenarios of 17 years, on 108 accounts: {timing}"


ALL = (kenyan_job,)
