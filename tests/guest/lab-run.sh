#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its answers hold only in virtual time
# What "maras-lab run" measures, on networks whose answers are known.
# shellcheck disable=SC2016
. tests/tap.sh
. tests/runs.sh

pair=$'[nodes]\nlayout = chain\ncount = 2\n'
chain=$'[nodes]\nlayout = chain\ncount = 4\n'
wired=$'[radio]\nmodel = none\n[wires]\nrate = 1M\ndelay = 20 ms\nqueue = 10 kB\n'

run --protocol none --packets packets.csv --pcap frames.pcap \
	<<<"$pair"$'[outages]\n1 = 3.95..5.95'
holds "an outage is measured, and was not possible" \
	'.total | .delivered == 80 and .possible == 80 and
	 (.longest_outage_s - 2 | fabs) < 0.01 and .longest_outage_with_path_s == 0'
holds "without routing, the only control traffic is ARP" \
	'.control | .bytes > 0 and .bytes == .arp_bytes'
holds "each loss has its cause" '.total.lost | .dead_next_hop == 20 and add == 20'
holds "a frame to a failed node is tried seven times" \
	'.medium | .unacknowledged >= 20 and .retries >= 6 * .unacknowledged'
check_equal "the CSV has each lost packet" 20 "$(grep -c ',,,0,0$' packets.csv)"
check_equal "tshark finds each packet in the capture" 100 \
	"$(tshark -r frames.pcap -Y 'udp.dstport == 20000 && wlan.fc.retry == 0' 2>/dev/null | wc -l)"

run --protocol none --set scenario.warm-up=5 <<<"$pair"$'[outages]\n1 = 1.95..3.95'
holds "a warm-up is left out of the measures" \
	'.time.start_s == 45 and .timeline[0].time_s == 45 and
	 (.total | .sent == 50 and .delivered == 50 and .longest_outage_s == 0)'
run --protocol none --set scenario.warm-up=8 <<<"$pair"$'[flow]\ntype = tcp\n[outages]\n1 = 1..2'
holds "and out of TCP's" '.flows[0] | .longest_stall_s < 0.5 and .goodput_bps > 1e6 and .received_bytes < 5e5'
check_not "it must leave something to measure" run --set scenario.warm-up=10 <<<"$pair"

for protocol in babeld batman-adv 802.11s; do
	run --protocol "$protocol" <<<"$chain"
	holds "$protocol crosses three hops, and its cost is counted" \
		'.total.delivered == 100 and .total.hops.mean == 3 and
		 .control.bytes > .control.arp_bytes'
done

run --protocol none <<<"$pair"$'[flow]\nrate = 500\nsize = 1400'
holds "an overloaded radio carries what its rate allows" \
	'.total.goodput_bps > 1.55e6 and .total.goodput_bps < 1.75e6 and
	 .medium.queue_drops > 0 and .total.lost.queue == .total.sent - .total.delivered'

run --protocol aodv <<<"$pair"$'[flow]\nrate = 500\nsize = 1400'
holds "a full queue does not look like a broken link" \
	'.medium.queue_drops > 0 and .total.longest_outage_s < 0.05'

run --protocol none <<<"$pair"$'[flow]\ntype = poisson\nsize = 4000'
holds "the fragments of a Poisson flow are not control traffic" \
	'.total.delivered == .total.sent and .total.sent > 60 and
	 .control.bytes == .control.arp_bytes'

run --protocol none --set scenario.settle=1 --set scenario.duration=1 \
	<<<$'[nodes]\ncount = 40\nspacing = 10'
holds "forty radios in one room all get their frames" '.total.delivered == 10'

run --protocol none <<<"$pair"$'[flow]\ntype = tcp'
holds "TCP fills a radio link" \
	'.total.goodput_bps > 1.2e6 and .total.goodput_bps < 1.75e6 and
	 .control.bytes == .control.arp_bytes'

run --protocol none <<<"$pair"$'[flow]\ntype = command
command = ping -c 3 "$DESTINATION"; exit 3'
holds "a command's output and status are kept" \
	'.flows[0] | .exit_status == 3 and (.output | contains("3 received"))'

run --protocol babeld <<<"$chain$wired"
holds "three wires add up their delays" \
	'.total.delivered == 100 and .total.hops.mean == 3 and
	 (.total.delay_ms.p50 - 60 | fabs) < 1 and .control.bytes > 0'

run --protocol none <<<"$pair$wired"$'[flow]\nrate = 200\nsize = 1208'
holds "a wire keeps to its rate and its queue" \
	'(.total.goodput_bps / 1e6 - 1208 / 1250 | fabs) < 0.02 and
	 (.total.delay_ms.p50 - 100 | fabs) < 10'

run --protocol none <<<"$pair$wired"$'[outages]\n1 = 3.95..5.95'
holds "a wire fails and comes back" '.total.delivered == 80'

run --protocol maras-paper --option '--feedback-packets 0' --oracle --weights \
	--logs logs <<<"$chain"
holds "the oracle stands in for feedback, and is labelled" \
	'.protocol.oracle and (.protocol.label | endswith("(oracle)")) and
	 .weights[-1].activity > 0.9'
holds "the source's weights are recorded" \
	'.weights | length > 30 and (.[-1].next_hops | map([.node, .weight, .packets > 50])) == [[1, 1, true]]'
check "each node's last routes are kept" json_holds '.routes[0]' logs/node1.routes.json
run --protocol maras-paper --option '--feedback-packets 0' --weights \
	<<<"$chain"$'[outages]\n1 = 5.01..5.02, 20..30'
holds "without the oracle, that activity decays" '.weights[-1].activity < 0.9'
holds "the faults are those that began during the run" '[.faults[].start_s] == [45.01]'

cat >static.daemon <<'END'
version = 1
name = static
prefix-length = 16
command = [ "$NODE" != 0 ] || ip route add 198.18.0.3 via 198.18.0.2 ; exec sleep 99
version-command = echo static 1.0
END
run --daemon static.daemon --set nodes.count=3 <<<"$chain"
holds "a user's daemon routes" \
	'.total.delivered == 100 and .versions.daemon == "static 1.0"'

printf 'version = 1\nname = dying\ncommand = "sleep 25; echo fatal; exit 9"\n' >dying.daemon
check_not "a run whose daemon dies is an error" run --daemon dying.daemon <<<"$pair"
check_match "the error says why, and the command's quotes were removed" 'dying ended on node . at 25\.. s with status 9: fatal' \
	"$(cat errors)"
check_not "that run leaves no result" compgen -G 'result.json*'

finish
