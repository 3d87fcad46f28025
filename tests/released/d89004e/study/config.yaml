suite: none
instances:
  - toy2
  - path: bids.csv
    options: {decimal: ",", xor: bidder, reserves: reserves.csv}
time_limit: 5
methods:
  highs:
  first:
    function: first.py:solve
