# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# A daemon is stopped until its netlink socket overflows, and then continued.
. tests/tap.sh
. tests/daemon.sh

# Each packet for an absent node is an event, and so is each reminder.
overflow() {
	local burst

	kill -STOP "${daemons[1]}"
	for burst in {1..20}; do
		on 1 tool-traffic send 192.0.2.10 240 32 0 240
		sleep 3
		(($(tool-steer n1 counter events_lost) > 0)) && return
	done
	echo "nothing was lost in $burst bursts"
	return 1
}

modprobe maras
sysctl -qw net.core.wmem_default=16000000
chain 3
start_chain 3
check "packets cross the relay" eventually reaches 1 3

check "the socket overflows" overflow
kill -CONT "${daemons[1]}"
sleep 10
check "routing works after the overflow" eventually reaches 1 3
check_equal "the daemon has not restarted routing" 1 "$(grep -c "routing as" "$TEST_TMP/log1")"

stop_daemon 1
start_daemon 1 right
check "the socket overflows again" overflow
rmmod maras
modprobe maras
kill -CONT "${daemons[1]}"
sleep 10
check "a reload of the module, whose event was lost, is noticed" eventually reaches 1 3
stop_daemons
finish
