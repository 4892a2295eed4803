# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# The module by itself, on veth. "far" stands for three neighbours, 192.0.2.11 to
# 13, and counts the frames for each; it takes only the first one's as its own.
#
#   near (192.0.2.1) out ------ far (192.0.2.2)
#                    side ----- aside (198.51.100.2), which is not on the mesh
# shellcheck disable=SC2317
. tests/tap.sh
. tests/module.sh

near() {
	ip netns exec near "$@"
}

counter() {
	tool-steer near counter "$1"
}

# start FEATURES HOLD_MS LINGER_MS
start() {
	stop_owner near
	attach near "$@" + interface out 192.0.0.0/14 \
		+ neighbour 192.0.2.11%out 02:00:00:00:00:01 \
		+ neighbour 192.0.2.12%out 02:00:00:00:00:02 \
		+ neighbour 192.0.2.13%out 02:00:00:00:00:03
}

# weigh WEIGHT WEIGHT WEIGHT: of the route to the far end.
weigh() {
	tool-steer near route 192.0.2.2 192.0.2.11%out="$1" 192.0.2.12%out="$2" \
		192.0.2.13%out="$3"
}

# shares COMMAND...: how many frames each neighbour got from it.
shares() {
	local capture

	: >"$TEST_TMP/listening"
	ip netns exec far tcpdump -i in -Q in -s 48 -B 32768 -w "$TEST_TMP/frames" -Z root ip \
		2>"$TEST_TMP/listening" &
	capture=$!
	await grep -q listening "$TEST_TMP/listening"
	near "$@" >/dev/null
	sleep 1.5
	kill "$capture"
	wait "$capture"
	tcpdump -r "$TEST_TMP/frames" -Z root -n -e -t 2>/dev/null | awk '{ count[substr($3, 17, 1)]++ }
		END { print count[1] + 0, count[2] + 0, count[3] + 0 }'
}

# fits COUNTS WEIGHTS: with two degrees of freedom, chi-squared exceeds
# 23.03 once in 100,000 times.
fits() {
	echo "$1 $2" | awk '{
		for (i = 1; i <= 3; i++) {
			due = ($1 + $2 + $3) * $(i + 3) / ($4 + $5 + $6)
			sum += ($i - due) ^ 2 / due
		}
		print $0 ": chi-squared is " sum
		exit !(sum < 23.03) }'
}

# refused WHO LINES COMMAND...: reads what tool-requests prints.
refused() {
	local due came what lines=0

	while read -r due came what; do
		check_equal "$1: $what is refused" "$due" "$came"
		lines=$((lines + 1))
	done < <(near "${@:3}")
	check_equal "$1: every request was made" "$2" "$lines"
}

reaches() {
	near ping -c 1 -W 1 "$1"
}

modprobe maras
printf 'netns add %s\n' near far aside | ip -batch -
wire_namespaces
ip -n near -batch - <<-END
	link set lo up
	link add side up type veth peer in netns aside
	address add 198.51.100.1/24 dev side
END
ip -n aside -batch - <<-END
	link set in up
	address add 198.51.100.2/24 dev in
END
check_not "the far end is out of reach without the module" reaches 192.0.2.2

