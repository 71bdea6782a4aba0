import bz2
import gzip
import io
import lzma
import sys
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from bang_core import InputError, read_table, select_columns
from bang_core.cli import main, options
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.reading import reader, sizes, unpacking, workbook
from tests.tables.reading import sample
from tests.tables.reading.sample import CLEAN, lines, notices, text

CSV = text(lines()).encode()
SHEET = sample.workbook(data=[list(CLEAN), *CLEAN.to_numpy().tolist()])


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def for_r(frame):
    return frame.set_axis(frame.columns.astype(object), axis=1)


WRITERS = {
    "parquet": lambda frame, path: frame.set_axis(np.arange(len(frame)) ** 2).to_parquet(path),
    "stata": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "old stata": lambda frame, path: frame.to_stata(path, write_index=False, version=114, byteorder=">"),
    "spss": lambda frame, path: pyreadstat.write_sav(frame, path),
    "packed spss": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "sas transport": lambda frame, path: pyreadstat.write_xport(frame, path),
    "rds": lambda frame, path: rdata.write_rds(path, for_r(frame)),
    "rds as text": lambda frame, path: rdata.write_rds(path, for_r(frame), file_format="ascii"),
    "rdata": lambda frame, path: rdata.write_rda(path, {"plots": for_r(frame)}, compression="xz"),
}


@pytest.mark.parametrize(
    "raw",
    [
        gzip.compress(CSV),
        bz2.compress(CSV),
        lzma.compress(CSV),
        zipped(t=CSV),
        zipped(t=SHEET),
        gzip.compress(SHEET),
    ],
    ids=["gzip", "bzip2", "xz", "zip", "zipped workbook", "gzipped workbook"],
)
def test_a_packed_table(raw):
    pd.testing.assert_frame_equal(read_table(raw), CLEAN)
    with pytest.raises(InputError, match="damaged"):
        read_table(raw[:-40])


def test_a_zip_may_hold_other_files_but_one_table():
    frame = read_table(zipped(**{"d/t.csv": CSV, "README.txt": "Hares", "__MACOSX/d/._t.csv": "x"}))
    pd.testing.assert_frame_equal(frame, CLEAN)
    assert notices(frame) == "Read 'd/t.csv'. The archive also holds 'README.txt'."
    with pytest.raises(InputError, match=r"2 tables: 'a\.csv' and 'b\.csv'"):
        read_table(zipped(**{"a.csv": CSV, "b.csv": CSV}))


@pytest.mark.parametrize("kind", WRITERS)
def test_a_typed_file(kind, tmp_path):
    frame = CLEAN.assign(plot_id=np.arange(60.0), grass=CLEAN.grass.mask(CLEAN.index == 4))
    WRITERS[kind](frame, tmp_path / "table")
    read = read_table(tmp_path / "table")
    pd.testing.assert_frame_equal(read, frame, check_dtype=False)
    assert check_table(read).names == tuple(CLEAN)
    assert read_table(tmp_path / "table", missing=CLEAN.rain[0]).rain.isna().sum() == 1
    with pytest.raises(InputError, match="no header row"):
        read_table(tmp_path / "table", header=1)
    with pytest.raises(InputError, match=r"cannot be (read|unpacked)"):
        read_table((tmp_path / "table").read_bytes()[:200])


def test_spss_keeps_declared_missing_values_and_labels(tmp_path):
    frame = CLEAN.assign(sex=[1.0, 2.0, 9.0] * 20, mood=[1.0, 2.0, 3.0, 4.0] * 15, size=[3.0, 1.0, 2.0] * 20)
    labels = {"sex": {1: "male", 2: "female", 9: "refused"}, "mood": {4: "unsure"}}
    labels["size"] = {1: "vole", 2: "hare", 3: "deer"}
    pyreadstat.write_sav(frame, tmp_path / "t", variable_value_labels=labels, missing_ranges={"sex": [9]})
    read = read_table(tmp_path / "t")
    assert read.sex[:2].tolist() == ["male", "female"]
    assert read.sex.isna().sum() == 20
    assert read.mood.tolist() == frame.mood.tolist()
    assert "4 is 'unsure'" in notices(read)
    assert select_columns(read, keep="size")["size"].tolist() == [2, 0, 1] * 20


