# Any batch system: keep one pair of commands, and add `--profile profiles/cluster`. See docs/clusters.md.
executor: cluster-generic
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

# PBS
cluster-generic-submit-cmd: >-
  qsub -V -j oe -o logs/ -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel

# SGE, where memory is counted per slot
# cluster-generic-submit-cmd: >-
#   qsub -terse -V -cwd -j y -o logs/ -pe smp {threads}
#   -l h_vmem=$(({resources.mem_mb} / {threads}))M,h_rt=$(({resources.runtime} * 60))
# cluster-generic-cancel-cmd: qdel

# LSF
# cluster-generic-submit-cmd: >-
#   sh -c 'bsub -o logs/lsf-%J.log -n {threads} -R "span[hosts=1]" -M {resources.mem_mb}MB -W {resources.runtime} "$0"
#   | tr -dc 0-9'
# cluster-generic-cancel-cmd: bkill
