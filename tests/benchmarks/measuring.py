"""Timing works side by side, and the table of their ratios against the targets."""

import time


def best(*works, repeats=5):
    """Seconds for each work. They take turns, so that a busy machine slows all alike."""
    times = [[] for _ in works]
    for _ in range(repeats + 1):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [min(taken[1:]) for taken in times]


def faster(label, ours, peer, target):
    measured = " against ".join(f"{float(f'{s * 1000:.3g}'):,g} ms" for s in (ours, peer))
    return label, measured, peer / ours, ">=", target


def costs(label, ours, peer, target):
    return label, f"{ours:.3g} s against {peer:.3g} s", ours / peer, "<=", target


def print_table(rows):
    """Print each row as it comes. Returns whether any missed its target."""
    missed = False
    print("| Work | Measured | Ratio | Target |\n|---|---|---|---|")
    for label, detail, ratio, sign, target in rows:
        met = ratio >= target if sign == ">=" else ratio <= target
        missed |= not met
        shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.2g}"
        goal = f"{sign} {target:,g}{'' if met else ' MISSED'}"
        print(f"| {label} | {detail} | {shown} | {goal} |", flush=True)
    return missed
