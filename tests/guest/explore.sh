# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it waits for minutes
# explore and its baselines under real queues, with the destination's clocks
# over a year ahead.
#
#   n1 --- n2 --- n3
#    \           /
#     n4 ----- n5
. tests/tap.sh
. tests/daemon.sh

ahead() {
	LD_PRELOAD=$(echo /usr/lib/*/faketime/libfaketime.so.1) FAKETIME=+400d "$@"
}

boot_time() {
	perl -MTime::HiRes=clock_gettime -e 'print int(clock_gettime(7) / 86400)'
}

# start FLAG...
start() {
	local node

	for node in 1 2 4 5; do
		start_node "$node" "$@"
	done
	ahead start_node 3 "$@"
	sleep 5
	ip netns exec n1 ping -q -i 0.25 192.0.2.3 >/dev/null &
	stream=$!
	sleep 3
}

stop() {
	kill "$stream" "$crowd"
	stop_daemons
}

# congest FROM TO: a sender that blocks keeps the queue long, and loses nothing.
congest() {
	ip netns exec "n$1" socat -u -b 1000 /dev/zero "UDP-SENDTO:192.0.2.$2:9,sndbuf=5000" &
	crowd=$!
}

# Since the last call.
pings_at() {
	on "$1" nft reset counter inet count pings | awk '$1 == "packets" { print $2 }'
}

# detour_percent SECONDS: of the pings that n1 sends in that time.
detour_percent() {
	local short long

	: "$(pings_at 2)" "$(pings_at 4)"
	sleep "$1"
	short=$(pings_at 2) long=$(pings_at 4)
	echo $((100 * long / (short + long)))
}

modprobe maras
graph 1-2 2-3 1-4 4-5 5-3
for link in 2:to3 4:to5; do
	on "${link%:*}" tc qdisc add dev "${link#*:}" root tbf rate 200kbit burst 1600 limit 100000
done
for node in 2 4; do
	on "$node" nft -f - <<<'table inet count { counter pings {}; chain in {
		type filter hook prerouting priority 0; iif to1 icmp type echo-request counter name pings; }; }'
done
check "the clock that marasd reads can be shifted" \
	test "$(ahead boot_time)" -ge $(($(boot_time) + 400))

for protocol in minhop:0:0 greedy:100:100 explore:60:100; do
	IFS=: read -r protocol least most <<<"$protocol"
	start --protocol "$protocol"
	check_equal "$protocol starts on the short path" 0 "$(detour_percent 2)"
	congest 2 3
	sleep 60
	percent=$(detour_percent 200)
	check "$protocol sends $percent% round a congested link" \
		test "$percent" -ge "$least" -a "$percent" -le "$most"
	stop
done

start --protocol explore
congest 4 5
percent=$(detour_percent 400)
check "explore tries a worse path for $percent% and returns" \
	test "$percent" -gt 0 -a "$percent" -le 30
stop
finish
