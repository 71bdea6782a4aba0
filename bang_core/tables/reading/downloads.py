"""Other people's data for the case studies: fetched on request, checked against a checksum, and cached."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from bang_core.base.errors import InputError

_TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class Download:
    label: str
    url: str
    sha256: str

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]


_GITHUB = "https://raw.githubusercontent.com"

GRACE = Download(
    "the grassland data of Grace et al. (2016)",
    f"{_GITHUB}/ysamwang/ngBap/483d79c4626e776b83268120925587a0e6541b5d/data/grace_plot_level.csv",
    "cc1ede81f9d8a7f266a8548167b7ad59928cc835d97b89b6d9765be5f685562d",
)
SACHS = Download(
    "the protein data of Sachs et al. (2005)",
    f"{_GITHUB}/cmu-phil/example-causal-datasets/a23adc349a23fc34d258193b45c60522ca6355b4"
    "/real/sachs/data/sachs.2005.continuous.txt",
    "a488589b0f021b2a261ff2c696a908c6823051b0d98693e0fa0e78bb12097063",
)
TUNNEL = Download(
    "a copy of the light tunnel data of Gamella, Peters and Bühlmann (2025)",
    f"{_GITHUB}/lkania/Causal-Regularization/4bcfdaec3246dbed90f19b22012a5f274b09d3b7"
    "/experiments/chamber/data/uniform_reference.csv",
    "dabfabf99e7919941a761335c813063b243f35e0302eb53cfdf69d7c9368719f",
)


def local_copy(download: Download) -> Path | None:
    """An intact copy in BANG_DATA_DIR or else in the cache. Never uses the network."""
    return next((path for path in _places(download) if _is_intact(path, download)), None)


def fetch(download: Download) -> Path:
    """An intact local copy, downloaded into the cache if there is none yet."""
    if path := local_copy(download):
        return path
    import pooch

    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        known_hash = f"sha256:{download.sha256}"
        return Path(pooch.retrieve(download.url, known_hash, download.name, _cache(), downloader=downloader))
    except OSError as error:
        raise _failure(download, _cause(error)) from error
    except ValueError as error:
        raise _failure(download, "what arrived does not match its checksum, and was discarded") from error


def _cache() -> Path:
    import pooch

    return Path(os.environ.get("BANG_CACHE_DIR") or pooch.os_cache("bang-causal"))


def _places(download: Download) -> list[Path]:
    folders = [os.environ.get("BANG_DATA_DIR"), _cache()]
    return [Path(folder).expanduser() / download.name for folder in folders if folder]


def _is_intact(path: Path, download: Download) -> bool:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == download.sha256
    except OSError:
        return False


def _cause(error: OSError) -> str:
    # The errors of `requests` are OSErrors with a `response`.
    if not hasattr(error, "response"):
        return f"the cache folder {_cache()} cannot be written"
    if error.response is not None:
        return f"the server answered with error {error.response.status_code}"
    return "the connection failed or broke off"


def _failure(download: Download, cause: str) -> InputError:
    altered = "".join(
        f" The copy at {path} does not match its checksum." for path in _places(download) if path.is_file()
    )
    return InputError(
        f"Could not download {download.label}: {cause}.{altered} Try again, or get {download.url} another "
        "way and put it in the folder named by BANG_DATA_DIR."
    )
