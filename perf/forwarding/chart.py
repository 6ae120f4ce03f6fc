"""Draws the forwarding cost beside VPP's, as SVG."""

from perf.figure import Figure
from perf.forwarding.cost import SPEEDUPS

WIDTH, LEFT, LONGEST, ROW, BAR = 720, 100, 540, 46, 16
OURS, THEIRS = "#1f6feb", "#9aa4af"


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}"{style}>{words}</text>'


def bar(y: float, length: float, color: str, label: str) -> str:
    return (f'<rect x="{LEFT}" y="{y:.0f}" width="{length:.1f}" height="{BAR}" fill="{color}"/>'
            + text(LEFT + length + 6, y + BAR - 3, label))


def draw(figures: list[Figure]) -> str | None:
    """None unless VPP was measured."""
    median = {figure.name: figure.median for figure in figures}
    if any(f"{name}, VPP" not in median for name in SPEEDUPS):
        return None
    scale = LONGEST / max(median[f"{name}, VPP"] for name in SPEEDUPS)
    height = ROW * (len(SPEEDUPS) + 1)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
             'font-family="sans-serif" font-size="13">',
             '<rect width="100%" height="100%" fill="white"/>',
             text(LEFT, 26, "TSC ticks per packet, without drivers; less is better",
                  ' font-weight="bold"')]
    for row, name in enumerate(SPEEDUPS, start=1):
        ours, theirs, y = median[name], median[f"{name}, VPP"], ROW * row
        speedup = median[f"{name}, faster than VPP"]
        parts += [text(LEFT - 8, y + BAR + 4, name, ' text-anchor="end"'),
                  bar(y, ours * scale, OURS, f"srhead {ours:.0f}, {speedup:.1f} times as fast"),
                  bar(y + BAR + 1, theirs * scale, THEIRS, f"VPP {theirs:.0f}")]
    return "\n".join([*parts, "</svg>\n"])
