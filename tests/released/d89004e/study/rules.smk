rule count_rows:
    input:
        "reports/results.csv",
    output:
        "reports/count.txt",
    shell:
        "wc -l < {input} > {output}"
