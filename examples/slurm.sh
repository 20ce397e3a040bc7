#!/bin/sh
# Solves FILE on a Slurm cluster: slurm.sh FILE DIR [PARTS [SECONDS]]. All nodes must share DIR.
# A part that is not done after SECONDS is split in four, up to five times, since some never
# get easier. Exits as `probant join` does.
set -eu
file=$1 dir=$2 count=${3:-16} seconds=${4:-3600}

parts=$(probant split "$file" --into "$dir" --parts "$count")
for round in 0 1 2 3 4 5; do
    # Slurm requeues a task that is preempted or loses its node; a killed worker requeues itself.
    job=$(sbatch --parsable --wait --requeue --array="$(echo $parts | tr ' ' ,)" \
        --open-mode=append --output="$dir/%a.log" /dev/stdin "$dir" "$seconds" <<'EOF'
#!/bin/sh
probant work "$1" --part "$SLURM_ARRAY_TASK_ID" --timeout "$2"
code=$?
if [ $code -gt 128 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt 3 ]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
[ $code = 0 ] || [ $code = 4 ]
EOF
    ) || { echo "job ${job:-} failed; see $dir/*.log" >&2; break; }
    [ $round -lt 5 ] || break
    # This prints nothing for a part that is done, nor for any once there is a model.
    parts=$(for part in $parts; do probant split "$dir" --part "$part" --parts 4; done)
    [ -n "$parts" ] || break
done
exec probant join "$dir" --certificate "$dir/proof.cert"
