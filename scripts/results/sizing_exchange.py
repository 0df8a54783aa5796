"""Tries to improve on `basq size`, with nothing but `basq simulate`. See docs/sizing.md."""

import csv
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

NETWORKS = 30
FAMILY = ["--nodes", "10:20", "--servers", "1:8", "--law", "general", "--entry", "block,drop"]
WITHIN = "10%"
PROBE_EVENTS = 1_500_000
PAIRED_EVENTS = 8_000_000
LEVEL_EVENTS = 60_000_000

Buffers = dict[str, int]


def basq(*arguments: str, scenario: str = "") -> str:
    return subprocess.run(
        [sys.argv[1], *arguments, "--threads", "1"],
        input=scenario, capture_output=True, text=True, check=True,
    ).stdout


def rows_of(table: str) -> list[dict[str, str]]:
    return list(csv.DictReader(table.splitlines()))


def changed(buffers: Buffers, node: str, step: int) -> Buffers:
    return buffers | {node: buffers[node] + step}


@dataclass
class Network:
    scenario: str

    def simulate(self, buffers: Buffers, events: int, seed: int, *options: str) -> dict[str, str]:
        cells = [f"--set={node}.buffer={places}" for node, places in buffers.items()]
        return rows_of(basq("simulate", "-", "--metrics", "throughput", "--events", str(events),
                            "--seed", str(seed), *cells, *options, scenario=self.scenario))[-1]

    def paired(self, buffers: Buffers, events: int, seed: int) -> float:
        """Runs with one seed share their random numbers, so only their differences mean much."""
        return float(self.simulate(buffers, events, seed, "--plain")["simulated"])

    def margins(self, buffers: Buffers, step: int) -> list[tuple[float, str]]:
        """The throughput after a step at each node, the highest first."""
        return sorted(((self.paired(changed(buffers, node, step), PROBE_EVENTS, 101), node)
                       for node in buffers if buffers[node] + step >= 0), reverse=True)


def search(network: Network, answer: Buffers, room: float) -> list[tuple[int, float]]:
    """For each total tried, by how much its best sharing beats the answer, down to a loss of `room`."""
    base = network.paired(answer, PROBE_EVENTS, 101)
    gains, losses = network.margins(answer, 1), network.margins(answer, -1)
    reference = network.paired(answer, PAIRED_EVENTS, 102)
    best, lead = answer, 0.0
    while gains and losses and gains[0][0] + losses[0][0] > 2 * base:
        taker, giver = gains.pop(0)[1], losses[0][1]
        if taker == giver:
            continue
        trial = changed(changed(best, taker, 1), giver, -1)
        difference = network.paired(trial, PAIRED_EVENTS, 102) - reference
        if difference <= lead:
            break
        best, lead = trial, difference
        losses = [loss for loss in losses[1:] if loss[1] != taker]
    found = [(sum(answer.values()), lead)]
    for _, giver in losses:
        best = changed(best, giver, -1)
        found.append((sum(best.values()), network.paired(best, PAIRED_EVENTS, 102) - reference))
        if found[-1][1] < -room:
            break
    return found


def study(number: int) -> list[float]:
    network = Network(basq("generate", "--first", str(number), *FAMILY))
    *nodes, whole = rows_of(basq("size", "-", "--within", WITHIN, scenario=network.scenario))
    answer = {row["node"]: int(row["buffer"]) for row in nodes}
    level = network.simulate(answer, LEVEL_EVENTS, 103)
    goal, throughput, low = float(whole["goal"]), float(level["simulated"]), float(level["ci_low"])
    found = search(network, answer, throughput - goal)
    places = sum(answer.values())
    least = [min([total for total, lead in found if end + lead >= goal], default=places)
             for end in (throughput, low)]
    saved = [100 * (places - total) / max(places, 1) for total in least]
    return [number, len(nodes) + 1, goal, throughput, low, places,
            least[0], saved[0], least[1], saved[1]]


def main() -> None:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        table = list(pool.map(study, range(1, NETWORKS + 1)))
    print("network,nodes,goal,throughput,ci_low,places,"
          "least_by_estimate,saved_by_estimate_pct,least_by_interval,saved_by_interval_pct")
    for row in table:
        print(",".join(f"{cell:.5g}" for cell in row))
    means = [sum(column) / len(table) for column in zip(*table)]
    print("mean,,,,," + ",".join(f"{mean:.3g}" for mean in means[5:]))


if __name__ == "__main__":
    main()
