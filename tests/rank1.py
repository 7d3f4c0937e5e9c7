from itertools import pairwise


def rank1_coefficient(cut, path):
    """From the definition: round down on each stretch that the memory holds together."""
    weights = dict(zip(cut.members, cut.numerators, strict=True))
    if sum(weights.get(vertex, 0) for vertex in path) < cut.denominator:
        return 0
    inside = {*cut.members, *cut.memory_vertices}
    arcs = cut.memory_arcs
    sums = [0]
    for tail, head in pairwise((0, *path)):
        if not (
            (tail in inside and head in inside) or (tail, head) in arcs or (head, tail) in arcs
        ):
            sums.append(0)
        sums[-1] += weights.get(head, 0)
    return sum(total // cut.denominator for total in sums)
