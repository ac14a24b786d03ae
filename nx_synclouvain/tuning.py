"""The numbers that steer a search's result or effort, each with its reason.

What differs between presets is in `core/multilevel/presets.py`. Work is counted in entries, of
which an undirected edge has two. Sizes that only suit a cache or a thread stand beside their code,
since no result depends on them.
"""

# Assign, Split and Switch

# Where local moving follows, Assign keeps a pointer whose edge has so many times the mean weight of
# its node's edges, or this share of the node's strength, as one of four equal edges has.
STANDS_OUT = 2
LARGE_SHARE = 0.24
DROP_ONE_IN = 8  # Some of the latter are dropped, or a long chain would become a single tree.
ASK_ONE_IN = 16  # Where local moving follows, Switch asks only one node in so many.
SINGLE_CUT_PASSES = 16  # One cut a pass is quadratic on a star, so later passes make many.
TAIL_BUDGET = 32  # One round may read the rows so often to weigh tails. Deep trees would take more.

# The rounds of a level that runs to its steady state

FREE_ROUNDS = 8  # Most of a level is settled by then.
BLIND_ROUNDS = 6  # Each about halves the nodes that running totals have held back.
BUSY = 0.02  # If this share of the nodes that were asked has switched, many more rounds follow.
# After so many rounds, a node mostly switches because a community's volume has changed, and not
# because a neighbour has moved. So all nodes are asked.
USUAL_ROUNDS = 200
# If fewer nodes than this share still switch by then, boundaries are creeping along a chain, a node
# a round. The level ends, and the next one moves whole stretches.
CREEPING = 0.01
MAX_ROUNDS = 2000  # This is the last resort, at p = 1. A lower p gets more rounds,
MOST_SLOWDOWN = 10  # but at most so many times more.

# Sweeps of local moving

MAX_SWEEPS = 32  # Nodes that move at the same time could swap for ever.
BLOCK_WORK = 4000  # A block's nodes see each other's moves. Smaller blocks cost more to publish.
ONE_BLOCK_WORK = 60_000  # Less work than this does not repay waves.
MOST_WAVES = 8  # A wave sees the moves of those before it, but all threads wait for its end.
FEWEST_STRETCHES = 4  # A wave has at least so many blocks for the threads to share.
SEQUENTIAL_BLOCK_WORK = 4_000_000  # Dask fetches so many entries at a time.
RUN_WORK = 1000  # Successive rows with so much work are shuffled as one, to be read sooner,
FEWEST_RUNS = 2048  # as long as that leaves so many runs.
MANY_MOVES = 0.25  # Once this share of the nodes has moved, asking all is cheaper than choosing.
CONTENDED = 0.25  # If limits refuse a larger share of the moves, waves get nowhere.
TRIAL_ENTRIES = 100  # The quick test for "stay" may waste so many entries before it is given up.
LARGE_LAYER = 1000  # A layer of so many nodes fills most blocks by itself.

# Moving nodes until none would gain

FEW_PASSES = 4  # Ordinary graphs converge within so many. Others take a shortcut that often.
# A node is on a boundary if moving this share of a mean community's volume could tip it.
BOUNDARY_SHARE = 0.25
MOST_LOSING_TURNS = 6  # Under a signed null model connecting can lose, and go round in a circle.

# Levels and operators

# A level must make this share of the merges that are left. Others, as in a clique, would pile up.
LEAST_PROGRESS = 0.1
HARDLY_SMALLER = 0.7  # A level that keeps this share of its nodes is not worth its memory.
SHUFFLE_WINDOW = 64  # Refinement shuffles so many nodes, so rows are still read nearly in order.
REFINING_SWEEPS = 2  # These stand in for Leiden's merges. After one, many pieces are still pairs.
MOST_REPEATS = 8  # An operator is repeated while it gains, but at most so often.
MERGED_GROUPS = 6  # A merge mutation leaves so many, so a node has several edges into each.
FEWEST_TO_SPLIT = 100  # In a community of fewer nodes, pieces are too large to merge at random.
WORTH_SPLITTING = 0.01  # Where groups are hard to find, splits try for this share of the quality.
# Bridges are heavy if, in a sample of pointers, the share inside communities is under this factor
# times that of the weight. In an unweighted graph the two shares are about equal.
SAMPLED_POINTERS = 200
CLEARLY_FEWER = 0.75
HUB = 0.25  # A hub has this share of the mean strength at an edge's end.

