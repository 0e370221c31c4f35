#!/bin/sh
# Runs a command beside a Slurm of one node, which is on loopback and stops when the command ends.
# Usage: with-slurm.sh COMMAND [ARGUMENT...]
set -eu
PATH=$PATH:/usr/sbin
dir=$(mktemp -d)
daemons=
# shellcheck disable=SC2064,SC2086 # The folder is known now, and the list is meant to split.
trap "scancel --me 2>/dev/null || :; kill \$daemons 2>/dev/null || :; wait; rm -rf '$dir'" EXIT
trap 'exit 130' INT TERM

free_port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }
mkdir "$dir/state" "$dir/spool"
export SLURM_CONF="$dir/slurm.conf"
cat >"$SLURM_CONF" <<EOF
ClusterName=lcnb
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=test Nodes=localhost Default=YES State=UP
EOF
slurmctld -D >"$dir/slurmctld.log" 2>&1 &
daemons=$!
slurmd -D -N localhost >"$dir/slurmd.log" 2>&1 &
daemons="$daemons $!"

tries=0
until [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; do
	if [ $((tries += 1)) -gt 20 ]; then
		tail "$dir"/*.log >&2
		echo "Slurm did not start." >&2
		exit 1
	fi
	sleep 1
done
"$@"
