"""Draws the chart of docs/performance.md."""

ROW = 28
LABELS = 210
BARS = 440


def bar_chart(bars: list[tuple[str, float, bool]]) -> str:
    """An SVG of (label, nanoseconds, whether it is protobind) on a linear scale."""
    longest = max(nanoseconds for _, nanoseconds, _ in bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LABELS + BARS + 90}" '
        f'height="{ROW * (len(bars) + 1) + 12}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="10" y="20" font-weight="bold">Time for one order; protobind in blue</text>',
    ]
    for row, (label, nanoseconds, ours) in enumerate(bars, 1):
        top = ROW * row + 6
        width = nanoseconds / longest * BARS
        parts += [
            f'<text x="{LABELS - 8}" y="{top + 14}" text-anchor="end">{label}</text>',
            f'<rect x="{LABELS}" y="{top}" width="{width:.1f}" height="20" '
            f'fill="{"#1f6feb" if ours else "#8c959f"}"/>',
            f'<text x="{LABELS + width + 6:.1f}" y="{top + 14}">{nanoseconds / 1000:.2f} µs</text>',
        ]
    return "\n".join(parts + ["</svg>\n"])
