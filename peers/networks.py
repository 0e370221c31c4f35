"""Times the DFC2021 baselines' networks in PyTorch, and prints the results as JSON.

Usage: networks.py predict | train (fcn|unet) STEPS | tile IMAGE MAP | race LIST.csv SHARES.json SEED
"""

import csv
import json
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import torch
from torch import Tensor, nn
from torch.nn import functional

BANDS, CLASSES = 4, 17


def fcn() -> nn.Module:
    layers: list[nn.Module] = []
    for channels in [BANDS, 64, 64, 64, 64]:
        layers += [nn.Conv2d(channels, 64, 3, padding=1), nn.ReLU(inplace=True)]
    return nn.Sequential(*layers, nn.Conv2d(64, CLASSES, 1)).to(memory_format=torch.channels_last)


def normed(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs))


def twice(inputs: int, outputs: int, stride: int = 1) -> nn.Module:
    return nn.Sequential(normed(inputs, outputs, 3, stride), nn.ReLU(inplace=True), normed(outputs, outputs))


class Residual(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int = 1) -> None:
        super().__init__()
        self.body = twice(inputs, outputs, stride)
        self.shortcut = nn.Identity() if stride == 1 else normed(inputs, outputs, 1, stride)

    def forward(self, x: Tensor) -> Tensor:
        return (self.body(x) + self.shortcut(x)).relu_()


class UNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Sequential(normed(BANDS, 64, 7, 2), nn.ReLU(inplace=True))
        self.first = nn.Sequential(nn.MaxPool2d(3, 2, 1), Residual(64, 64), Residual(64, 64))
        self.second = nn.Sequential(Residual(64, 128, 2), Residual(128, 128))
        self.decoder = nn.ModuleList([twice(192, 128), twice(192, 64), twice(64, 64)])
        self.head = nn.Conv2d(64, CLASSES, 3, padding=1)

    def forward(self, images: Tensor) -> Tensor:
        half = self.stem(images)
        quarter = self.first(half)
        x = self.second(quarter)
        for stage, skip in zip(self.decoder, [quarter, half, None], strict=True):
            x = functional.interpolate(x, scale_factor=2)
            x = stage(x if skip is None else torch.cat([x, skip], 1)).relu_()
        return self.head(x)


def last(images: Tensor) -> Tensor:
    return images.contiguous(memory_format=torch.channels_last)


def median_seconds(work: Callable[[], object], times: int) -> float:
    laps = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        laps.append(time.perf_counter() - start)
    return statistics.median(laps)


def stepper(net: nn.Module) -> Callable[[Tensor, Tensor], None]:
    optimiser = torch.optim.AdamW(net.parameters(), lr=0.001, amsgrad=True, fused=True)

    def step(images: Tensor, labels: Tensor) -> None:
        optimiser.zero_grad()
        functional.cross_entropy(net(images), labels).backward()
        optimiser.step()

    return step


@torch.inference_mode()
def predict() -> dict[str, float]:
    net, window = fcn(), last(torch.randn(1, BANDS, 512, 512))
    return {"seconds": median_seconds(lambda: net(window).softmax(1), 9)}


def train(name: str, steps: str) -> dict[str, float]:
    net = fcn() if name == "fcn" else UNet().to(memory_format=torch.channels_last)
    batch, side = (16, 32) if name == "fcn" else (4, 64)
    images, labels = last(torch.randn(batch, BANDS, side, side)), torch.randint(CLASSES, (batch, side, side))
    step = stepper(net)
    return {
        "seconds": median_seconds(lambda: step(images, labels), int(steps)),
        "parameters": sum(p.numel() for p in net.parameters()),
    }


def standardised(pixels: Tensor) -> Tensor:
    return (pixels - pixels.mean((0, 2, 3), keepdim=True)) / pixels.std((0, 2, 3), keepdim=True)


@torch.inference_mode()
def tile(image: str, out: str) -> dict[str, float]:
    """Blends 256 px chips at a stride of 128, as the baseline does. Batches of one are its quickest here."""
    start, net, chip, stride = time.perf_counter(), fcn(), 256, 128
    with rasterio.open(image) as source:
        pixels, profile = standardised(torch.from_numpy(source.read())[None].float()), source.profile
    height, width = pixels.shape[2:]
    total, weights = torch.zeros(CLASSES, height, width), torch.ones(chip, chip)
    weights[stride // 2 : -stride // 2, stride // 2 : -stride // 2] = 5
    for y in [*range(0, height - chip, stride), height - chip]:
        for x in [*range(0, width - chip, stride), width - chip]:
            window = last(pixels[:, :, y : y + chip, x : x + chip])
            total[:, y : y + chip, x : x + chip] += net(window).softmax(1)[0] * weights
    with rasterio.open(out, "w", **{**profile, "count": 1, "nodata": None}) as target:
        target.write(total.numpy().argmax(0).astype(np.uint8), 1)
    return {"seconds": time.perf_counter() - start}


def column(rows: list[dict[str, str]], name: str) -> Tensor:
    def read(path: str) -> Any:  # noqa: ANN401
        with rasterio.open(path) as source:
            return source.read()

    return torch.from_numpy(np.stack([read(row[name]) for row in rows]))


def batches(images: Tensor, labels: Tensor, count: int = 16, side: int = 32) -> Iterator[list[Tensor]]:
    while True:
        corners = torch.randint(images.shape[2] - side + 1, (count, 2)).tolist()
        picks = list(zip(torch.randint(len(images), (count,)).tolist(), corners, strict=True))
        yield [
            torch.stack([a[i, :, y : y + side, x : x + side] for i, (y, x) in picks])
            for a in (images, labels)
        ]


def race(scenes: str, table: str, seed: str) -> dict[str, float]:
    """Trains until the map is 0.90 accurate. Only the last look at the map counts towards the time."""
    torch.manual_seed(int(seed))
    rows = list(csv.DictReader(Path(scenes).read_text().splitlines()))
    images, labels, truth = (
        standardised(column(rows, "image").float()),
        column(rows, "labels"),
        column(rows, "truth"),
    )
    shares, net = torch.tensor(json.loads(Path(table).read_text())), fcn()
    step, looks, accuracy, steps = stepper(net), [], 0.0, 0
    for steps, (chips, classes) in enumerate(batches(images, labels.long()), 1):
        step(last(chips), classes[:, 0])
        if steps % 20 == 0:
            start = time.perf_counter()
            with torch.inference_mode():
                answers = torch.cat([net(last(image[None])).softmax(1) for image in images])
            mapped = torch.einsum("bcyx,ct->btyx", answers[:, : len(shares)], shares).argmax(1, keepdim=True)
            accuracy = float((mapped == truth)[truth != 255].float().mean())
            looks.append(time.perf_counter() - start)
            if accuracy >= 0.90 or steps == 400:
                break
    return {"uncounted": sum(looks[:-1]), "accuracy": accuracy, "steps": steps}


if __name__ == "__main__":
    works: dict[str, Callable[..., dict[str, float]]] = {w.__name__: w for w in (predict, train, tile, race)}
    print(json.dumps(works[sys.argv[1]](*sys.argv[2:])))
