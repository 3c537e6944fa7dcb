#!/bin/bash
# One shard of a sweep. Arguments: SCENARIO SHARDS FOLDER. To repeat shard 3 alone: sbatch --array=3 shard.sbatch ...
#SBATCH --job-name=trimtab-sweep
#SBATCH --time=01:00:00

# Slurm sends SIGTERM at the time limit, on which trimtab writes the trials that it has finished.
exec trimtab sweep "$1" --shard "$SLURM_ARRAY_TASK_ID/$2" --threads "${SLURM_CPUS_PER_TASK:-1}" --csv "$3/shard-$SLURM_ARRAY_TASK_ID.csv"