start none 1000 0
weigh 6 3 1
counts=$(shares tool-traffic send 192.0.2.2 30000 32 0)
check_equal "each of 30,000 packets leaves once" 30000 $((${counts// /+}))
check "their shares fit the weights" fits "$counts" "6 3 1"
check_not "their shares do not fit weights that are 3% off" fits "$counts" "57 33 10"
check_equal "the module counts what the wire saw" "192.0.2.2 $counts" "$(tool-steer near routes)"
tool-steer near route 192.0.2.2 192.0.2.13%out
check_equal "a hop keeps its count when the others go" "192.0.2.2 ${counts##* }" \
	"$(tool-steer near routes)"
tool-steer near unroute 192.0.2.2
weigh 1 1 1
check_equal "the counts outlast the route" "192.0.2.2 $counts" "$(tool-steer near routes)"
weigh 0 1 0
check_equal "backup next hops carry nothing" "0 100 0" "$(shares tool-traffic send 192.0.2.2 100 32 0)"
tool-steer near route 192.0.2.2@192.0.2.1 192.0.2.13%out
check_equal "a source's own route comes first" "0 0 100" \
	"$(shares tool-traffic send 192.0.2.2 100 32 0)"

start hash-tcp 1000 0
weigh 1 1 1
check_match "a datagram's fragments take one hop" "^(41 0 0|0 41 0|0 0 41)$" \
	"$(shares tool-traffic send 192.0.2.2 1 60000 0)"
# Nothing answers there, so the connection keeps sending its first segment.
tool-steer near route 192.0.2.3 192.0.2.1{1,2,3}%out
check_match "a TCP connection takes one hop" "^(0 )*([6-9]|1[0-9])( 0)*$" \
	"$(shares timeout 40 bash -c ': >/dev/tcp/192.0.2.3/4000')"

start flowlets 1000 0
weigh 6 3 1
timed check_match "a fast UDP flow keeps to one hop" "^(0 )*300( 0)*$" \
	"$(shares tool-traffic send 192.0.2.2 300 32 0)"
timed check "a slow one is drawn for each packet" \
	fits "$(shares tool-traffic send 192.0.2.2 300 32 40000)" "6 3 1"

# hops_of_flows: each of 500 flows' port, with the hop that its packet took.
hops_of_flows() {
	shares tool-traffic -f 500 send 192.0.2.2 500 32 0 >"$TEST_TMP/shares"
	tcpdump -r "$TEST_TMP/frames" -Z root -n -e -t -q 2>/dev/null |
		awk '{ print $7, $3 }' | sort
}

# moved: how many flows have another hop than in $before.
moved() {
	comm -13 <(echo "$before") <(hops_of_flows) | wc -l
}

FLOWLET_GAP_MS=10000 start flowlets 1000 0
weigh 60 30 10
before=$(hops_of_flows)
check "fast flows are spread by the weights" fits "$(<"$TEST_TMP/shares")" "6 3 1"
tool-steer near route 192.0.2.2 192.0.2.13%out=10 192.0.2.12%out=30 192.0.2.11%out=60
timed check_equal "no flow moves when the hops change their order" 0 "$(moved)"
weigh 56 34 10
count=$(moved)
timed check "a change of 4% moves $count of 500 flows" test "$count" -gt 4 -a "$count" -lt 50

start round-robin 1000 0
weigh 1 1 0
for expected in "1 0 0" "0 1 0" "1 0 0"; do
	check_equal "equal hops are used by round robin" "$expected" "$(shares tool-traffic send 192.0.2.2 1 32 0)"
done
weigh 2 1 1
check_equal "round robin keeps to unequal weights" "50 25 25" \
	"$(shares tool-traffic send 192.0.2.2 100 32 0)"

# The far end sends back what comes for 192.0.2.5, until it goes to another hop.
start deflect 1000 0
be_router near
be_router far
near sysctl -qw net.ipv4.conf.out.accept_local=1
ip -n far route add 192.0.2.5 via 192.0.2.1
tool-steer near route 192.0.2.5 192.0.2.11%out=1 192.0.2.1{2,3}%out=0
read -r looped second third < <(shares tool-traffic send 192.0.2.5 300 32 1000)
check "packets that loop take the backups: $second and $third" \
	test $((second + third)) = 300 -a "$second" -gt 100 -a "$third" -gt 100
check_equal "each return is counted" "$looped" "$(counter deflected)"
weigh 1 0 0
check_equal "other packets keep to the weights" "100 0 0" \
	"$(shares tool-traffic send 192.0.2.2 100 32 0)"

start none 1000 0
near ping -c 1 -W 2 192.0.2.2 >/dev/null &
sleep 0.5
weigh 1 0 0
timed check "a packet waits for its route" wait $!
timed check_match "with no route, the sender gets an error after the hold time" \
	"Host Unreachable.* real 1\.[012]" "$({ time -p near ping -c 1 192.0.2.9; } 2>&1 | xargs)"
(sleep 0.3 && tool-steer near reject 192.0.2.9) &
timed check_match "the error comes at once if the daemon rejects" "Host Unreachable.* real 0\.[34]" \
	"$({ time -p near ping -c 1 192.0.2.9; } 2>&1 | xargs)"
check "another interface's traffic is untouched" reaches 198.51.100.2
timed check_equal "another interface's traffic is not held" 3 "$(counter held)"
timed check_match "a broadcast is not held" "^0 0 0 3$" \
	"$(shares ping -b -c 1 -W 1 192.3.255.255 2>/dev/null) $(counter held)"

# The sender's buffer would be the bound otherwise.
sysctl -qw net.core.wmem_default=16000000
start none 5000 0
near tool-traffic send 192.0.2.2 2000 1200 0
held=$(counter held)
timed check "$held packets wait for one destination: 400 ms at 20 Mbit/s" \
	test "$held" -gt 833 -a "$held" -lt 1000
check_equal "the rest are counted" $((2000 - held)) "$(counter drop_hold_full)"
ip netns exec far tool-traffic receive 1 >"$TEST_TMP/arrived"
weigh 1 0 0
await test -s "$TEST_TMP/arrived"
timed check_equal "all held packets leave" "$held arrived, 0 copies" "$(<"$TEST_TMP/arrived")"
near tool-traffic send 192.1.0.0 1000 32 0 1000
timed check_equal "256 unknown destinations are waited for" $((held + 256)) "$(counter held)"
sleep 5.3
timed check_equal "held packets are dropped after the hold time" 256 "$(counter drop_no_route)"
start none 5000 0
near tool-traffic send 192.1.0.0 5000 1400 0 100
held=$(counter held)
timed check "held packets take 4 MiB at most" test "$held" -gt 1000 -a "$held" -le $(((4 << 20) / 1400))
sysctl -qw net.core.wmem_default=212992

start none 1000 2000
weigh 1 0 0
refused root 33 tool-requests malformed
cp "$(command -v tool-requests)" /run
refused nobody 9 setpriv --reuid 65534 --regid 65534 --clear-groups /run/tool-requests unprivileged
check_equal "refused requests change no route" "192.0.2.2 0 0 0" "$(tool-steer near routes)"
check "the routes still work" reaches 192.0.2.2

check_empty "another namespace has no routes or neighbours" tool-steer far routes + neighbours
attach aside none 1000 0 + interface in 192.0.0.0/14 + neighbour 192.0.2.11%in 02:00:00:00:00:07 \
	+ route 192.0.2.2 192.0.2.11%in
check "another namespace's route to the same address has no effect" reaches 192.0.2.2
check_equal "the other namespace's route carries nothing" "192.0.2.2 0" "$(tool-steer aside routes)"
read -ra prefixes <<<"$(printf '+ interface in 10.%d.0.0/16 ' {1..16})"
check_match "an interface's prefixes have a bound" "No space left.*too many interfaces or prefixes" \
	"$(tool-steer aside "${prefixes[@]:1}" 2>&1)"
read -ra neighbours <<<"$(printf '+ neighbour 192.1.%s%%in 02:00:00:00:00:08 ' {0..3}.{0..255})"
check_match "the neighbour table has a bound" "No space left.*neighbour table is full" \
	"$(tool-steer aside "${neighbours[@]:1}" 2>&1)"
if [[ $MARAS_GUEST == debug ]]; then
	skip "the route table has a bound" "this kernel is too slow to fill it"
else
	check_match "the route table has a bound" "No space left.*route table is full" \
		"$(tool-steer aside route 192.1.0.0x65536 192.0.2.11%in 2>&1)"
	check_equal "a full route table is dumped whole" 65536 "$(tool-steer aside routes | sort -u | wc -l)"
	# The pipe fills, and the dump waits while its first entries are deleted.
	check_equal "a deletion hides no other entry from a dump" 65536 \
		"$(tool-steer aside routes | { sleep 1 && tool-steer aside unroute 192.1.0.0x100 && cat; } |
			sort -u | wc -l)"
fi

stop_owner near
sleep 1.5
timed check "forwarding outlasts a killed daemon" reaches 192.0.2.2
sleep 0.7
check_not "forwarding ends with the linger time" reaches 192.0.2.2
check_empty "no route or neighbour is then left" tool-steer near routes + neighbours
finish
