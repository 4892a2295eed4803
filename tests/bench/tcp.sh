#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Usage: tcp.sh [SEEDS]
# One TCP connection over three equal paths under "maras", against a static route
# along one of them. It runs in virtual time, so the host's load does not matter.
#
#         / 1 --- 4 \
#       0 - 2 --- 5 - 7
#         \ 3 --- 6 /
set -euo pipefail
. tests/module.sh

# route NODE DESTINATION NEXT_NODE
route() {
	local device=wlan0

	[[ $medium == links ]] || device=eth$3
	be_router "node$1"
	ip -n "node$1" route add "198.18.0.$(($2 + 1))" via "198.18.0.$(($3 + 1))" \
		dev "$device" onlink
}

if [[ ${1-} == inside ]]; then
	medium=$3
	if [[ $2 == none ]]; then
		route 0 7 1 && route 1 7 4 && route 4 7 7
		route 7 0 4 && route 4 0 1 && route 1 0 0
	fi
	ip netns exec node7 iperf3 --server --daemon
	sleep 15
	ip netns exec node0 iperf3 --client 198.18.0.8 --time 20 --json |
		jq -e '.end.sum_received.bits_per_second / 1000 | round'
	exit
fi

scenario=$(mktemp --suffix .ini)
trap 'rm -f "$scenario"' EXIT

# goodput PROTOCOL RADIO_MODEL SEED
goodput() {
	maras-lab shell --place uml --protocol "$1" --seed "$3" --set "radio.model=$2" \
		"$scenario" -- bash "$0" inside "$1" "$2" | tail -n 1
}

compare() {
	local seed

	for ((seed = 1; seed <= seeds; seed++)); do
		echo "$(goodput none "$2" "$seed") $(goodput maras "$2" "$seed")"
	done | awk -v name="$1" '
		NF != 2 || !($1 + 0) { exit 1 }
		{ static += $1; maras += $2; each = each sprintf(" %.2f", $2 / $1) }
		END { printf "%-8s %14.0f %14.0f %8.2f  %s\n", name, static / NR, maras / NR,
			maras / static, each }'
}

seeds=${1:-5}
printf '%-8s %14s %14s %8s   %s\n' "" "static, kbit/s" "maras, kbit/s" ratio "by seed"
printf '%s\n' '[scenario]' 'version = 1' '[positions]' {0..7}' = 0 0' '[links]' \
	'0 '{1,2,3} '1 4' '2 5' '3 6' {4,5,6}' 7' >"$scenario"
compare radio links
printf '%s\n' '[wires]' 'rate = 2M' 'queue = 30 kB' >>"$scenario"
compare wired none
