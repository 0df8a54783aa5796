"""The seven-node network at capacity 4 in SimPy, as one row of the benchmark.

The argument is the baseline's completions a second on the same network.
"""

import csv
import random
import sys
import time
from dataclasses import dataclass, field
from typing import Any, Iterator

CAPACITY = 4
HORIZON = 5_000_000
EXACT_INTERDEPARTURE = 143.3523714


@dataclass
class Node:
    mean: float
    places: Any
    jobs: Any
    targets: list[str] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    departures: int = 0


def serve(env: Any, node: Node, nodes: dict[str, Node], is_source: bool) -> Iterator[Any]:
    while True:
        if not is_source:
            yield node.jobs.get(1)
        yield env.timeout(random.expovariate(1 / node.mean))
        if node.targets:
            target = nodes[random.choices(node.targets, node.weights)[0]]
            yield target.places.get(1)  # blocked until there is room
            target.jobs.put(1)
        if not is_source:
            node.places.put(1)
        node.departures += 1


def main() -> None:
    try:
        import simpy
    except ImportError:
        print("SimPy is not installed: its row is left out", file=sys.stderr)
        return
    random.seed(1)
    env = simpy.Environment()
    nodes: dict[str, Node] = {}
    with open("scenarios/seven-node.csv", encoding="utf-8") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            if row["mean"]:
                places = simpy.Container(env, init=CAPACITY)
                nodes[row["node"]] = Node(float(row["mean"]), places, simpy.Container(env))
            if row["to"]:
                nodes[row["node"]].targets.append(row["to"])
                nodes[row["node"]].weights.append(float(row["probability"]))
    for name, node in nodes.items():
        env.process(serve(env, node, nodes, name == "S1"))

    start = time.process_time()
    env.run(until=HORIZON)
    rate = sum(node.departures for node in nodes.values()) / (time.process_time() - start)
    if abs(HORIZON / nodes["S1"].departures / EXACT_INTERDEPARTURE - 1) > 0.03:
        sys.exit("the SimPy model disagrees with the exact chain")
    baseline = float(sys.argv[1])
    print(f'"seven nodes, SimPy",completions a second,{rate:.4g},{baseline:.4g},{rate / baseline:.3g}')


if __name__ == "__main__":
    main()
