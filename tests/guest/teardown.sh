# SPDX-License-Identifier: GPL-2.0-only
# guests: stock latest
# cpus: 2
# The module, an interface and a namespace are removed on one CPU while packets are
# sent and held on another. The guest fails by itself if its kernel warns.
# shellcheck disable=SC2317
. tests/tap.sh
. tests/module.sh

carries() {
	[[ $(tool-steer near routes) == *" "[1-9]* ]]
}

# Of the sender's two destinations, the second has no route.
start() {
	stop_owner near
	attach near "$all_features" 60000 60000 + interface out 192.0.0.0/14 \
		+ neighbour 192.0.2.11%out 02:00:00:00:00:01 + route 192.0.2.2 192.0.2.11%out
	ip netns exec near tool-traffic send 192.0.2.2 1000000 2000 0 2 2>/dev/null &
	sender=$!
	check "packets flow" await carries
}

stop_sender() {
	kill "$sender" 2>/dev/null
	wait "$sender"
}

# A namespace's wires go only when nothing holds on to it any more.
wire_is_gone() {
	! ip -n far link show in
}

modprobe -a maras veth
sysctl -qw net.core.wmem_default=16000000
printf 'netns add %s\n' near far | ip -batch -
wire_namespaces
track_connections near

start
check "the module unloads" rmmod maras
owners=()
stop_sender
modprobe maras

start
check "the interface is deleted" ip -n near link delete out
check_empty "a deleted interface's neighbours are removed" tool-steer near neighbours
stop_sender
wire_namespaces

# Forwarded packets, unlike a local sender's, do not keep the namespace alive.
start
stop_sender
stop_owner near
attach near "$all_features" 60000 60000 + interface out 192.0.0.0/14
be_router near
ip -n far neighbour add 192.0.2.3 lladdr 02:00:00:00:00:99 dev in
ip netns exec far tool-traffic send 192.0.2.3 1000000 100 0 2>/dev/null &
sender=$!
holds() {
	(($(tool-steer near counter held)))
}
check "forwarded packets are held" await holds
stop_owner near
ip netns delete near
check "the namespace is deleted" await wire_is_gone
stop_sender
check "conntrack releases the namespace, so that the module unloads" timeout 20 rmmod maras
finish
