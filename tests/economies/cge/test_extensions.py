"""A new extension of the CGE is one new file, and one more entry in the list of extensions."""

import subprocess
import sys

from helpers import IRAN

SCRIPT = """
import sys

import tarazu
from tarazu.cli import run_command
from tarazu.economies.cge import extensions
from tarazu.economies.cge.equations.notation import balance, exogenous
from tarazu.economies.cge.equations.terms import Payment
from tarazu.economies.cge.extension import Extension
from tarazu.frame.parameters import SHARE, Parameter, declare
from tarazu.frame.units import RATE, VALUE, quantities
from tarazu.support.messages import Message


class Pensions(Extension):
    parameters = declare(Parameter("pension_share", Message("Pensions over GDP"), 0, SHARE, RATE))
    results = quantities(VALUE, pensions=Message("Pensions"))

    def add_variables(self, m, settings):
        m.pensions = balance()
        m.pension_share = exogenous()
        m.typical_size["pensions"] = self.calibration.gdp
        m.terms.payments.append(Payment("households", m.government_account, m.pensions))

    def add_equations(self, m, settings):
        @m.Constraint(doc="Pensions are a share of GDP.")
        def pension_rule(m):
            return m.pensions == m.pension_share * m.gdp


extensions.POLICIES += (Pensions,)
model = tarazu.load(sys.argv[1], set={"years": 2})
assert "pensions" not in model.solve().variables
model.set("pension_share", "+2 points")
found = model.solve()
assert abs(found.sam()["households", "government"] / found.level("gdp") - 0.02) < 1e-9
assert found.understood["scenario"] == ["Pensions over GDP: 0% to 2% (2 points more), from year 1."]
found.write("out")
sys.exit(run_command(["verify", sys.argv[1], "--set", "pension_share={value=0.02, from=1}"]))
"""


def test_an_extension_brings_its_parameters_labels_equations_and_payments(tmp_path):
    done = subprocess.run([sys.executable, "-c", SCRIPT, IRAN], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Every check passed" in done.stdout
