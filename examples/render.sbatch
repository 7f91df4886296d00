#!/bin/bash
# One shard of `nearfar render` for each task of an array, which must count from 0 with no gaps:
#   sbatch --array=0-15 render.sbatch scan.ply --orbit 100000 --depth 'out/{name}.png'
#SBATCH --job-name=nearfar
#SBATCH --output=nearfar-%A-%a.log
#SBATCH --cpus-per-task=2
#SBATCH --requeue
set -euo pipefail

# The software device would otherwise start a thread for each core of the node.
export LP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-2} RAYON_NUM_THREADS=${SLURM_CPUS_PER_TASK:-2}
shard=${SLURM_ARRAY_TASK_ID:?submit this with --array}/$SLURM_ARRAY_TASK_COUNT
exec "${NEARFAR:-nearfar}" render "$@" --shard "$shard" --resume
