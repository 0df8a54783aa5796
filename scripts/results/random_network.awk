# Prints a seeded random acyclic network, the same under any awk:
#   awk -f random_network.awk -v seed=1 -v shape=mesh -v laws=general -v buffer=3
#
#   shape    line; tree (a node's sender is one of the three nodes before it);
#            mesh (most nodes also have a second sender among the four before them)
#   laws     exponential, or general: any of nine laws, with cv from 0 to 1.5
#   buffer   each node gets 0 to this many waiting places
#   nodes    default: 3 to 20
#   servers  each node gets 1 to this many servers; default 1
#
# Were the source's rate 1 and the buffers unbounded, each node's load would be 0.5 to 1.

# The Lehmer generator with multiplier 48271: its products are exact in a double.
function uniform() {
    state = state * 48271 % 2147483647
    return state / 2147483647
}

function below(count) {
    return int(uniform() * count)
}

function least(a, b) {
    return a < b ? a : b
}

function connect(from, to) {
    target[from, degree[from]++] = to
}

function add_senders(node,    first, second) {
    first = shape == "line" ? node - 1 : node - 1 - below(least(node, 3))
    connect(first, node)
    second = node - 1 - below(least(node, 4))
    if (shape == "mesh" && second != first) {
        connect(second, node)
    }
}

# Deals ten tenths to the node's edges, at least one to each, by cutting at random places.
function deal_tenths(node,    edge, place) {
    split("", tenths)
    edge = 0
    for (place = 1; place <= 10; place++) {
        tenths[edge]++
        if (place < 10 && below(10 - place) < degree[node] - 1 - edge) {
            edge++
        }
    }
}

function print_node(node,    law, count, mean, cells, edge) {
    law = laws == "general" ? law_names[1 + below(law_count)] : "exponential"
    count = servers > 1 ? 1 + below(servers) : 1
    mean = count * (0.5 + uniform() / 2) / visits[node]
    cells = sprintf("%s,%.4g,%d,%s", law, mean, count, node == 0 ? "" : below(buffer + 1))
    if (degree[node] == 0) {
        printf "n%d,%s,,\n", node, cells
        return
    }
    deal_tenths(node)
    for (edge = 0; edge < degree[node]; edge++) {
        printf "n%d,%s,n%d,%.1f\n", node, edge ? ",,," : cells, target[node, edge], tenths[edge] / 10
        visits[target[node, edge]] += visits[node] * tenths[edge] / 10
    }
}

BEGIN {
    law_count = split("exponential deterministic uniform(spread=0.5) uniform(spread=0.9) " \
        "lognormal(cv=0.5) lognormal(cv=1) lognormal(cv=1.5) pareto(shape=3) pareto(shape=4.5)",
        law_names, " ")
    # Squaring parts the streams of neighbouring seeds, which a linear generator would keep in step.
    state = 1 + seed % 2147483646
    for (round = 0; round < 4; round++) {
        uniform()
        state = 1 + (state + (state % 65536) * (state % 65521)) % 2147483646
    }
    if (nodes == "") {
        nodes = 3 + below(18)
    }
    for (node = 0; node < nodes; node++) {
        degree[node] = 0
    }
    for (node = 1; node < nodes; node++) {
        add_senders(node)
    }
    visits[0] = 1
    print "node,law,mean,servers,buffer,to,probability"
    for (node = 0; node < nodes; node++) {
        print_node(node)
    }
}
