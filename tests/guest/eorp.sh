# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it waits for minutes
# eorp's two paths, what its history saves, and the file that keeps it.
#
#        n2
#       /  \
#     n1    n3
#    /  \  /
#   n5   n4
#    \
#     n6
. tests/tap.sh
. tests/daemon.sh

file=$TEST_TMP/state5/eorp-ipv4.history

# start FLAG...: the first 15 s have rules of their own.
start() {
	local node

	for node in 1 2 3 4 5 6; do
		start_node "$node" --protocol eorp "$@"
	done
	sleep 16
}

recorded() {
	query "$1" history '[.history[].requests] | add + 0'
}

# discover ADDRESS: prints how many requests n5 passed on, once routes have gone.
discover() {
	sleep 30
	on 5 nft reset counters >/dev/null
	on 1 ping -c 1 -W 5 "$1" >/dev/null || echo "no answer"
	sleep 1
	nft_packets 5 list count requests
}

modprobe maras
graph 1-2 2-3 1-4 4-3 1-5 5-6
on 5 nft -f - <<-END
	table inet count {
		counter requests {}
		chain out { type filter hook output priority 0; oif to6 udp dport 654 @th,64,8 1 counter name requests; }
	}
END
start

reaches 1 3
sleep 0.5
before=$(on 1 marasctl routes --json)
on 1 ping -q -c 40 -i 0.1 192.0.2.3 >/dev/null
check_equal "packets take two paths by round robin" "[20,20]" "$(on 1 marasctl routes --json |
	jq -c --argjson before "$before" '[$before, . | .routes[] |
		select(.destination == "192.0.2.3") | [.next_hops[].packets]] |
		transpose | map(.[1] - .[0])')"
check_equal "a branch that leads nowhere passes requests on" 1 "$(discover 192.0.2.3)"
check_equal "the branch stops them once it has a history" 0 "$(discover 192.0.2.3)"
check_match "marasctl shows the branch's history" '^192.0.2.3 +192.0.2.1 +- +2 +0 +0.0000 +0.000$' \
	"$(on 5 marasctl history)"
check_match "marasctl shows a relay's history" '^192.0.2.3 +192.0.2.1 +- +3 +3 +1.0000 +1.000$' \
	"$(on 2 marasctl history)"
check_not "nothing is written before the interval" test -e "$file"

stop_daemons
sleep 1
cp "$file" "$TEST_TMP/good"
start --history-interval-s 10
check_equal "the history survives a restart" 0 "$(discover 192.0.2.3)"
check "an unchanged history is not written again" test "$TEST_TMP/good" -nt "$file"

sleep 30
stop_daemon 3
stop_daemon 6
on 6 ip address flush dev to5
on 6 ip address add 192.0.2.3/24 dev to5
start_node 6 --protocol eorp
check_equal "a destination that has moved there is found" 1 "$(discover 192.0.2.3)"
sleep 11
stop_daemon 5 KILL
start_node 5 --protocol eorp
check_equal "what was written in time survives a crash" 3 "$(recorded 5)"

stop_daemon 5
head -c 70 "$TEST_TMP/good" | tee "$TEST_TMP/cut" >"$file"
start_node 5 --protocol eorp
check "a damaged history gets a warning" logged 5 "$file is damaged"
check "a damaged history is set aside" cmp "$TEST_TMP/cut" "$file.damaged"
check "routing works after a damaged history" eventually reaches 1 3

stop_daemon 5
mount -t tmpfs -o size=4k tmpfs "$TEST_TMP/state5"
cp "$TEST_TMP/good" "$file"
start_node 5 --protocol eorp
sleep 2
reaches 5 2
stop_daemon 5
check "a full disk gets a warning" logged 5 "No space left on device"
check_equal "a full disk leaves the old file alone" "$file" \
	"$(cmp "$TEST_TMP/good" "$file" && echo "$TEST_TMP"/state5/*)"
umount "$TEST_TMP/state5"

start_node 5 --protocol aodv
check_match "other protocols report that they keep no history" "keeps no history" \
	"$(on 5 marasctl history 2>&1)"
finish
