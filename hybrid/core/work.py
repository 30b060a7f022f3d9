"""Estimates of the work of steps that do not count their own.

A unit is roughly a nanosecond on the machine of the benchmarks. The figures are rounded timings of
each step: a constant for its Python and NumPy calls, and a term for each item or entry. They need
only be right within a small factor, since they decide shares and never results' validity. Changing
one changes seeded runs.
"""

TRIFLE = 1  # for a slice that did next to nothing, since 0 would mean idle
KERNEL_CALL = 10_000
LIGHT_KERNEL_CALL = 5_000
GREEDY_SETUP = 20_000
CLIQUE_RESTART = 30_000
NODE_BOOKKEEPING = 200_000  # of a dive or a branch


def matrix(size: int) -> int:
    """Select the rows and columns of a bit matrix."""
    return 30_000 + size * size // 2


def sorted_matrix(size: int) -> int:
    """Build a bit matrix, and put its items in order."""
    return 2 * matrix(size)


def first_matrix(size: int, neighbours: int) -> int:
    """Build it from the lists, and pack it first fit."""
    return 3 * matrix(size) + 4 * neighbours


def residual(size: int) -> int:
    return matrix(size) + 30_000


def weight_bounds(size: int) -> int:
    return 40_000 + 60 * size


def set_bound(memberships: int) -> int:
    return 100_000 + 100 * memberships


def flow_setup(cells: int) -> int:
    return 60_000 + cells // 4


def search_setup(size: int) -> int:
    return 50_000 + 60 * size


def colouring_setup(cells: int) -> int:
    return 50_000 + cells


def packer_setup(size: int) -> int:
    return 100_000 + 100 * size


def releasing(size: int) -> int:
    return 50_000 + 40 * size


def lifting(size: int) -> int:
    return 20_000 + 20 * size


def rounding_patterns(size: int) -> int:
    return 100 * size


def pricer_setup(size: int) -> int:
    return matrix(size) + 100_000


def pricing_setup(size: int, cells: int, reordered: bool) -> int:
    """Fill the knapsack table, after putting the matrix in order of price if that is needed."""
    return cells // 3 + (sorted_matrix(size) if reordered else 60_000)


def scanning(entries: int) -> int:
    return 40_000 + 2 * entries


def restricting_list(entries: int) -> int:
    return 20_000 + 10 * entries


def adding_columns(columns: int) -> int:
    return 300_000 + 40 * columns


def restricting_columns(entries: int) -> int:
    return 200_000 + 30 * entries


def simplex_iteration(rows: int, columns: int, entries: int) -> int:
    return int(4000 + 3 * entries + 25 * (entries / columns) * rows)


def simplex_run(columns: int, iterations: int, each: int) -> int:
    return 200_000 + 300 * columns + (iterations + 10) * each


def first_order_run(columns: int, entries: int, iterations: int) -> int:
    return 100_000 + iterations * (entries + 3 * columns)


def covering(covers: int, types: int) -> int:
    """Meet a cut with the cheapest types, in Python."""
    return covers * (6000 + 700 * types)


def scoring(size: int) -> int:
    """Find the loads of a packing, and the types of its bins."""
    return 300_000 + 60 * size


def drawing_fleets(cells: int) -> int:
    return 300_000 + 20 * cells


def classing(size: int) -> int:
    """Sort items into kinds or classes."""
    return 300_000 + 250 * size


def subgraph(size: int, neighbours: int) -> int:
    return 100_000 + 50 * size + 15 * neighbours


def class_matrix(classes: int, size: int) -> int:
    """A pass in NumPy over the matrix of classes, and one over the items."""
    return 50_000 + 3 * classes * classes + 20 * size


def counting_partners(size: int, classes: int) -> int:
    return 100_000 + 40 * size + 2 * classes * classes


def crown_round(size: int) -> int:
    return 100_000 + 60 * size


def subset_sums(items: int, room: int) -> int:
    return 5000 + items * (150 + room // 10)


def subset_step(bins: int) -> int:
    return 8000 + 2 * bins


def listed_node(entries: int) -> int:
    return 400_000 + 10 * entries


def dual_iteration(rows: int, columns: int) -> int:
    return 6000 + 130 * rows + 7 * columns


def annealing_tables(cells: int) -> int:
    """Find the links of some items, or fill the tables from them."""
    return 500_000 + 60 * cells


def selecting(cells: int) -> int:
    """Sort the items for a search of the choices."""
    return 200_000 + 20 * cells


def penalty(entries: int) -> int:
    """Score a plan's wishes."""
    return 100_000 + 30 * entries


def walking(size: int, entries: int) -> int:
    """A pass over lists of partners, with the arrays for its outcome."""
    return 50_000 + 30 * size + 5 * entries


def graph(pairs: int, memberships: int) -> int:
    """Merge an instance's items, and make the lists of its conflicts."""
    return 40 * pairs + 700 * memberships
