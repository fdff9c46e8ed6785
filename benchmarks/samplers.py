import nhdp
from benchmarks.inputs import Inputs
from benchmarks.measure import timed
from nhdp.model.summaries.convergence import worst

DRAWS = {"fast": 1000, "paper": 200}


def run(inputs: Inputs) -> None:
    y = inputs.table["density"]
    parent = inputs.table["parent"]
    rates = {}
    for sampler, draws in DRAWS.items():
        nhdp.fit([0, 1, 3], [0, 0, 1], sampler=sampler, draws=10)
        fit, seconds = timed(nhdp.fit, y, parent, sampler=sampler, draws=draws)
        least = worst(fit.checks)
        rates[sampler] = least.ess / seconds
        print(
            f"  {sampler:6}{rates[sampler]:9.1f} ESS/s ({least.ess:,.0f} in {seconds:.1f} s, R-hat "
            f"{least.rhat:.3f})"
        )
    print(f"  fast is {rates['fast'] / rates['paper']:,.0f}× paper")
