import pytest

from bang_core.ui import jobs


@pytest.fixture(autouse=True)
def patient_jobs(monkeypatch):
    """A page waits for its work, so that no test has to poll."""
    monkeypatch.setattr(jobs, "_PATIENCE_SECONDS", 120)
    monkeypatch.setattr(jobs, "_BRIEF_SECONDS", 120)


@pytest.fixture(autouse=True)
def no_installed_components(monkeypatch):
    """Ours are defined in line. Each AppTest would read every installed package's metadata for others."""
    monkeypatch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", lambda: [])
