# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# marasd and its host: what it refuses, what it changes, and what it follows.
. tests/tap.sh
. tests/daemon.sh

host_state() {
	sysctls 1
	on 1 sh -c 'ip -4 -o address; ip route show table all | grep -v :'
	ls /run/maras /sys/module/maras 2>/dev/null
}

# refuses WHAT STATUS MESSAGE COMMAND...
refuses() {
	local before output status

	before=$(host_state)
	output=$("${@:4}" 2>&1)
	status=$?
	check_match "$1: the error is one line, with cause and cure" "^$2 marasd: $3[^|]*\$" \
		"$status ${output//$'\n'/|}"
	check_equal "$1: nothing is changed" "$before" "$(host_state)"
}

read_only() {
	on 1 sh -c 'mount --bind -o ro /proc/sys /proc/sys && exec "$@"' sh "$@"
}

share_programs
chain 3
ip -n n1 link add bare type veth peer name other

refuses "no module" 4 'the maras module is not loaded; .*modprobe maras' \
	on 1 marasd right
modprobe maras
refuses "no such interface" 3 'there is no interface wlan9; "ip link"' \
	on 1 marasd right wlan9
refuses "loopback" 3 'lo is neither a radio nor Ethernet; ' on 1 marasd lo
refuses "no address" 3 'bare has no IPv4 address.*; .*ip addr add' on 1 marasd bare
for address in 198.51.100.1/32 198.51.100.255/24; do
	ip -n n1 address add "$address" dev bare
	refuses "$address" 3 'bare has .*; replace it' on 1 marasd bare
	ip -n n1 address flush dev bare
done
ip -n n1 address add 198.51.100.1/24 dev bare
refuses "two prefixes" 3 'bare has .*, but the mesh is 192.0.2.0/24; give it' \
	on 1 marasd right bare
ip -n n1 link delete bare
refuses "no privilege" 5 'routing needs CAP_NET_ADMIN; .*sudo' \
	as_nobody 1 marasd right
refuses "no right to the port" 5 'UDP port 269 needs CAP_NET_BIND_SERVICE; ' \
	on 1 setpriv --bounding-set -net_bind_service marasd right
refuses "a value out of range" 2 'hold-ms cannot be "1"; give .* 100 to 60000' \
	on 1 marasd --hold-ms 1 right
refuses "a read-only /proc/sys" 5 'cannot write to /proc/sys: .*; .*"sysctl ' \
	read_only marasd right
ip netns exec n1 socat -u UDP4-RECV:269 /dev/null &
sleep 0.5
refuses "a port in use" 6 'UDP port 269 is in use on right; stop' on 1 marasd right
kill $! && wait $!

pristine=$(sysctls 2)
start_chain 3
check "packets cross the relay" reaches 1 3
refuses "a second daemon" 6 'marasd already runs .*; stop' on 1 marasd right
check "the first daemon keeps routing" reaches 1 3
check_equal "the relay's sysctls are set" "0 0 0 1 2" "$(on 2 sysctl -n \
	net.ipv4.conf.{all.send_redirects,left.{send_redirects,accept_redirects,forwarding,rp_filter}} | xargs)"
for signal in TERM INT; do
	check "SIG$signal ends it with status 0" stop_daemon 2 "$signal"
	check_equal "SIG$signal restores the sysctls" "$pristine" "$(sysctls 2)"
	start_daemon 2 left right
done

check "a restarted relay is used again" eventually reaches 1 3
stop_daemon 2 KILL
timed check "the module forwards for a killed daemon" reaches 1 3
start_daemon 2 left
check_equal "the next daemon restores the sysctls that it does not need" 0 \
	"$(on 2 sysctl -n net.ipv4.conf.right.forwarding)"
stop_daemon 2
check_equal "its exit restores the other sysctls" "$pristine" "$(sysctls 2)"

start_daemon 2 left right
ip -n n2 link delete right
check "a lost interface is logged" eventually logged 2 "waiting: there is no interface right"
check "the other interface still routes" eventually reaches 1 2
check_match "a daemon with no interface says so" "waiting for its interface" \
	"$(on 3 marasctl routes 2>&1)"
wire 2
check "a recreated interface is followed" eventually reaches 1 3

ip -n n3 address flush dev left
ip -n n3 address add 192.0.2.33/24 dev left
check "a new address is followed" eventually reaches 1 33

ip -n n3 link set left down
sleep 15
ip -n n3 link set left up
check "a link that was down is used again" eventually reaches 1 33

kill -STOP "${daemons[3]}"
ip -n n3 link set left netns n1
ip -n n1 link set left netns n3
interface_up 3 left
kill -CONT "${daemons[3]}"
check "an interface that returns with its old index is followed" eventually reaches 1 3
kill -STOP "${daemons[1]}"
ip -n n1 link set right netns n3
ip -n n3 link set right netns n1
interface_up 1 right
kill -CONT "${daemons[1]}"
check "an interface that returns with its old index and address is followed" eventually reaches 1 3

modprobe -r maras
check "a lost module is logged" eventually logged 2 "waiting: the maras module"
ip netns exec n2 socat -u UDP4-RECV:269 /dev/null &
sleep 0.5
modprobe maras
check "a port that was taken meanwhile is logged" eventually logged 2 "waiting: UDP port 269"
kill $! && wait $!
check "routing resumes when both are back" eventually reaches 1 3

ip -n n3 link set left down name renamed
ip -n n3 link set renamed up
check "a renamed interface is followed" eventually reaches 1 3
stop_daemons
check_empty "no record is left" ls /run/maras

for suffix in a b c; do
	ip -n n1 link add "longer-name-$suffix" type dummy
	interface_up 1 "longer-name-$suffix"
done
check_match "a long sysctl command in an error is cut between settings" '=[012]"$' \
	"$(read_only marasd longer-name-{a,b,c} 2>&1)"
cure=$(read_only marasd right 2>&1 | cut -d '"' -f 2)
on 1 sh -c "$cure" >/dev/null
check_match "the cure for a read-only /proc/sys works" "routing as" \
	"$(read_only timeout 1 marasd right 2>&1)"
finish
