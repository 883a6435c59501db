"""A bag's files, opened with rosbags, and read a chunk at a time."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief, listed
from jte_ros.readers import kinds
from jte_ros.readers.paths.options import topic_name
from jte_ros.readers.recordings.cut_mcap import CutMcap
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.text import opened, read_text
from jte_ros.readers.syntax.values import as_dict, as_text, as_texts

_STORAGE = re.compile(r".*\.(mcap|db3|bag)(\.zstd|\.active)?")
_METADATA = "metadata.yaml"

Decoder = Callable[[bytes], Any]


class Bag:
    """An open bag.

    Attributes:
        files: Those that hold its messages, in order.
        types: The message type of each topic that has messages.
        counts: How many each has.
        start: [ns] when its first message was received.
        length: [ns] from then to its last.
        is_ros1: Whether its messages have the encoding of ROS 1.
    """

    def __init__(self, path: Path, stack: ExitStack, warnings: list[str]) -> None:
        self.files, is_compressed = _files(path, warnings) if path.is_dir() else ([path], False)
        self._warnings, self._readers, self.is_ros1 = warnings, [], False
        self._decoders: dict[tuple[str, str], Decoder] = {}
        for place in [path] if is_compressed else self.files:
            with about(place.name) if place != path else ExitStack(), library_errors():
                reader = self._reader(place)
                reader.open()
                stack.callback(reader.close)
            self._readers.append(reader)
        self.types, self.counts = dict[str, str](), Counter[str]()
        with library_errors():
            for connection in (c for r in self._readers for c in r.connections if c.msgcount):
                self.types[topic_name(connection.topic)] = str(connection.msgtype)
                self.counts[topic_name(connection.topic)] += connection.msgcount
            extents = [getattr(reader, "metadata", reader) for reader in self._readers]
            self.start = min(extent.start_time for extent in extents)
            self.length = max(extent.end_time for extent in extents) - 1 - self.start

    def messages(
        self, topics: Collection[str], span: tuple[int, int] | None = None
    ) -> Generator[tuple[str, int, bytes, Decoder], None, None]:
        """Each message's topic, time of arrival [ns], bytes and decoder, within a `span` [ns]."""
        bounds = (self.start + span[0], self.start + span[1] + 1) if span else (None, None)
        for reader in self._readers:
            chosen = [c for c in reader.connections if topic_name(c.topic) in topics]
            count, expected = 0, sum(connection.msgcount for connection in chosen)
            with library_errors():
                known = {c.id: (topic_name(c.topic), self._decoder(c)) for c in chosen}
                for connection, time, data in reader.messages(chosen, *bounds) if chosen else ():
                    topic, decoder = known[connection.id]
                    count += 1
                    yield topic, time, data, decoder
            if count < expected and not span:
                raise InvalidInputError(
                    f"the bag lists {expected:,} messages on {listed(topics)}, and only {count:,} "
                    "can be read; run `ros2 bag reindex` or `mcap recover` on a copy"
                )

    def _decoder(self, connection: Any) -> Decoder:
        from jte_ros.readers.recordings.definitions import decoder_of

        if (key := (connection.msgtype, connection.msgdef.data)) not in self._decoders:
            self._decoders[key] = decoder_of(connection, self.is_ros1)
        return self._decoders[key]

    def _reader(self, path: Path) -> Any:
        try:
            from rosbags import rosbag1, rosbag2

            plugins: Any = rosbag2.Reader.STORAGE_PLUGINS
        except (ImportError, AttributeError):
            raise InvalidInputError(
                "to read a bag, install the library rosbags: pip install 'rosbags>=0.11'"
            ) from None
        if path.is_dir():
            return rosbag2.Reader(path)
        with opened(path) as file:
            kind = kinds.bag_kind(file.read(100))
        if self._readers and self.is_ros1 != (kind == kinds.ROS1_BAG):
            raise InvalidInputError("the folder has bags of both ROS 1 and ROS 2")
        if kind == kinds.ROS1_BAG:
            self.is_ros1 = True
            return rosbag1.Reader(path)
        if kind == kinds.SQLITE:
            if (journal := Path(f"{path}-wal")).is_file() and journal.stat().st_size:
                self._warnings.append(f"the last messages, in {journal.name}, are left out")
            escaped = re.sub("[%?#]", lambda mark: f"%{ord(mark[0]):02x}", str(path))
            return plugins[".db3"](Path(escaped))  # rosbags puts it into a URI as it is.
        if kind != kinds.MCAP:
            raise InvalidInputError("it is empty, or no bag")
        if (view := CutMcap(path)).end is None:
            return plugins[".mcap"](path)
        self._warnings.append(
            f"{path.name} is cut off, as after a crash; it is read up to its last whole chunk, at "
            f"byte {view.end:,}, and the run may have gone on"
        )
        return plugins[".mcap"](view)


@contextmanager
def library_errors() -> Iterator[None]:
    """On a damaged file, rosbags may raise anything."""
    try:
        yield
    except InvalidInputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise InvalidInputError(
            f"the bag is damaged, or of a kind that rosbags cannot read ({type(error).__name__}: "
            f"{cause})"
        ) from None


def _files(folder: Path, warnings: list[str]) -> tuple[list[Path], bool]:
    """A folder's files of messages, and whether rosbag2 has compressed them or their messages."""
    try:
        found = [path.name for path in folder.iterdir() if _STORAGE.fullmatch(path.name)]
    except OSError as error:
        raise InvalidInputError(error.strerror or str(error)) from None
    limits.require_at_most(len(found), limits.BAG_FILES, "files in a bag")
    found.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))
    text = read_text(folder / _METADATA)[0] if (folder / _METADATA).exists() else ""
    if not text.strip():
        if not found:
            raise InvalidInputError("it is a folder, and holds no .mcap, .db3 or .bag file")
        if len({re.sub(r"_\d+\.", ".", name) for name in found}) > 1:
            raise InvalidInputError(f"the folder holds several bags; give one of {listed(found)}")
        warnings.append(f"the bag has no {_METADATA}, as after a crash; read: {listed(found)}")
        return [folder / name for name in found], False
    with about(_METADATA):
        document = as_dict(parse_document(text, limits.SCENE_YAML_BYTES))
        metadata = as_dict(document.get("rosbag2_bagfile_information"))
        names = [Path(name).name for name in as_texts(metadata.get("relative_file_paths"))]
        mode = as_text(metadata.get("compression_mode") or "").lower()
        if missing := [name for name in names if name not in found] or ["any file"] * (not names):
            raise InvalidInputError(f"the bag lacks {listed(missing, show=brief)}")
    if others := [name for name in found if name not in names and f"{name}.zstd" not in names]:
        warnings.append(f"files that {_METADATA} does not list are left out: {listed(others)}")
    return [folder / name for name in dict.fromkeys(names)], mode not in ("", "none")
