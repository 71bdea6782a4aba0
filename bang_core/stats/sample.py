"""The rows that one regression rests on, and what their groups, time and weights mean for its uncertainty."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from bang_core.base.arrays import Array

_NOTHING_LEFT = 1e-7


FEWEST_CLUSTERS = 5
"""So many groups are taken for a sample of such groups. Fewer are only allowed for."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """Every array has one entry for each row, along its first axis. A series is in the order of time."""

    weights: Array
    controls: Array | None = None
    """[row, term]: the past, trends and seasons, which enter as straight lines only."""
    within: Array | None = None
    """The groups inside which rows are compared, numbered from 0."""
    clusters: Array | None = None
    """The groups that count as independent observations, numbered from 0."""
    serial: bool = False
    pooled: bool = False
    """Whether all rows share one error variance, as in the analysis of a small, balanced experiment."""

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, chosen: Array) -> Self:
        taken: dict[str, Any] = {
            name: each[chosen]
            for name, each in vars(self).items()
            if name in self.__dataclass_fields__ and isinstance(each, np.ndarray)
        }
        taken |= {name: pd.factorize(taken[name])[0] for name in ("within", "clusters") if name in taken}
        return replace(self, **taken)

    @property
    def n_units(self) -> int:
        return len(self) if self.clusters is None else int(self.clusters.max()) + 1

    @property
    def is_plain(self) -> bool:
        """Whether the rows are independent and count alike."""
        return self.clusters is None and not self.serial and not np.ptp(self.weights)

    @cached_property
    def shares(self) -> Array:
        """The weights, scaled to add up to 1."""
        return self.weights / self.weights.sum()

    def mean(self, columns: Array) -> Array:
        return self.shares @ columns

    def standardized(self, columns: Array) -> Array:
        """A constant column comes back as zeros."""
        centred = columns - self.mean(columns)
        centred = centred * (np.ptp(columns, axis=0) > 0) / np.abs(centred).max(axis=0).clip(1e-300)
        return centred / np.sqrt(self.mean(centred**2)).clip(1e-300)

    def allowed(self, columns: Array) -> Array:
        """[row, column], less the means of their groups and what the controls predict."""
        centred, basis = self._centred(columns), self._control_basis
        return centred - basis @ (basis.T @ (centred * self.shares[:, None])) if basis.size else centred

    @cached_property
    def leverage(self) -> Array:
        """How far each row pulls the fit of `allowed` towards itself. The sum is the freedom that it uses."""
        totals = 1 if self.within is None else np.bincount(self.within, self.shares)[self.within]
        return self.shares * (1 / totals + (self._control_basis**2).sum(axis=1))

    def basis(self, columns: Array) -> Array:
        """Uncorrelated columns of variance 1 that span the same. Those given should be on a scale of 1."""
        if not columns.size:
            return columns
        root = np.sqrt(self.shares)[:, None]
        directions, strengths, _ = np.linalg.svd(columns * root, full_matrices=False)
        return directions[:, strengths > _NOTHING_LEFT] / root

    def by_cluster(self, columns: Array) -> Array:
        return self._cluster_sums @ columns

    def covariance(self, influence: Array) -> Array:
        """For estimates whose errors are the sums of `influence` [row, estimate].

        A cluster's values are added first. In a series, neighbours' values may be correlated, which
        Newey and West's (1987) estimate allows for.
        """
        if self.clusters is not None:
            sums = self.by_cluster(influence)
            return sums.T @ sums * len(sums) / (len(sums) - 1)
        if self.serial:
            from statsmodels.stats.sandwich_covariance import S_hac_simple

            return S_hac_simple(influence)
        return influence.T @ influence

    def covariance_of_means(self, columns: Array) -> Array:
        return self.covariance((columns - self.mean(columns)) * self.shares[:, None])

    def _centred(self, columns: Array) -> Array:
        if self.within is None:
            return columns - self.mean(columns)
        sums = self._group_sums @ (columns * self.shares[:, None])
        return columns - (sums / np.bincount(self.within, self.shares)[:, None])[self.within]

    @cached_property
    def _group_sums(self) -> sparse.csr_array:
        return _summing(self.within)

    @cached_property
    def _cluster_sums(self) -> sparse.csr_array:
        return _summing(self.clusters)

    @cached_property
    def _control_basis(self) -> Array:
        if self.controls is None:
            return np.empty((len(self), 0))
        return self.basis(self._centred(self.standardized(self.controls)))


def _summing(groups: Array | None) -> sparse.csr_array:
    assert groups is not None
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))


def clusters_of(groups: Array | None) -> Array | None:
    return groups if groups is not None and groups.max() + 1 >= FEWEST_CLUSTERS else None
