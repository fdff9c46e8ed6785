"""Whether the zones hold at another scale, in sentences."""

from nhdp.analysis.results import Analysis
from nhdp.analysis.scales import CORE, GONE, HOLDS, PARTLY, Scales
from nhdp.analysis.zones import zones_of

_LEADING = 10  # how many of a map's busiest zones are followed


def scale_findings(scales: Scales) -> list[str]:
    small, large = scales.sides
    sentences = [
        _held(scales, large, small, "Its incidents are spread thinly, or depend on where the lines fall."),
        _held(scales, small, large, f"It is a small spot, which its {large.names.fine} averages away."),
    ]
    small_zones = zones_of(small).table
    large_zones = zones_of(large).table
    if len(small_zones) and len(large_zones) and scales.zones(small)["other_zone"].iloc[0] != 1:
        sentences.append(
            f"Which comes first depends on the lines: {large_zones['name'].iloc[0]} by "
            f"{large.names.fine}, and {small_zones['name'].iloc[0]} by {small.names.fine}."
        )
    both = scales.agreement == 3
    if both.any() and small.densities.has_counts:
        land = small.densities.fine["area_km2"]
        sentences.append(
            "The places in a zone on both maps hold "
            f"{scales.weights[both].sum() / scales.weights.sum():.0%} of the incidents, on "
            f"{land[both].sum() / land.sum():.1%} of the land. They are the surest."
        )
    first, second = (
        side.densities.selection.model_copy(update={"levels": None, "without_busiest": ()})
        for side in scales.sides
    )
    if first != second or small.fit.settings.differences(large.fit.settings):
        sentences.append("The two runs also differ in their filters or settings, which can move zones too.")
    return sentences


def _held(scales: Scales, side: Analysis, other: Analysis, reason: str) -> str:
    """How many of one side's leading zones hold on the other. ``reason`` says why one can be gone."""
    all_zones = zones_of(side).table
    if all_zones.empty:
        return f"There is no zone by {side.names.fine}."
    zones = scales.zones(side).head(_LEADING)
    held = int(zones["verdict"].isin([HOLDS, CORE]).sum())
    gone = zones["name"][zones["verdict"] == GONE]
    if len(zones) == 1:
        fates = {HOLDS: "holds", CORE: "holds at its core", PARTLY: "partly holds", GONE: "is gone"}
        fate = fates[zones["verdict"].iloc[0]]
        sentence = f"The one zone by {side.names.fine} {fate} by {other.names.fine}."
        return sentence if gone.empty else f"{sentence} {reason}"
    busiest = "busiest " if len(all_zones) > _LEADING else ""
    which = f"{len(zones)} {busiest}zones by {side.names.fine}"
    sentence = f"Of the {which}, {held or 'none'} {'holds' if held < 2 else 'hold'} by {other.names.fine}"
    partly = len(zones) - held - len(gone)
    cores = int((zones["verdict"] == CORE).sum())
    if cores:
        sentence += f" ({cores} only at the core)"
    sentence += f", and {partly} partly." if partly else "."
    if gone.empty:
        return sentence
    example = "The one that is gone" if len(gone) == 1 else f"Of the {len(gone)} that are gone, the busiest"
    return f"{sentence} {example} is {gone.iloc[0]}. {reason}"
