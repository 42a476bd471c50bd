"""Finding a data set's files: in the public folder, or generated once and kept."""

import hashlib
import inspect
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from . import generate
from .model import Data, Dataset, Failure


@dataclass(frozen=True)
class Shelf:
    public: Path | None
    cache: Path
    scale: float

    def fetch(self, dataset: Dataset) -> Data:
        if dataset.public and self.public:
            folder = self.public / dataset.name
            if not folder.is_dir():
                raise Failure(f"GUL_DATA has no {folder}; unset it to use generated graphs")
            return Data(folder, public=True, scale=1)

        bases = [self.fetch(dataset.base)] if dataset.base else []
        function = getattr(dataset.generate, "func", dataset.generate)
        sources = [Path(inspect.getfile(code)).read_text() for code in (function, generate)]
        recipe = hashlib.sha256(repr((sources, self.scale, bases)).encode()).hexdigest()[:12]
        home = self.cache / f"{dataset.name}-{recipe}"
        data = Data(home / "data" / dataset.name, public=False, scale=self.scale)
        if not home.exists():
            draft = home.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            unfinished = replace(data, folder=draft / "data" / dataset.name)
            unfinished.folder.mkdir(parents=True)
            # A child's peak memory starts at its parent's, so this process has to stay small.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(dataset.generate, unfinished, *bases).result()
            draft.rename(home)
        return data
