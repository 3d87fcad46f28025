# Slurm: add `--profile profiles/slurm`. See docs/clusters.md.
executor: slurm
jobs: 100
# The most processors that one cluster job asks for. Keep it at or above `threads` in config.yaml.
cores: 4
local-cores: 2
# Each retry asks for more memory and time.
retries: 2
latency-wait: 60
# How many short jobs share one cluster job.
group-components:
  prepare: 16
  short: 32

# default-resources:
#   slurm_partition: short
#   slurm_account: my-account

# On a cluster without accounting:
# slurm-no-account: true
# slurm-status-command: squeue
