# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it fills queues under three protocols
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

relay_flags=()

# start FLAG...
start() {
	local node

	for node in 1 2 5; do
		start_node "$node" "$@"
	done
	start_node 4 "$@" "${relay_flags[@]}"
	ahead start_node 3 "$@"
	sleep 5
	ip netns exec n1 ping -q -i 0.2 192.0.2.3 >/dev/null &
	stream=$!
	sleep 3
}

stop() {
	kill "$stream"
	stop_daemons
}

# congest FROM TO: a sender that blocks keeps the queue long, and loses nothing.
congest() {
	ip netns exec "n$1" socat -u -b 1000 /dev/zero "UDP-SENDTO:192.0.2.$2:9,sndbuf=3000" &
	load=$!
}

# Since the last call.
pings_at() {
	nft_packets "$1" reset count pings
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

# detours NAME SECONDS LEAST MOST
detours() {
	local percent

	percent=$(detour_percent "$2")
	echo "# $percent% took the long path"
	check "$1" test "$percent" -ge "$3" -a "$percent" -le "$4"
}

for protocol in minhop:0 greedy:100; do
	start --protocol "${protocol%:*}"
	detours "${protocol%:*} starts on the short path" 2 0 0
	congest 2 3
	sleep 20
	detours "${protocol%:*} sends ${protocol#*:}% round a congested link" 60 "${protocol#*:}" "${protocol#*:}"
	kill "$load"
	stop
done

start --protocol explore
detours "explore starts on the short path" 2 0 0
stop

# A trial can last dozens of periods, so a share settles only over thousands.
# n4 makes none, so that the share is n1's doing.
relay_flags=(--noise 0.1)
start --protocol explore --control-period-ms 250
congest 2 3
sleep 20
detours "explore sends most packets round a congested link" 300 60 100
kill "$load"
congest 4 5
sleep 20
detours "explore tries a worse path, and returns" 800 1 30
kill "$load"
stop
finish
