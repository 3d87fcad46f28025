# Any batch system: keep one set of commands, and add `--profile profiles/cluster`. See docs/clusters.md.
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

# A submit command must print the job's id and nothing else, and must fail when the job is refused.
# Snakemake puts the job's script after it. Behind `batch_job submit` a job writes a heartbeat, so that `batch_job
# status` notices when the scheduler kills it. Until a job starts, `--queued` tells whether it is still waiting.

# PBS
cluster-generic-submit-cmd: >-
  mkdir -p logs &&
  "$SETPACK_PYTHON" -m setpack.batch_job submit
  qsub -V -j oe -o logs/ -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-status-cmd: >-
  "$SETPACK_PYTHON" -m setpack.batch_job status --queued qstat
cluster-generic-cancel-cmd: qdel

# SGE, where memory is counted per slot
# cluster-generic-submit-cmd: >-
#   mkdir -p logs &&
#   "$SETPACK_PYTHON" -m setpack.batch_job submit
#   qsub -terse -V -cwd -S /bin/sh -j y -o logs/ -pe smp {threads}
#   -l h_vmem=$((({resources.mem_mb} + {threads} - 1) / {threads}))M,h_rt=$(({resources.runtime} * 60))
# cluster-generic-status-cmd: >-
#   "$SETPACK_PYTHON" -m setpack.batch_job status --queued "qstat -j"
# cluster-generic-cancel-cmd: qdel

# LSF, which answers "Job <123> is submitted to queue <normal>."
# cluster-generic-submit-cmd: >-
#   mkdir -p logs &&
#   "$SETPACK_PYTHON" -m setpack.batch_job submit
#   sh -c 'answer=$(bsub -o logs/lsf-%J.log -n {threads} -R "span[hosts=1]"
#   -M {resources.mem_mb}MB -W {resources.runtime} "$0") &&
#   echo "$answer" | sed -n "s/^Job <\([0-9]*\)> is submitted.*/\1/p" | grep .'
# cluster-generic-status-cmd: >-
#   "$SETPACK_PYTHON" -m setpack.batch_job status --queued bjobs
# cluster-generic-cancel-cmd: bkill
