from setpack.experiment.jobs import run_job
from setpack.experiment.stages.tabulate import write_tables

run_job(write_tables)
