# SPDX-License-Identifier: GPL-2.0-only
# What marasctl writes for other programs, read by those programs.
#
#   a --- b -.- c === d      b hears 60% of c, and c and d share a wire.
. tests/tap.sh

promtool=$(dirname "$(command -v marasctl)")/prometheus/usr/bin/promtool

cat >"$TEST_TMP/field.json" <<-END
	{"type": "NetworkGraph", "metric": "ETX",
	 "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "d"}],
	 "links": [{"source": "a", "target": "b", "cost": 1},
		{"source": "b", "target": "c", "cost": 1.7, "properties": {"lq": 0.6, "nlq": 1}},
		{"source": "c", "target": "d", "cost": 1, "properties": {"type": "ethernet"}}]}
END
# shellcheck disable=SC2016
maras-lab shell "$TEST_TMP/field.json" --place uml --node a -- sh -c '
	sleep 60; ping -q -c 60 198.18.0.4 >/dev/null; ping -c 1 -W 9 198.18.0.99 >/dev/null
	for words in "topology --json" "topology --dot" "stats --prometheus"; do
		echo @; marasctl $words
	done' | awk -v to="$TEST_TMP/part" '/^@/ { part++; next } { print >(to part) }'
graph=$TEST_TMP/graph.json dot=$TEST_TMP/part2 metrics=$TEST_TMP/part3
mv "$TEST_TMP/part1" "$graph"

check_equal "the map has every link, and its kind" "1-2 wireless 2-3 wireless 3-4 ethernet" \
	"$(jq -r '.links[] | "\(.source[-1:])-\(.target[-1:]) \(.properties.type)"' "$graph" | xargs)"
check "the weak link is weak in the right direction" json_holds \
	'.links[1] | .properties.lq > 0.35 and .properties.lq < 0.8 and .properties.nlq > 0.85 and .cost > 1.2' "$graph"
check_equal "the lab reads it as the same network" '["netjson",4,3,1,3]' \
	"$(maras-lab describe --json "$graph" | jq -c '[.format, .nodes, .links, .wires, .diameter_hops]')"
maras-lab run "$graph" --set scenario.duration=20 --output "$TEST_TMP/result.json" >/dev/null
check "the lab runs traffic on it" json_holds '[.. | .delivered_percent? // empty] | min > 90' "$TEST_TMP/result.json"

check_equal "Graphviz lays it out" "3 edge 4 node" \
	"$(dot -Tplain "$dot" | grep -Eo '^(node|edge)' | sort | uniq -c | xargs)"

check "promtool finds no fault in the counters" "$promtool" check metrics <"$metrics"
check_match "a drop is counted under its reason" \
	'^maras_data_dropped_total\{reason="no_route"\} 1$' "$(cat "$metrics")"
check_match "a neighbour's frames are counted under its address" \
	'^maras_neighbour_frames_acknowledged_total\{address="198.18.0.2",interface="wlan0"\} [1-9]' \
	"$(cat "$metrics")"
finish
