"""The paper's two-level k-means: the fine units by value, then the coarse units by their mix of clusters."""

from collections.abc import Callable

import numpy as np

from nhdp.model.kernels.state import Floats, Integers
from nhdp.model.observations import Observations
from nhdp.model.result import Fit, without_chances
from nhdp.model.samplers.running import Progress, Watcher
from nhdp.model.settings import Settings
from nhdp.model.summaries.clustering import cluster_means
from nhdp.model.summaries.partitions import renumbered

MOST_CLUSTERS = 10  # the largest k that is tried
_STARTS = 10  # of k-means, for each k
_MOST_SCORED = 3000  # points that a silhouette is taken over, since it costs their number squared


def fit_kmeans(settings: Settings, observations: Observations, watch: Watcher) -> Fit:
    y = observations.y
    seen = observations.seen
    group = observations.group
    rng = np.random.default_rng(settings.seed)

    def report() -> None:
        watch(Progress("summarizing", 0, 0))

    fine = without_chances(silhouette_clusters(seen[:, None], rng, report), y, np.arange(len(y)))
    mixes = np.zeros((group.max() + 1, len(fine.means)))
    np.add.at(mixes, (group, fine.labels), 1)
    coarse = without_chances(silhouette_clusters(mixes / mixes.sum(axis=1)[:, None], rng, report), y, group)
    estimate = fine.means[fine.labels]
    centres = cluster_means(fine.labels, seen, np.arange(len(y)))[fine.labels]
    return Fit(
        settings=settings,
        observations=observations,
        fine_draws=fine.labels.astype(np.uint8)[None, None],
        coarse_draws=coarse.labels.astype(np.uint8)[None, None],
        traces={"sigma2": np.full((1, 1), np.mean((seen - centres) ** 2))},
        checks={},
        sweeps=0,
        thin=1,
        fine=fine,
        coarse=coarse,
        estimate=estimate,
        estimate_sd=np.full(len(y), np.nan),
    )


def silhouette_clusters(points: Floats, rng: np.random.Generator, report: Callable[[], None]) -> Integers:
    """The k-means labels with the widest mean silhouette. One cluster if no k can be scored."""
    from sklearn.cluster import KMeans  # a second to import, which only this method should pay
    from sklearn.metrics import silhouette_score
    from threadpoolctl import threadpool_limits

    points = points - points.mean(axis=0)
    points = np.round(points / (np.abs(points).max() or 1), 7)  # closer than k-means can tell apart
    most = min(MOST_CLUSTERS, len(points) - 1, len(np.unique(points, axis=0)))
    chosen = rng.permutation(len(points))[:_MOST_SCORED]
    best = np.zeros(len(points), np.int32)
    widest = -np.inf
    with threadpool_limits(1):  # so that sums, and with them ties, don't depend on the number of cores
        for count in range(2, most + 1):
            report()
            labels = KMeans(count, n_init=_STARTS, random_state=rng.integers(2**32)).fit_predict(points)
            scored = np.union1d(chosen, np.unique(labels, return_index=True)[1])
            width = silhouette_score(points[scored], labels[scored])
            if width > widest:
                best = labels
                widest = width
    return renumbered(best)
