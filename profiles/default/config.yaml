# Snakemake applies this to every run, on top of any --profile. So it holds nothing that a cluster may need to set.

# Paths hold keys of the code and the settings, so an edit to a rule or a move to another environment redoes nothing.
rerun-triggers: [mtime, input]
# Up to this size, a file that is touched but not changed does not even rebuild the report.
max-checksum-file-size: 20MB
# Jobs write their files in one step, so a file that a killed run left is whole.
ignore-incomplete: true
keep-going: true
show-failed-logs: true
# Each job says what it does; the long lists of keyed paths add nothing.
quiet: [reason]
# The default scheduler solves a MIP each time a job ends.
scheduler: greedy
# Any scheduler works out the resources of every waiting job each time, unless it is shown only some.
scheduler-subsample: 16
