#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Usage: lab.sh [PROTOCOL]...
# What the lab costs in User-Mode Linux: its speed against real time on one core,
# and the host's memory that it takes for 128 radios.
set -euo pipefail

result=$(mktemp)
trap 'rm -f "$result"' EXIT
core=$(taskset -c -p $$ | grep -o '[0-9]*$')
TIMEFORMAT='%U %S'

speed() {
	local cpu

	cpu=$({ time taskset -c "$core" maras-lab run faults --protocol "$1" --quiet \
		--output "$result" 2>&3; } 3>&2 2>&1)
	jq -r '"\(.time.end_s) \(.time.wall_s) \(.medium.frames)"' "$result" |
		awk -v name="$1" -v cpu="$cpu" '{
			split(cpu, used, " ")
			printf "%-16s %8.0f %8.1f %8.1f %8d %8.1f\n", name, $1, $2,
				used[1] + used[2], $3, $1 / $2 }'
}

# In kB: the part of the guest's memory, a file, that has ever been touched, and
# what its host processes and their page tables add.
footprint() {
	local guest

	guest=$(pgrep -P "$1" -f 'time-travel=') || return 0
	{
		find "/proc/$guest/fd" -lname '* (deleted)' -exec stat -L -c 'File: %b' {} +
		pgrep -s "$guest" | sed 's|.*|/proc/&/status|' | xargs cat "/proc/$1/status"
	} 2>/dev/null | awk '/^File:/ { sum += $2 / 2 } /^(RssAnon|VmPTE):/ { sum += $2 }
		END { printf "%d\n", sum }' || :
}

memory() {
	local peak=0 now

	maras-lab run still --protocol "$1" --set nodes.count=128 --set scenario.settle=20 \
		--set scenario.duration=20 --quiet --output "$result" &
	while kill -0 $! 2>/dev/null; do
		now=$(footprint $!)
		peak=$((${now:-0} > peak ? ${now:-0} : peak))
		sleep 0.2
	done
	wait $!
	echo "$1 on a grid of $(jq '.topology.nodes | length' "$result") radios for 40 s:" \
		"at most $((peak / 1024)) MB, $(jq '.total.delivered_percent' "$result")% delivered"
}

(($#)) || set -- maras maras-paper aodv babeld batman-adv 802.11s
maras-lab guest --place uml true
echo "faults, 25 radios, one core, with the guest's boot:"
printf '%-16s %8s %8s %8s %8s %8s\n' protocol "lab s" "real s" "CPU s" frames "x real"
for protocol; do
	speed "$protocol"
done
memory "$1"
