"""Writes the tiny DINOv2 models that the tests run, and the tokens that transformers computes.

Usage: dinov2.py models/internal/dinov2/testdata
"""

import json
import sys
from pathlib import Path

import torch
import transformers

REAL = "facebook/dinov2-small"
MEAN, DEVIATION = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
TINY = {"hidden_size": 8, "num_hidden_layers": 2, "num_attention_heads": 2, "patch_size": 4, "image_size": 20}
# Columns and rows of tokens: fewer and more than the position embeddings have, and just as many.
SIZES = [(3, 7), (5, 5), (1, 1)]


def picture(width: int, height: int) -> torch.Tensor:
    """The tests draw the same one."""
    c, y, x = torch.meshgrid(torch.arange(3), torch.arange(height), torch.arange(width), indexing="ij")
    return ((x * x // 7 + x * y // 5 + 3 * y + 50 * c) % 256 / 255)[None]


def case(name: str, columns: int, rows: int, layer: int, every: int = 1, pixels: int = 0) -> object:
    """Keeps one value in every so many. Pixels, if not 0, is a token's side before it is resized."""
    model = transformers.AutoModel.from_pretrained(name, dtype=torch.float32).eval()
    patch = model.config.patch_size
    image = picture(columns * (pixels or patch), rows * (pixels or patch))
    if pixels:
        size = (rows * patch, columns * patch)
        image = torch.nn.functional.interpolate(image, size, mode="bicubic", antialias=pixels > patch)
    image = (image - torch.tensor(MEAN).view(3, 1, 1)) / torch.tensor(DEVIATION).view(3, 1, 1)
    with torch.no_grad():
        output = model(image, output_hidden_states=True)
        last = layer == model.config.num_hidden_layers
        tokens = output.last_hidden_state if last else model.layernorm(output.hidden_states[layer])
    values = [round(v, 6) for v in tokens[0, -columns * rows :].flatten()[::every].tolist()]
    model_name = name if name == REAL else Path(name).name
    keys = ["model", "columns", "rows", "layer", "every", "pixels", "values"]
    return dict(zip(keys, [model_name, columns, rows, layer, every, pixels, values], strict=True))


def main() -> None:
    folder = Path(sys.argv[1])
    torch.manual_seed(0)
    giant = transformers.Dinov2Config(**TINY, use_swiglu_ffn=True, qkv_bias=False)
    registers = transformers.Dinov2WithRegistersConfig(**TINY, num_register_tokens=2)
    models = {
        "plain": transformers.Dinov2Model(transformers.Dinov2Config(**TINY)),
        "swiglu": transformers.Dinov2ForImageClassification(giant).to(torch.float16),
        "registers": transformers.Dinov2WithRegistersModel(registers).to(torch.bfloat16),
    }
    cases = []
    for name, model in models.items():
        for parameter in model.parameters():
            torch.nn.init.normal_(parameter, std=0.5)
        model.save_pretrained(folder / name)
        cases += [case(str(folder / name), columns, rows, 2) for columns, rows in SIZES]
        cases.append(case(str(folder / name), 4, 2, 1))
    cases += [case(str(folder / "plain"), 4, 3, 2, pixels=pixels) for pixels in (3, 9)]
    cases += [case(REAL, 32, 32, 12, every=1999, pixels=8), case(REAL, 32, 32, 12, every=1999)]
    cases.append(case(REAL, 9, 40, 6, every=997))
    (folder / "transformers.json").write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")


if __name__ == "__main__":
    main()
