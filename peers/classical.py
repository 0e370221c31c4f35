"""Times scikit-learn on the arrays that a Go benchmark wrote, and prints the results as JSON.

Usage: classical.py (forest|kmeans) DIR COLUMNS [SETTING...]
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.ensemble import RandomForestClassifier


def rows(path: Path, columns: int) -> NDArray[np.float32]:
    return np.fromfile(path, dtype=np.float32).reshape(-1, columns)


def forest(folder: Path, columns: int, trees: int, min_leaf: int) -> dict[str, float]:
    train, test = rows(folder / "train", columns), rows(folder / "test", columns)
    labels = np.fromfile(folder / "train-labels", dtype=np.uint8)
    truth = np.fromfile(folder / "test-labels", dtype=np.uint8)
    model = RandomForestClassifier(trees, min_samples_leaf=min_leaf, n_jobs=-1, random_state=0)
    start = time.perf_counter()
    model.fit(train, labels)
    fitted = time.perf_counter()
    votes = model.predict_proba(test)
    predicted = time.perf_counter()
    accuracy = float(np.mean(model.classes_[votes.argmax(axis=1)] == truth))
    return {"fit": fitted - start, "predict": predicted - fitted, "accuracy": accuracy}


def kmeans(folder: Path, columns: int, clusters: int) -> dict[str, float]:
    """Gives the mean over five seeds, each with scikit-learn's own start and stopping rule."""
    train = rows(folder / "train", columns)
    start = time.perf_counter()
    fits = [KMeans(clusters, random_state=seed).fit(train) for seed in range(5)]
    seconds = time.perf_counter() - start
    return {"fit": seconds / 5, "inertia": float(np.mean([f.inertia_ for f in fits]) / len(train))}


def main() -> None:
    method, folder, *numbers = sys.argv[1:]
    columns, *settings = map(int, numbers)
    if method == "forest":
        print(json.dumps(forest(Path(folder), columns, settings[0], settings[1])))
    else:
        print(json.dumps(kmeans(Path(folder), columns, settings[0])))


if __name__ == "__main__":
    main()
