#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# timeout: 1800
# not on debug: its rates need virtual time
# A relay under floods, on the lab's radios. "make floods" does it at length, for
# each protocol.
#
#              node3 (floods)
#                |
#   node0 ---- node1 ---- node2
#                |
#              node4 (starts afterwards)
. tests/tap.sh
. tests/lab.sh

seconds=${MARAS_FLOOD_S:-10}
data_cap_kb=12288
kinds=${MARAS_FLOODS:-neighbours requests destinations garbage absent}

# start NODE PROTOCOL
start() {
	ip netns exec "node$1" prlimit --data=$((data_cap_kb * 1024)) \
		marasd --protocol "$2" wlan0 2>"$TEST_TMP/log$1" &
	daemons[$1]=$!
}

# flood PROTOCOL KIND
flood() {
	if [[ $2 != absent ]]; then
		on 3 tool-flood "$1" "$2" wlan0 250 "$seconds"
		return
	fi
	# Both to be relayed, and from a program on the relay itself.
	on 3 ip route replace 198.18.128.0/17 via 198.18.0.2
	on 3 tool-traffic send 198.18.128.1 $((100 * seconds)) 1000 10000 30000 &
	on 1 tool-traffic send 198.18.128.1 $((100 * seconds)) 1000 10000 30000 && wait $!
}

# Runs inside the network. Prints a line of figures, then the relay's log.
measure() {
	local protocol=$1 packets=$((20 * (seconds + 5))) daemons=() floods=()
	local kind node pid failures=0 joined_s

	for node in 0 1 2; do
		start "$node" "$protocol"
	done
	sleep 5
	on 2 tool-traffic receive 10 >"$TEST_TMP/arrived"
	on 0 tool-traffic send 198.18.0.3 "$packets" 100 50000 &
	floods+=($!)
	sleep 2
	for kind in $kinds; do
		flood "$protocol" "$kind" &
		floods+=($!)
	done
	sleep "$seconds"
	on 1 marasctl neighbours --json >"$TEST_TMP/neighbours"
	for pid in "${floods[@]}"; do
		wait "$pid" || failures=$((failures + 1))
	done

	start 4 "$protocol"
	SECONDS=0
	until on 4 ping -c 1 -W 1 198.18.0.3 >/dev/null 2>&1 || ((SECONDS > 100)); do
		sleep 0.5
	done
	joined_s=$SECONDS
	until [[ -s $TEST_TMP/arrived ]] || ((SECONDS > 200)); do
		sleep 5
	done
	echo "$failures $packets $(cut -d ' ' -f 1 "$TEST_TMP/arrived") $joined_s" \
		"$(jq '.neighbours | length' "$TEST_TMP/neighbours")" \
		"$(awk '/^VmHWM/ { print $2 }' "/proc/${daemons[1]}/status")" \
		"$(on 1 marasctl stats --json | jq '[.. | objects |
			.table_full, .rate_limited, .malformed, .drop_hold_full] | add')" \
		"$(cat "$TEST_TMP"/log* | wc -l)"
	cat "$TEST_TMP/log1"
}

if [[ ${1-} == inside ]]; then
	measure "$2"
	exit
fi

modprobe maras
for protocol in ${MARAS_FLOOD_PROTOCOLS:-maras}; do
	output=$(maras-lab shell --place host --protocol none tests/scenarios/flood.ini \
		-- bash "$0" inside "$protocol")
	read -r failures sent arrived joined_s neighbours peak_kb refused lines <<<"$output"
	echo "# $protocol: $arrived of $sent arrived, $neighbours neighbours, $peak_kb kB," \
		"$refused refused, $lines log lines, joined in $joined_s s"
	tail -n +2 <<<"$output" | sed 's/^/#   /'
	check "$protocol: the floods ran, and reached a limit" \
		test "$failures" = 0 -a "$refused" -gt 0
	check "$protocol: the flow keeps 99%" test "$arrived" -ge "$(((99 * sent + 99) / 100))"
	check "$protocol: the relay stays within its bounds" \
		test "$neighbours" -le 512 -a "$peak_kb" -lt "$data_cap_kb"
	check "$protocol: a new node joins afterwards" test "$joined_s" -le 75
	check "$protocol: the logs stay short" test "$lines" -le 20
done
finish