# Warm starts

CLEARLY = 0.004  # A smaller share of the quality is no reason to upset communities that stand.
LENIENT = 0.5  # A cut in the start must gain even at this factor on the resolution.
# Fewer merges than these wait until single nodes have moved, which keeps more of the start.
MANY_MERGES = 100

# A number of communities

MOST_PROBES = 24  # No resolution may give the number, so the search for one must end.
SHORTEST_STEP = 2  # Until it has passed the number, a probe changes the resolution by a factor
LONGEST_STEP = 16  # between these two.
LEAST_NARROWING = 0.25  # From then on it cuts at least this share off the bracket.
CLOSE_FACTOR = 1.03  # Resolutions within this factor differ less than two seeds do.
LAST_CANDIDATES = 3  # Of the partitions with enough communities, so many of the last are merged.
SMALL_COUNT = 10  # So few communities are better compared at the resolution that the user gave.
GREEDY_NODES = 500  # Up to this size, greedy merges from single nodes are one more candidate.
MERGE_ONE_IN = 4  # Of the merges that are left, one in so many is made before all are priced again.
ONE_BY_ONE = 500  # For the last so many merges, it is affordable to price again after each.
# A community is negligible if it has under this share of the weight that an equal part would have.
NEGLIGIBLE_WEIGHT = 0.01
NEGLIGIBLE_NODES = 0.25  # Together, such communities must have under this share of the nodes.

# A least size

PEELING_ROUNDS = 8  # Each joins the leaves to their neighbours, and reads the whole graph.
FURTHER_ATTEMPTS_WORK = 100_000  # Further attempts are made on so many entries in all,
MOST_FURTHER_ATTEMPTS = 6  # and there are at most so many.
MOST_REPAIR_ROUNDS = 300  # Only a tight limit or count takes more than a few.
MOST_STALLED = 30  # An attempt is given up after so many rounds in a row that come no nearer.
NOISE_A_ROUND = 0.05  # Later rounds and attempts choose more at random, to get out of dead ends.

# Picking a resolution

STEPS_A_DOUBLING = 2  # Longer steps pass over the groups of sparse graphs.
MOST_STEPS = 64  # No walk goes further from the neutral resolution.
SMALL_COMPONENT = 0.1  # One with under this share of the largest one's nodes has no say.
SMALLEST_COMPONENT = 4  # Nor has one that is too small to hold two groups.
UNDIVIDED = 0.8  # With this share of the pairs together, the graph has not begun to divide.
# Nothing persists if no score reaches this share of the highest modularity, as in random graphs.
LEAST_PERSISTENCE = 0.5
FEWEST_MEMBERS = 2.5  # A profile ends where communities are smaller in the mean, and of no use.
FEWEST_POINTS = 12  # A narrower profile gets points between the steps.

# Consensus and batches

# An edge that no run keeps inside a community still has this share of its weight, so a node on
# which the runs disagree keeps its neighbours, as a least size or a count may need.
LEAST_SHARE = 0.05
MOST_MEMBER_SIZE = 10_000  # A graph with more nodes and edges is worth a search of its own.
MOST_UNION_SIZE = 300_000  # A union ends at so many nodes and edges, which bounds the memory.

# Overlapping communities

WIDENING_ROUNDS = 2  # New members bring evidence for their neighbours. More rounds add little.
LEAST_EVIDENCE = 4.0  # This is the logarithm of a likelihood ratio, so odds of about 50 to 1.
LEAST_TIE = 0.4  # Beyond chance, a tie must have this share of the weight of the node's strongest.

# Trackers and layers

# A tracker searches its whole graph again once this share of the edges or of their weight has
# changed, or once the weight inside communities has fallen by the second share.
MOST_CHANGE = 0.1
MOST_LOSS = 0.015
MOST_TOUCHES = 1.0  # A community is divided anew once its nodes were touched so often in the mean.
MOST_RENAMINGS = 100  # Each gains, so only a coupling that is lost in rounding could go on.
