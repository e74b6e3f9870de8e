"""pystdcge's static model, driven through tarazu's yearly rules: a base and a tariff cut, 30 years each."""

import sys
import time

import numpy as np
import pandas as pd
from pystdcge.cge import CGE
from pystdcge.sam import SAM

GROWING = "qg qdst trg_ent trg_h erow_in hrow_in hrow_out frow_in frow_out grow_in grow_out fsav".split()


def real_outputs(table: pd.DataFrame, tariff_scale: float) -> list[np.ndarray]:
    options = {"closure": "savings", "capital": "fixed", "margins": "split", "home": "separate"}
    model = CGE(SAM(table, {}, ""), {"sigma_va": 0.8}, **options)
    labour = [name for name in model.F if name.startswith("flab")]
    base_capital = model.QF0[model.kcap]
    capital, start, outputs = base_capital.copy(), None, []
    for year in range(30):
        shocks = {
            "tm_scale": dict.fromkeys(model.C, tariff_scale),
            "qfs_scale": dict.fromkeys(labour, 1.02**year),
            "kscale": dict(zip(model.A, capital / np.where(base_capital > 0, base_capital, 1))),
        }
        solved = model.solve(shocks, x_start=start)
        assert solved.ok, solved.message
        start, share, rent = solved.x, capital / capital.sum(), solved["W"][model.kcap]
        outputs.append(solved["QA"])
        capital = 0.95 * capital + 0.15 * share * rent / (share @ rent) * solved["QINV"].sum()
        for name in GROWING:
            setattr(model, name, 1.02 * getattr(model, name))
    return outputs


sam = pd.read_csv(sys.argv[1], index_col=0)
started = time.perf_counter()
paths = [real_outputs(sam, scale) for scale in (1.0, 0.5)]
print("solve seconds:", time.perf_counter() - started)
np.savetxt(sys.argv[2], np.concatenate(paths), delimiter=",")
