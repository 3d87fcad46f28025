#!/usr/bin/env bash
# Starts a one-node Slurm on loopback, runs a small suite through profiles/slurm, and stops what it started.
#
#   scripts/one_node_slurm.sh [PROJECT]
#
# PROJECT is a folder with a config.yaml; without one, a small suite runs in a temporary folder.
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge. PYTHON is the interpreter that has setpack.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-$repository/.venv/bin/python}
# Jobs do not inherit SLURM_CONF, so the file has to be in Slurm's default place.
conf=/etc/slurm/slurm.conf
PATH=$PATH:/usr/sbin

refuse() {
    echo "one_node_slurm: $1" >&2
    exit 2
}

[[ -z ${SLURM_CONF:-} ]] || refuse "SLURM_CONF is set, and an existing Slurm configuration is left alone"
for existing in "$conf" /run/slurm/conf/slurm.conf /etc/slurm-llnl/slurm.conf; do
    [[ ! -e $existing && ! -L $existing ]] || refuse "$existing exists, and an existing Slurm configuration is left alone"
done
[[ $EUID == 0 ]] || refuse "it needs root"
for program in slurmctld slurmd sbatch munged; do
    command -v "$program" > /dev/null || refuse "$program is missing: apt-get install slurmctld slurmd slurm-client munge"
done
[[ $# == 0 || -f $1/config.yaml ]] || refuse "$1 has no config.yaml"

state=$(mktemp -d)
chmod 755 "$state"
daemons=()
wrote_conf=false

# Polls a command for up to half a minute.
eventually() {
    for _ in {1..150}; do
        "$@" && return
        sleep 0.2
    done
    return 1
}
queue_is_empty() { [[ -z $(squeue --noheader 2> /dev/null) ]]; }
node_is_idle() { [[ $(sinfo --noheader --format %t 2> /dev/null) == idle ]]; }

stop() {
    set +e
    if $wrote_conf && scancel --partition main 2> /dev/null; then eventually queue_is_empty; fi
    for daemon in "${daemons[@]}"; do
        kill "$daemon" 2> /dev/null
        wait "$daemon"
    done
    if $wrote_conf; then rm -f "$conf"; fi
    rm -rf "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM HUP

start() {
    "$@" >> "$state/daemons.log" 2>&1 &
    daemons=($! "${daemons[@]}")
}

read -r controller_port node_port < <("$python" -c '
import socket
print(*(server.getsockname()[1] for server in [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]))')
node=$(hostname -s)
mkdir "$state/controller" "$state/node"
cat > "$state/slurm.conf" << CONF
ClusterName=setpack
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MinJobAge=600
NodeName=$node NodeAddr=127.0.0.1 CPUs=4 RealMemory=32000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
(set -o noclobber && cat "$state/slurm.conf" > "$conf")
wrote_conf=true

(umask 077 && head -c 128 /dev/urandom > "$state/munge.key")
start munged --foreground --socket "$state/munge.socket" --key-file "$state/munge.key" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed"
eventually test -S "$state/munge.socket" && start slurmctld -D && start slurmd -D
if ! eventually node_is_idle; then
    cat "$state/daemons.log" >&2
    echo "one_node_slurm: Slurm did not start" >&2
    exit 1
fi

project=${1:-$state/project}
if [[ $# == 0 ]]; then
    mkdir "$project"
    echo "{suite: none, instances: [toy2, energy], methods: [highs, scip]}" > "$project/config.yaml"
fi
cd "$project"
"$python" -m setpack run --profile "$repository/profiles/slurm" --slurm-no-account --slurm-status-command squeue \
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 2
echo "Slurm ran these jobs:"
squeue --states all --format '%i %T %C %m %l'
cut -d, -f1-7 reports/results.csv
