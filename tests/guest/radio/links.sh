#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its waits need virtual time
# The default protocol on radios with poor links, hidden nodes, and a partition.
. tests/tap.sh
. tests/lab.sh

# pings NODE NODE COUNT: how many are answered.
pings() {
	on "$1" ping -q -c "$3" -i 0.1 -W 3 "198.18.0.$(($2 + 1))" | grep -Po '\d+(?= received)'
}

# The replies to 200 pings, and the share in % that node0 sent straight to node2.
inside_triangle() {
	pings 0 2 300 >/dev/null
	echo "$(pings 0 2 200)" "$(on 0 marasctl routes --json | jq '[.routes[] |
		select(.destination == "198.18.0.3").next_hops[] |
		select(.address == "198.18.0.3").weight] | add // 0 | . * 100 | round')"
}

# How many neighbours node0 has 3 s after all have started.
inside_hidden() {
	sleep 3
	on 0 marasctl neighbours --json | jq '.neighbours | length'
}

# Replies before, during and after; then packets that ran out of hops.
inside_split() {
	pings 0 3 20
	maras-lab fail node2 node3
	maras-lab fail node4 node5
	pings 0 3 300
	maras-lab restore node4 node5
	sleep 3
	pings 0 3 20
	for node in {0..5}; do
		on "$node" nstat -asz IcmpOutTimeExcds
	done | awk '/Icmp/ { sum += $2 } END { print sum }'
}

if [[ ${1-} == inside ]]; then
	"inside_$2"
	exit
fi

# lab FUNCTION SETTLE-S LINK...
lab() {
	printf '%s\n' '[scenario]' 'version = 1' "settle = $2" '[links]' "${@:3}" >"$TEST_TMP/net.ini"
	maras-lab shell --place host --protocol maras "$TEST_TMP/net.ini" -- \
		bash "$0" inside "$1" | xargs
}

modprobe maras
for delivery in '35%' '100% 0%' '0% 100%'; do
	read -r replies share < <(lab triangle 60 'a b' 'b c' "a c = $delivery")
	check "a link of $delivery is avoided" test "$share" -le 10
	check "a link of $delivery costs no delivery" test "$replies" -ge 198
done

check_equal "twelve nodes that cannot sense each other start together, and are all heard" 12 \
	"$(lab hidden 0 "hub n"{1..12})"

check_equal "a ring splits and merges by another way, with no loop" "20 0 20 0" \
	"$(lab split 10 'a b' 'b c' 'c d' 'a e' 'e f' 'f d')"
finish
