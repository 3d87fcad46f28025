# Snakemake applies this to every run, on top of any --profile. So it holds nothing that a cluster may need to set.

# A progress bar and a summary. Snakemake's own messages go to .snakemake/log/, and to the console with -p or --verbose.
logger: [setpack]
# Each job says what it does, and `setpack status` says why.
quiet: [reason]
# setpack locks the project itself. Snakemake's lock outlives a run that is killed.
nolock: true
# Jobs write their files in one step, so a file that a killed run left is whole.
ignore-incomplete: true
keep-going: true
show-failed-logs: true
# The default scheduler solves a MIP each time a job ends.
scheduler: greedy
# Any scheduler works out the resources of every waiting job each time, unless it is shown only some.
scheduler-subsample: 16
