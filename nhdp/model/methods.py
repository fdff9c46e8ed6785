"""The nHDP and the methods that the paper compares it with: what each one can say."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    concentrations: tuple[str, ...]  # those of the prior that it reads
    clusters_coarse: bool = True
    bayesian: bool = True  # it has draws, and so certainty, traces and convergence

    def has_trace(self, name: str) -> bool:
        if name.startswith("alpha"):
            return name in self.concentrations
        return self.clusters_coarse or not name.startswith("coarse")


METHODS = {
    "nhdp": Method("nHDP", ("alpha0", "alpha1", "alpha2")),
    "ndp": Method("Nested DP", ("alpha0", "alpha2")),
    "hdp": Method("HDP", ("alpha0", "alpha1"), clusters_coarse=False),
    "dp": Method("Plain DP", ("alpha0",), clusters_coarse=False),
    "kmeans": Method("K-means", (), bayesian=False),
}
