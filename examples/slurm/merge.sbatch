#!/bin/bash
# Joins the shards of a sweep. Arguments: SCENARIO FOLDER.
#SBATCH --job-name=trimtab-merge
#SBATCH --time=00:10:00

exec trimtab merge "$1" "$2"/shard-*.csv --csv "$2/trials.csv" --report "$2/report.html"
