# setpack's settings. Any key can also be given for one run: --config suite=emse time_limit=10 methods=auto,highs
format_version: 1

# One of `suites` below, or `none` to solve only `instances`.
suite: paper

# Solved as well as the suite: your own files, by path or glob, and built-in or public instances, by name.
instances: []
#  - bids/*.csv
#  - path: offers.csv
#    options: {decimal: ","}
#  - path: quotes.csv
#    options: {buy: true, items: lanes.csv, rules: rules.yaml}

# Seconds and threads for each solve. Every method runs once with each seed.
time_limit: 30
threads: 1
seeds: [0]  # a list, or a range such as 0-9

# Megabytes for each solve, with every process that it starts.
memory_limit: null

# A label, then its settings. A label that is a built-in method's name needs none.
methods:
  lp:
  lagrangian:
  branch-and-bound:
  branch-and-cut:
  most-violated-cuts:
    method: branch-and-cut
    options: {cuts: most-violated}
  highs:
  scip:
  cbc:
  gurobi:  # left out unless gurobipy is installed
  bitset:
  local-search:
    time_limit: 2  # it proves little, so it uses all the time it gets
  auto:
  # A label for each combination of options:
  # few-cuts:
  #   method: branch-and-cut
  #   options: {cuts: top-k}
  #   sweep: {k: [1, 10, 100]}
  # One hard auction as many jobs, each with the time limit. Every run goes on from the last, until there is a proof:
  # divided:
  #   method: auto
  #   pieces: 32
  # Your own solver, as a Python function or as any command:
  # my-function:
  #   function: my_solver.py:solve
  # my-program:
  #   command: [./my_solver, "{instance}", "{time_limit}", "{seed}"]
  #   any_auction: true  # it also takes tenders, rates and award rules

# Listing an instance's maximal cliques stops at this many.
clique_limit: 200000

# Public files: a folder to look in before any download (or SETPACK_MIRROR), whether to stay off the network
# (or SETPACK_OFFLINE=1), and whether a file that cannot be had fails the run.
mirror: null
offline: false
strict: false

suites:
  # The seven instances of Oliveira, Costa and Monteiro's paper, and a few generated ones.
  paper:
    - toy2
    - energy
    - pb_100rnd0100
    - pb_100rnd0200
    - pb_100rnd0500
    - pbp_100-50_dens0.100000
    - pbp_50-50_dens0.200000
    - generate: {items: 50, bids: 60, density: [0.05, 0.1, 0.2], seeds: [1]}
  emse:
    - dataset: emse
  pbp:
    - generate: {items: [50, 100], bids: [50, 100, 200, 400], density: [0.02, 0.05, 0.1, 0.2], seeds: [1]}
  auctions:
    - dataset: lau-goh
    - dataset: cats
    - dataset: sandholm
  graphs:
    - dataset: graphs
  # Set covering and set partitioning, which are tenders: the lowest cost wins.
  tenders:
    - dataset: covering
    - dataset: partitioning
  cats:
    - generate: {kind: [paths, regions, arbitrary, matching, scheduling, L2, L3, L4, L6, L7], items: 256, bids: 1000}
  freight:
    - generate: {kind: freight, items: [50, 200], bids: [500, 2000], seeds: [1]}
  # Rate cards, on which lanes are split among carriers: with no terms, and with rules, discounts or price breaks.
  sourcing:
    - generate:
        kind: [sourcing-open, sourcing-rules, sourcing-discounts, sourcing-breaks]
        items: [40, 200, 2000]
        seeds: [1]
