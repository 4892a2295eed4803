# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# The control socket, and what marasctl shows.
. tests/tap.sh
. tests/daemon.sh

socket=ABSTRACT-CONNECT:maras

# ask LINE...
ask() {
	printf '%s\n' "$@" | on 1 socat - "$socket"
}

# entry NODE FILTER: of the packets from n1 to n3.
# From version 1.7, jq prints 1.0 as it was written unless it has computed with it.
entry() {
	query "$1" routes ".routes[] | select(.destination == \"192.0.2.3\") |
		(.. | numbers) += 0 | $2"
}

set_activity() {
	echo "{\"command\":\"set-activity\",\"source\":\"192.0.2.1\",\"destination\":\"192.0.2.3\",\"activity\":$1}"
}

modprobe maras
share_programs
chain 3
check_exit "marasctl reports that no daemon runs" 1 \
	'^marasctl: marasd is not running in this network namespace; start it with "marasd wlan0"$' \
	on 1 marasctl routes
check_exit "a wrong command is refused" 2 '^marasctl: "route" .*--help"$' marasctl route

start_chain 3 --protocol maras-paper --decay 1 --entry-lifetime-ms $((30000 * patience ** 2))
on 1 ping -c 25 -i 0.05 192.0.2.3 >/dev/null
link=$(ip -n n1 -json link show right | jq -r '.[0].address')
check_equal "neighbours are listed with their interfaces" \
	'[["192.0.2.1","left",false],["192.0.2.3","right",false]]' \
	"$(query 2 neighbours '[.neighbours[] | [.address, .interface, .failed]] | sort')"
check_match "the table of neighbours has their link addresses" \
	"^192\.0\.2\.1 +left +$link +[0-9]{1,4} +- +- +0 +0 up +- +-$" "$(on 2 marasctl neighbours)"
check_equal "the source lists the route" \
	'{"destination":"192.0.2.3","source":"192.0.2.1","activity":1,"hops":2,"next_hops":[{"address":"192.0.2.2","interface":"right","weight":1,"packets":25}]}' \
	"$(entry 1 .)"
check_equal "the destination lists it with no next hop" '[1,2,[]]' "$(entry 3 '[.activity, .hops, .next_hops]')"
check_match "the relay's table shows the route" \
	'^192\.0\.2\.3 +192\.0\.2\.1 +1\.000 +1 +- 192\.0\.2\.3 +right +1\.0000 +25 +- +- +-$' \
	"$(on 2 marasctl routes)"
check_match "one route discovery was counted" '^  searches +1$' "$(on 1 marasctl stats)"
check_match "a full disk is an error" 'cannot write the output.* 1$' \
	"$(on 1 marasctl stats 2>&1 >/dev/full) $?"

check "any user may read the routes" as_nobody 1 marasctl routes
check_match "only root may set an activity" '"error":"only root' \
	"$(set_activity 0 | as_nobody 1 socat - "$socket")"
for value in 2 -1 '"0"'; do
	check_match "an activity of $value is refused" '"error":"set-activity needs' \
		"$(ask "$(set_activity "$value")")"
done
check_equal "refused requests change nothing" 1 "$(entry 1 .activity)"
check_equal "root's request acts as feedback would" "{} 0.9" \
	"$(ask "$(set_activity 0)") $(entry 1 .activity)"

check_equal "each broken line gets an error, and the connection lasts" \
	"error error error error error error error routes" \
	"$(ask '' '{' '[]' '{"command":7}' '{"command":"x"}' $'\xff' \
		"$(printf '[%.0s' {1..4000})" '{"command":"routes","later":1}' |
		jq -r 'keys[0]' | xargs)"
check_match "the last line needs no newline" '^\{"routes"' \
	"$(printf '{"command":"routes"}' | on 1 socat - "$socket")"
check_match "the longest request is answered" '^\{"routes"' \
	"$(ask "$(printf '%-4095s' '{"command":"routes"}')")"
check_match "a longer request gets an error" '^\{"error":"[^{]*under 40960 bytes' \
	"$(ask "$(printf '%-40960s' '{"command":"routes"}')" 2>/dev/null)"

user=(ip netns exec n1 "${nobody[@]}")
yes '{"command":"stats"}' | "${user[@]}" socat -u - "$socket" 2>/dev/null &
clients=($!)
sleep 1
check "a client that never reads is still connected" kill -0 $!
check "such a client blocks no other" on 1 timeout "$patience" marasctl stats
for _ in {1..20}; do
	"${user[@]}" socat -u "$socket" /dev/null &
	clients+=($!)
done
sleep $((5 * patience))
check "too many idle clients block no other" on 1 timeout "$patience" marasctl stats
check "such clients do not stop routing" reaches 1 3
kill "${clients[@]}" 2>/dev/null
stop_daemons

"${user[@]}" socat ABSTRACT-LISTEN:maras,fork /dev/null &
holder=$!
eventually on 1 grep -q @maras /proc/net/unix
start_chain 3
check "a user who holds the socket's name does not stop routing" reaches 1 3
check "the taken name is logged" logged 1 "the control socket's name is taken"
kill "$holder"
check "marasd takes the name once it is free" eventually on 1 marasctl stats

on 1 ping -c 5 -i 0.05 192.0.2.3 >/dev/null
check_equal "the default protocol shows a cost, and no source" '[null,true,"192.0.2.2",1]' \
	"$(entry 1 '[.source, .cost >= 0.25, .next_hops[0].address, .next_hops[0].weight]')"
# A HELLO or an echo that a slow kernel delays counts against the link.
timed check_equal "which is that of two sound cables" true "$(entry 1 '.cost < 0.5')"
timed check_equal "the default protocol shows how its next hop is doing" '[1,true,1]' \
	"$(entry 1 '.next_hops[0] | [.delivery, .delay_ms < 1, .activity]')"
check_equal "the default protocol shows a cable's speed and airtime" '[10000,true]' \
	"$(query 1 neighbours '.neighbours[0] | [.rate_mbps, .airtime_us >= 50 and .airtime_us < 100]')"
timed check_equal "the default protocol shows the quality of links" true \
	"$(query 1 neighbours '.neighbours[0] | .quality_in > 0.7 and .quality_out <= 1')"

for command in neighbours routes stats; do
	query 1 "$command" . >"$TEST_TMP/$command"
	check_empty "the manual has every field of $command" undocumented "$TEST_TMP/$command"
done
stop_daemons
finish
