"""A new block of the CGE is one new file."""

import subprocess
import sys

from helpers import IRAN

PENSION = """
from tarazu.economies.cge.block import Block
from tarazu.frame.parameters import SHARE, Parameter, declare
from tarazu.frame.variables import add_given, balance
from tarazu.frame.units import RATE, VALUE, quantities
from tarazu.support.messages import Message

PARAMETERS = declare(Parameter("pension_share", Message("Pensions over GDP"), 0, SHARE, RATE))
RESULTS = quantities(VALUE, pensions=Message("Pensions"))


def add_variables(m, base, settings):
    m.pensions = balance()
    m.typical_size["pensions"] = base.gdp
    add_given(m, pension_share=0.0)


def add_equations(m, base, settings):
    @m.Constraint(doc="Pensions are a share of GDP.")
    def pension_rule(m):
        return m.pensions == m.pension_share * m.gdp


def payments(m, base):
    yield "households", base.government, m.pensions


BLOCK = Block(90, PARAMETERS, RESULTS, add_variables, add_equations, payments, is_optional=True)
"""
SCRIPT = """
import sys

import tarazu
from tarazu.cli import run_command
from tarazu.economies.cge import blocks

blocks.__path__.append("more")
model = tarazu.load(sys.argv[1], set={"years": 2})
assert "pensions" not in model.solve().variables
model.set("pension_share", "+2 points")
found = model.solve()
assert abs(found.sam()["households", "government"] / found.level("gdp") - 0.02) < 1e-9
assert found.understood["scenario"] == ["Pensions over GDP: 0% to 2% (2 points more), from year 1."]
found.write("out")
sys.exit(run_command(["verify", sys.argv[1], "--set", "pension_share={value=0.02, from=1}"]))
"""


def test_a_block_brings_its_parameters_labels_equations_and_payments(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "pension.py").write_text(PENSION, "utf-8")
    done = subprocess.run([sys.executable, "-c", SCRIPT, IRAN], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Every check passed" in done.stdout
