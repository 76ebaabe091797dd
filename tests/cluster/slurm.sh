#!/usr/bin/env bash
# Runs the job-array script on a real one-node Slurm, kills a task with SIGKILL, requeues it, and
# compares the tiles with those of a single run; then it builds a pyramid. `./run test-cluster`
# starts this as root in namespaces of its own, so nothing outside sees the daemons, and they end
# with it.
set -euo pipefail

bin=$1
script=$(cd "$(dirname "$0")/../.." && pwd)/data/slurm/hoogte-array.sbatch
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"

fail() {
    tail -n 20 ./*.log ./*.out >&2 || true
    echo "FAILED: $*" >&2
    exit 1
}

# await WHAT COMMAND...
await() {
    local what=$1
    shift
    for _ in $(seq 2400); do
        "$@" && return
        sleep 0.05
    done
    fail "timed out waiting for $what"
}

# Slurm wants an address other than loopback to exist; it is never spoken to.
ip link set lo up
ip link add hoogte0 type veth peer name hoogte1
ip address add 192.0.2.1/24 dev hoogte0
ip link set hoogte0 up
ip link set hoogte1 up

head -c 128 /dev/urandom >munge.key
chmod 600 munge.key
munged --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --log-file="$work/munge.log" --seed-file="$work/munge.seed"

node=$(hostname -s)
mkdir state spool
echo CgroupPlugin=cgroup/v1 >cgroup.conf
cat >slurm.conf <<END
ClusterName=hoogte
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=$node Default=YES State=UP
END
# Task 0's first attempt dies once it has written a tile, however fast or slow it is.
cat >prep <<'END'
#!/usr/bin/env bash
[[ $SLURM_ARRAY_TASK_ID == 0 && -z ${SLURM_RESTART_COUNT:-} ]] || exec "$REAL_PREP" "$@"
read -r _ < <(exec "$REAL_PREP" "$@")
kill -KILL $!
exit 1
END
chmod +x prep
export SLURM_CONF=$work/slurm.conf HOOGTE_PREP=$work/prep REAL_PREP=$bin/hoogte-prep
slurmctld
slurmd

is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
is_drained() { [[ -z $(squeue --noheader) ]]; }
has_failed() { [[ $(scontrol show job "${job}_0") == *JobState=FAILED* ]]; }
await "the node" is_idle

"$bin/hoogte-town" tiles --size 3000
options=(tiles --tile 513 --overlap 1 --range "-5,160" --mask --json)
"$bin/hoogte-prep" "${options[@]}" --quiet -o 'whole/{x}_{y}.png' >/dev/null

job=$(sbatch --parsable --array=0-2 --cpus-per-task=1 "$script" "${options[@]}" -o 'array/{x}_{y}.png')
await "task 0 to fail" has_failed
scontrol requeue "${job}_0"
scontrol update JobId="${job}_0" StartTime=now
await "the array to finish" is_drained

skipped=$(grep -c '"skipped"' "slurm-${job}_0.out") || fail "the requeued task redid everything"
diff -r whole array || fail "the shards differ from one run"
echo "The requeued task skipped $skipped finished tiles; all files equal those of one run."

export HOOGTE_PREP=$REAL_PREP
pyramid=(tiles --resolution 1 --pyramid --quiet)
"$bin/hoogte-prep" "${pyramid[@]}" -o one-pyramid
job=$(sbatch --parsable --array=0-2 --cpus-per-task=1 "$script" "${pyramid[@]}" -o pyramid)
sbatch --quiet --dependency="afterok:$job" "$script" "${pyramid[@]}" -o pyramid
await "the pyramid to finish" is_drained
diff -r one-pyramid pyramid || fail "the pyramid from shards differs from one run"
echo "The pyramid from three shards and a last step equals that of one run."
echo "2 passed, 0 failed"