@pytest.mark.parametrize("kind", ["stata", "parquet", "rds"])
def test_labels_survive(kind, tmp_path):
    sites = pd.Categorical(["wet", "dry", None] * 20, categories=pd.Index(["wet", "dry"], dtype=object))
    WRITERS[kind](CLEAN.assign(site=sites), tmp_path / "t")
    assert "'dry' as 1 and 'wet' as 0" in check_table(read_table(tmp_path / "t")).notices[0]


def test_a_code_is_found_in_single_precision():
    frame = CLEAN.assign(grass=CLEAN.grass.mask(CLEAN.index < 3, -9.99).astype("float32"))
    assert read_table(frame.to_parquet(), missing=-9.99).grass.isna().sum() == 3


def test_the_other_types_of_parquet():
    frame = CLEAN.assign(cost=[Decimal(i * i) / 4 for i in range(60)], tags=[[i] for i in range(60)])
    checked = check_table(read_table(frame.assign(day=pd.date_range("2020", periods=60).date).to_parquet()))
    assert checked.frame.cost[3] == 2.25
    assert checked.notices[0] == "Left out 2 columns: 'tags' (text) and 'day' (dates or times)."


@pytest.mark.parametrize(("kind", "module"), [("spss", "pyreadstat"), ("rds", "rdata")])
def test_a_missing_extra_is_named(kind, module, tmp_path, monkeypatch):
    WRITERS[kind](CLEAN, tmp_path / "t")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"extra 'formats'.*pip install {module}"):
        read_table(tmp_path / "t")


@pytest.fixture
def no_parsing(monkeypatch):
    def fail(*arguments, **keywords):
        pytest.fail("The file was parsed.")

    for target in ("pandas.read_stata", "pyarrow.parquet.ParquetFile.read", "openpyxl.load_workbook"):
        monkeypatch.setattr(target, fail)
    monkeypatch.setattr(reader, "decode_text", fail)


@pytest.mark.parametrize("kind", ["csv", "gzip", "parquet", "stata", "old stata", "workbook"])
def test_too_many_cells_are_refused_unparsed(kind, tmp_path, monkeypatch, no_parsing):
    (tmp_path / "t").write_bytes({"gzip": gzip.compress(CSV), "workbook": SHEET}.get(kind, CSV))
    if kind in WRITERS:
        WRITERS[kind](CLEAN, tmp_path / "t")
    monkeypatch.setattr(sizes, "MAX_FILE_CELLS", 100)
    monkeypatch.setattr(workbook, "MAX_SHEET_CELLS", 100)
    with pytest.raises(InputError, match="more than 100 cells"):
        read_table(tmp_path / "t")


@pytest.mark.parametrize(
    "raw", [gzip.compress(CSV), zipped(t=CSV), gzip.compress(CLEAN.to_parquet())], ids=len
)
def test_the_size_limit_is_on_the_unpacked_file(raw, monkeypatch, no_parsing):
    for module in (sizes, unpacking):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="too large when unpacked"):
        read_table(raw)


def test_a_small_sheet_can_be_chosen_beside_an_oversized_one(monkeypatch):
    rows = [list(CLEAN), *CLEAN.to_numpy().tolist()]
    monkeypatch.setattr(workbook, "MAX_SHEET_CELLS", 100)
    assert len(read_table(sample.workbook(large=rows, small=rows[:21]), sheet="small")) == 20


def test_one_endless_line_is_refused_unparsed(no_parsing):
    with pytest.raises(InputError, match="more than 16,384 columns"):
        read_table(b"1," * 10**6)


def wide_file(folder):
    pd.DataFrame(np.random.default_rng(0).integers(0, 10, (30, 300))).add_prefix("g").to_csv(folder / "t")
    return str(folder / "t")


def test_the_command_refuses_a_wide_table_unparsed(tmp_path, capsys, no_parsing):
    assert main(["discover", wide_file(tmp_path)]) == 2
    assert "at most 100 can be analysed" in capsys.readouterr().err


def test_columns_can_be_chosen_from_a_wide_table(tmp_path):
    assert main(["discover", wide_file(tmp_path), "--columns", "g1,g299"]) == 0


def test_running_out_of_memory_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr(options, "read_table", lambda *_, **__: np.empty(2**55))
    assert main(["discover", "t.csv"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: The computer ran out of memory.")
