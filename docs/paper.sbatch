#!/usr/bin/env bash
#SBATCH --array=0-11
#SBATCH --gres=gpu:1
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=48:00:00
#SBATCH --signal=B:TERM@300
# One job for each of the paper's twelve trainings. The argument is LoDoPaB-CT's folder.
# The cores prepare batches ahead; with fewer, the GPU waits for them.
exec elipps reproduce --profile paper --data "$1" --device cuda --threads "$SLURM_CPUS_PER_TASK" \
  --shard "$SLURM_ARRAY_TASK_ID/12" --out "shards/$SLURM_ARRAY_TASK_ID"
