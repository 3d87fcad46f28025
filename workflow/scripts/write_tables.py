from setpack.experiment.stages.protocol import run_job
from setpack.experiment.stages.tabulate import write_tables

run_job(write_tables)
