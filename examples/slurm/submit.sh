#!/bin/bash
# Runs a sweep as a Slurm job array, one shard a task, and then merges the shards.
#
#   submit.sh SCENARIO SHARDS FOLDER [SBATCH OPTION...]
#
# Every node must see SCENARIO and FOLDER, and have trimtab on its PATH.
set -euo pipefail
[ $# -ge 3 ] || { echo "usage: $0 SCENARIO SHARDS FOLDER [SBATCH OPTION...]" >&2; exit 2; }
scenario=$1 shards=$2 folder=$3
shift 3
here=$(dirname "$0")

# A mistake in the scenario shows now, not after the wait in the queue.
trimtab check "$scenario" > /dev/null

# An earlier submission's shards would be merged with this one's, or replaced by them.
shopt -s nullglob
earlier=("$folder"/shard-*)
if [ ${#earlier[@]} -gt 0 ] || [ -e "$folder/submitted" ]; then
    echo "$folder holds an earlier submission. Give this one another folder, or remove that one first." >&2
    exit 2
fi
mkdir -p "$folder"

array=$(sbatch --parsable "$@" --array="0-$((shards - 1))" --output="$folder/shard-%a.log" "$here/shard.sbatch" "$scenario" "$shards" "$folder")
echo "$array" > "$folder/submitted"

# afterany: the merge runs even if a task died, and names the trials that are missing.
sbatch "$@" --dependency="afterany:${array%%;*}" --output="$folder/summary.txt" "$here/merge.sbatch" "$scenario" "$folder"
