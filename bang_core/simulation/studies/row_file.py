"""A study's rows kept in a file as they finish, so that a killed study can go on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bang_core.base.errors import InputError
from bang_core.simulation.studies.rows import HEADER, Row, RowStore, from_lines, to_lines


class RowFile(RowStore):
    """Opens or starts the file. One that holds anything but a study's rows is refused, and left as it is."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        with self._file_errors():
            if self._path.exists() and not self._path.is_file():
                raise InputError(f"{path} is not an ordinary file, so a study's rows cannot be kept there.")
            with self._path.open("a+b") as file:
                file.seek(0)
                if not HEADER.encode().startswith(file.read(len(HEADER))):
                    raise InputError(f"{path} exists, and is not a file of study rows. Choose another name.")
                file.seek(0)
                content = file.read()
                # What follows the last line break was being written when the study was killed.
                whole = content[: content.rfind(b"\n") + 1]
                super().__init__(from_lines(whole.decode(errors="replace").split("\n")[1:-1], str(path)))
                file.truncate(len(whole))
                if not whole:
                    file.write(HEADER.encode())

    def add(self, rows: list[Row]) -> None:
        with self._file_errors(), self._path.open("ab") as file:
            file.write(to_lines(rows).encode())
        super().add(rows)

    def sort(self) -> None:
        """Put the file in an order that does not depend on the workers, in one step that cannot half fail."""
        # Read afresh, since another study may have added to the file.
        rows = RowFile(self._path).rows()
        draft = self._path.with_name(self._path.name + ".sorting")
        with self._file_errors():
            draft.write_bytes((HEADER + to_lines(rows)).encode())
            draft.replace(self._path)

    @contextmanager
    def _file_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"The rows cannot be kept in {self._path}: {error.strerror}.") from error
