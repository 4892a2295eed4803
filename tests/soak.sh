# SPDX-License-Identifier: GPL-2.0-only
# For "make soak": daemons route on radios while relays, daemons, interfaces and
# allocations fail, round after round. The guest fails by itself if its kernel
# warns or leaks.
#
#                               2
#                             /   \
#   visitor === 0 ------- 1         4      Node N is 198.18.0.N+1 and fd00::N+1.
#                             \   /        The visitor comes and goes on a wire.
#                               3          Node 1 loses frames to 2 and 3 all along.
. tests/lab.sh
enter_lab '[nodes]' count=5 '[radio]' model=range 'range=1 m' rate=54M tries=2 \
	'[links]' '0 1' '1 2 = 85%' '1 3 = 85%' '2 4' '3 4'
. tests/tap.sh
. tests/module.sh

duration_s=$((${MARAS_SOAK_MINUTES:-30} * 60))
allowed_growth_kb=1024
failslab=/sys/kernel/debug/failslab
kinds=(ipv4 ipv6 flood tcp multicast4 multicast6)
RANDOM=${MARAS_SOAK_SEED:-1}
declare -A daemons=()
memory_kb=()
declare -A counted=() totals=()
failed_allocations=0 reloads=0 round=0

# Namespaces go by name here, since one of them is no node of the lab.
on() {
	ip netns exec "$@"
}

# At their usual pace, messages alone could take all the time of an emulated debug kernel.
case ${MARAS_SOAK_PROTOCOL:-maras} in
maras)
	flags=(--hello-min-ms 3000 --hello-active-ms 12000 --probe-interval-ms 3000)
	wanted=(salvaged resent)
	;;
flwmr)
	flags=(--protocol flwmr --salvage yes --request-period-ms 3000 --gather-ms 1500
		--probe-interval-ms 3000)
	wanted=(salvaged copied)
	;;
*)
	echo "the soak runs maras or flwmr" >&2
	exit 2
	;;
esac

# start_daemon NAMESPACE [INTERFACE]
start_daemon() {
	local interfaces=("${2:-wlan0}")

	[[ $1 != node0 ]] || interfaces+=(wire)
	ip netns exec "$1" marasd --wait yes --hold-ms 10000 "${flags[@]}" \
		"${interfaces[@]}" 2>>"$TEST_TMP/$1.log" &
	daemons[$1]=$!
}

# Fails unless it was this signal that ended the daemon.
kill_daemon() {
	kill -KILL "${daemons[$1]}"
	wait "${daemons[$1]}" 2>/dev/null
	(($? == 128 + 9)) && return
	tail -n 5 "$TEST_TMP/$1.log"
	false
}

restart_daemon() {
	local status=0

	kill_daemon "$1" || status=1
	start_daemon "$1"
	return "$status"
}

# add_addresses NAMESPACE INTERFACE NUMBER
add_addresses() {
	ip -n "$1" -batch - <<-END
		address replace 198.18.0.$3/16 dev $2
		address replace fd00::$3/64 dev $2 nodad
		link set $2 up
	END
}

# reaches NAMESPACE: an emulated debug kernel is busy throughout, and can lag by a minute.
reaches() {
	within 300 on "$1" ping -c 1 -W 10 198.18.0.5 && within 300 on "$1" ping -c 1 -W 10 fd00::5
}

# trickle BYTES SECONDS: writes that much that often, without a process for each.
trickle() {
	while printf '%*s' "$1" ''; do
		read -r -t "$2" <>"$TEST_TMP/never"
	done
}

# Thin, so that it can go on all along: an emulated debug kernel takes milliseconds for each frame.
start_traffic() {
	local to

	mkfifo "$TEST_TMP/never"
	on node4 nft -f - <<-END
		table inet arrivals {
			$(printf 'counter %s_in {}\n' "${kinds[@]}")
			chain input {
				type filter hook input priority filter
				ip saddr 198.18.0.1 icmp type echo-request ip daddr 198.18.0.5 counter name ipv4_in
				ip6 saddr fd00::1 icmpv6 type echo-request ip6 daddr fd00::5 counter name ipv6_in
				udp dport 4000 counter name flood_in drop
				tcp dport 4000 counter name tcp_in
				ip daddr 239.1.2.3 counter name multicast4_in
				ip6 daddr ff05::123 counter name multicast6_in
			}
		}
	END
	on node4 socat -u TCP-LISTEN:4000,fork OPEN:/dev/null &
	on node4 socat -u UDP4-RECV:4001,ip-add-membership=239.1.2.3:wlan0 OPEN:/dev/null &
	on node4 socat -u 'UDP6-RECV:4002,ipv6-join-group=[ff05::123]:wlan0' OPEN:/dev/null &
	for to in 198.18.0.5 fd00::5; do
		on node0 ping -q -i 2 $to &
		on node0 ping -q -i 20 -s 2000 $to &
		on node0 ping -q -i 5 -Q 0x60 $to &
		on node0 ping -q -i 30 -Q 0x60 -s 2000 $to &
	done
	on node0 ping -q -i 30 198.18.0.99 &
	for to in UDP4-DATAGRAM:239.1.2.3:4001 'UDP6-DATAGRAM:[ff05::123]:4002' \
		TCP:198.18.0.5:4000; do
		while sleep 5; do
			trickle 1000 5 | on node0 socat -u - "$to,so-bindtodevice=wlan0"
		done &
	done
} &>/dev/null

arrivals() {
	on node4 nft list counter inet arrivals "$1_in" | awk '$1 == "packets" { print $2 }'
}

