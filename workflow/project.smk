# With this file `snakemake` works here as `setpack run` does. Put your own rules in rules.smk, which both include.
import setpack


include: setpack.snakefile()


rule study:
    input:
        rules.all.input,
