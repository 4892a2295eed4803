# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its deadlines need virtual time; the soak has the same faults
# Crashes, reloads, late interfaces, clocks, firewalls and full disks.
#
#   n1 --- n2 --- n3
. tests/tap.sh
. tests/daemon.sh

roles=([1]=source [2]=relay [3]=destination)
config=$TEST_TMP/marasd.conf

# restart NODE FLAG...
restart() {
	stop_daemon "$1" KILL
	start_node "$@"
}

# reload NODE LINE...
reload() {
	printf '%s\n' "${@:2}" >"$config"
	: >"$TEST_TMP/log$1"
	kill -HUP "${daemons[$1]}"
	sleep 2
}

modprobe maras
chain 3

every_protocol=$(marasd --list-protocols) || exit
for protocol in $every_protocol; do
	# Sequence numbers start from the clock, and wrap 10 s after this time.
	date -s @1786706385 >/dev/null
	start_chain 3 --protocol "$protocol"
	for node in 1 2 3; do
		start_stream 1 192.0.2.3
		sleep 4
		restart "$node" --protocol "$protocol"
		sleep 4
		check "$protocol: a killed ${roles[node]} routes again within 5 s" \
			all_answered 20 1 192.0.2.3
		echo "# $protocol, ${roles[node]}: $(stream_losses) packets lost"
	done
	stop_daemons
done

for protocol in $protocols; do
	start_chain 3 --protocol "$protocol"
	start_stream 1 192.0.2.3
	for step in '-1 year' '+2 years'; do
		date -s "$step" >/dev/null
		sleep 5
	done
	check_equal "$protocol: steps of the clock lose nothing" 0 "$(stream_losses)"
	date -s '-1 day' >/dev/null
	restart 3 --protocol "$protocol"
	sleep 4
	check "$protocol: a node that restarts with an earlier clock is reached" \
		all_answered 40 1 192.0.2.3

	# As in a suspend: time passes, and the node neither receives nor sends.
	kill -STOP "${daemons[2]}"
	on 2 ip link set left down
	on 2 ip link set right down
	sleep 100
	on 2 ip link set left up
	on 2 ip link set right up
	kill -CONT "${daemons[2]}"
	check "$protocol: routes return after a relay has slept" eventually reaches 1 3
	stop_daemons
done

start_chain 3
eventually reaches 1 3
stop_daemon 2 KILL
stop_daemon 1
sleep 11
on 2 ip neighbour flush all
check "a killed relay's interface soon works as with no module" reaches 2 1
check_match "the interface uses ARP again" '^192.0.2.1 .*REACHABLE' "$(on 2 ip neighbour)"
start_daemon 1 right

printf '%s\n' "interface = left right" >"$config"
check_equal "--check passes a good file in silence" 0 "$(marasd --check --config "$config" 2>&1; echo $?)"
start_daemon 2 --config "$config"
start_stream 1 192.0.2.3
reload 2 "interface = left right" "hello-min-ms = 300"
check_equal "SIGHUP reloads" "marasd: reloaded" "$(cat "$TEST_TMP/log2")"
reload 2 "interface = left" "hold-ms = soon"
check "a bad file is named, with its line" logged 2 "not reloaded: $config:2: "
check_exit "--check names the bad line" 2 "$config:2: " marasd --check --config "$config"
rm "$config"
kill -HUP "${daemons[2]}"
sleep 2
check_equal "good and bad reloads lose no packet" 0 "$(stream_losses)"
reload 2 "interface = left"
check_not "a reload drops an interface" reaches 1 3
check_equal "a dropped interface's sysctls are restored" 0 "$(on 2 sysctl -n net.ipv4.conf.right.forwarding)"
reload 2 "interface = left right" "hold-ms = 500"
check "a reload adds an interface" eventually reaches 1 3
check_match "a reload changes the module's settings" "Unreachable" "$(on 2 ping -c 1 -W 1.5 192.0.2.99)"
reload 2 "interface = left right" "protocol = aodv"
check "a reload changes the protocol" logged 2 "with aodv"
reload 2 "interface = left right"

on 2 nft -f - <<<'table inet wall { chain out {
	type filter hook output priority 0; udp dport 269 drop; }; }'
sleep 40
check_equal "sends that a firewall stops are logged once for each interface" 2 \
	"$(grep -c "a firewall stops UDP port 269" "$TEST_TMP/log2")"
on 2 nft delete table inet wall
check "routing resumes when the firewall is removed" eventually reaches 1 3
stop_daemons

ip netns exec n1 socat -u ABSTRACT-RECV:notify - >"$TEST_TMP/notices" &
listener=$!
sleep 0.5
modprobe -r maras
: >"$TEST_TMP/log1"
NOTIFY_SOCKET=@notify ip netns exec n1 marasd --wait yes late 2>>"$TEST_TMP/log1" &
daemons[1]=$!
check "--wait waits for the module" eventually logged 1 "waiting: the maras module"
modprobe maras
check "--wait waits for an interface" eventually logged 1 "waiting: there is no interface late"
ip link add late netns n1 type veth peer name late netns n3
check "--wait waits for an address" eventually logged 1 "waiting: late has no IPv4 address"
on 1 ip address add 198.51.100.1/24 dev late
check "routing starts when all are there" eventually logged 1 "routing as 198.51.100.1/24"
check_match "systemd is notified" "STATUS=there is no interface late.*READY=1" "$(cat "$TEST_TMP/notices")"
kill "$listener" && wait "$listener"
stop_daemons

# n1 is a laptop, whose uplink has a default route from a router's advertisement.
advertise() {
	printf '\x86\0\0\0\x40\0%b\0\0\0\0\0\0\0\0' "$1" |
		on 3 socat -u - 'IP6-SENDTO:[ff02::1]:58,so-bindtodevice=late,setsockopt-int=41:18:255'
	sleep 0.5
}

has_link_local() {
	on "$1" ip -6 address show dev late scope link -tentative | grep -q inet6
}

on 1 ip link set late up
on 3 ip link set late up
eventually has_link_local 1
eventually has_link_local 3
advertise '\x10\0'
on 1 ip address add 2001:db8::1/64 dev right nodad
pristine=$(sysctls 1)
start_daemon 1 right
check_equal "IPv6 forwarding is on" 1 "$(on 1 sysctl -n net.ipv6.conf.all.forwarding)"
check_match "the uplink keeps its default route" "dev late proto ra" "$(on 1 ip -6 route show default)"
advertise '\0\0'
check_empty "the uplink still accepts router advertisements" on 1 ip -6 route show default
restart 1
stop_daemon 1
check_equal "both families' sysctls are restored after a crash" "$pristine" "$(sysctls 1)"

start_daemon 1 right
stop_daemon 1 KILL
truncate -s -6 /run/maras/sysctls-*
start_daemon 1 right
check "a truncated record of sysctls gets a warning" logged 1 "is damaged"
start_daemon 2 left right
check "routing works with a truncated record" eventually reaches 1 2
stop_daemons

mount -t tmpfs -o size=4k tmpfs /run/maras
head -c 4096 /dev/zero >/run/maras/filler
pristine=$(sysctls 2)
start_chain 3
check "a full disk gets a warning" logged 2 "No space left on device"
check "routing works with a full disk" eventually reaches 1 3
stop_daemons
check_equal "a full disk leaves no partial file" filler "$(ls /run/maras)"
check_equal "the sysctls are restored with a full disk" "$pristine" "$(sysctls 2)"
finish