# Whichever relay is in use, it dies with full queues on their way to it. Each
# sender goes as fast as its socket lets it.
fail_relays() {
	local relay to senders=()

	for to in 198.18.0.5 fd00::5; do
		ip netns exec node0 tool-traffic send "$to" 1000000 1200 0 2>/dev/null &
		senders+=($!)
	done
	for relay in node2 node3; do
		maras-lab fail "$relay"
		sleep 5
		maras-lab restore "$relay"
		sleep 3
	done
	kill "${senders[@]}" 2>/dev/null
	wait "${senders[@]}" 2>/dev/null
	true
}

kill_daemons() {
	restart_daemon "node$((RANDOM % 5))" && restart_daemon "node$((RANDOM % 5))"
}

# The next daemon replaces them once more.
replace_tables() {
	kill_daemon node1 && on node1 tool-fuzz-netlink wlan0 "$RANDOM" 5 >/dev/null &&
		start_daemon node1
}

delete_radio_interface() {
	local number=$((1 + RANDOM % 3)) node phy

	node=node$number
	phy=$(on "$node" cat /sys/class/net/wlan0/phy80211/name)
	on "$node" iw dev wlan0 del &&
		on "$node" iw phy "$phy" interface add wlan0 type ibss \
			addr "02:00:00:00:00:0$((number + 1))" &&
		add_addresses "$node" wlan0 $((number + 1)) &&
		on "$node" iw dev wlan0 ibss join maras-lab 2412 fixed-freq 02:4d:41:52:41:53 \
			beacon-interval $((9900 + number))
}

wire_is_gone() {
	! ip -n node0 link show wire
}

# The namespace goes with routes in its tables and packets on their way to it.
delete_namespace() {
	local status=0 sender

	ip netns add visitor
	ip -n node0 link add wire type veth peer wire netns visitor
	add_addresses node0 wire 1
	add_addresses visitor wire 9
	start_daemon visitor wire
	ip netns exec node4 ping -q -i 2 198.18.0.9 &
	sender=$!
	reaches visitor || status=1
	kill_daemon visitor || status=1
	ip netns delete visitor
	await wire_is_gone || status=1
	kill "$sender"
	return "$status"
}

# Only allocations with the module among their callers fail.
fail_allocations() {
	local text status=0

	mapfile -t text < <(grep -i ' t .*\[maras\]' /proc/kallsyms | cut -d ' ' -f 1 | sort)
	echo "0x${text[0]}" >"$failslab"/require-start
	echo "0x${text[-1]}" >"$failslab"/require-end
	echo 32 >"$failslab"/stacktrace-depth
	echo 0 >"$failslab"/verbose
	echo N >"$failslab"/ignore-gfp-wait
	echo 1000000 >"$failslab"/times
	echo 20 >"$failslab"/probability
	sleep 4
	kill_daemon node1 && on node1 tool-fuzz-netlink wlan0 "$RANDOM" 5 >/dev/null || status=1
	echo 0 >"$failslab"/probability
	start_daemon node1
	failed_allocations=$((failed_allocations + 1000000 - $(<"$failslab"/times)))
	return "$status"
}

# The daemons stay, and must find the new module by themselves.
reload_module() {
	await rmmod maras && modprobe maras && reloads=$((reloads + 1))
}

# Shrinking a cache also takes its freed objects out of KASAN's quarantine.
measure_memory() {
	local cache

	echo 2 >/proc/sys/vm/drop_caches
	for cache in /sys/kernel/slab/*/shrink; do
		echo 1 >"$cache"
	done
	memory_kb+=("$(awk '
		FILENAME ~ /slabinfo/ { kb += $2 * $4 / 1024 }
		/^(VmallocUsed|Percpu):/ { kb += $2 }
		END { print int(kb) }' /proc/slabinfo /proc/meminfo)")
}

# A new daemon starts the counter again, so this misses some.
add_up() {
	local count

	count=$(tool-steer node1 counter "$1")
	totals[$1]=$((totals[$1] + (count < counted[$1] ? count : count - counted[$1])))
	counted[$1]=$count
}

survives() {
	"$1" && reaches node0 && add_up salvaged && add_up resent && add_up copied
}

play_round() {
	local fault faults=(fail_relays kill_daemons replace_tables
		delete_radio_interface delete_namespace fail_allocations)

	# Unloading frees whatever has piled up, so the second half does without.
	((SECONDS > duration_s / 2)) || faults+=(reload_module)
	for fault in "${faults[@]}"; do
		check "round $round: traffic flows after ${fault//_/ }" survives "$fault"
	done
	measure_memory
	echo "# $SECONDS s: ${memory_kb[-1]} kB in use, ${totals[salvaged]} packets salvaged"
}

least() {
	printf '%s\n' "$@" | sort -n | head -n 1
}

modprobe maras
for node in 0 1 2 3 4; do
	add_addresses "node$node" wlan0 $((node + 1))
	start_daemon "node$node"
done
track_connections node1
start_traffic
check "traffic flows at the start" reaches node0

SECONDS=0
while ((round < 5 || SECONDS < duration_s)); do
	round=$((round + 1))
	play_round
done

for kind in "${kinds[@]}"; do
	count=$(arrivals "$kind")
	check "$count packets of $kind crossed three hops" test "$count" -gt $((SECONDS / 30))
done
for counter in "${wanted[@]}"; do
	check "${totals[$counter]} packets were $counter" test "${totals[$counter]}" -ge "$round"
done
check "$failed_allocations allocations failed" test "$failed_allocations" -ge "$round"
check "the module was reloaded $reloads times" test "$reloads" -gt 0
# The first round fills caches. The lesser of two rounds leaves out passing peaks.
growth_kb=$(($(least "${memory_kb[@]: -2}") - $(least "${memory_kb[@]:1:2}")))
check "the kernel's memory grew by $growth_kb kB" test "$growth_kb" -lt $allowed_growth_kb
finish
