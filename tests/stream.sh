# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# After tests/daemon.sh: traffic that runs while a test disturbs the mesh.

# The default protocol, or all of them for "make test-protocols".
protocols=maras
# shellcheck disable=SC2034
[[ ! ${MARAS_EVERY_PROTOCOL-} ]] || protocols=$(marasd --list-protocols) || exit

# answers NODE ADDRESS
answers() {
	on "$1" ping -c 1 -W 1 "$2" >/dev/null
}

# all_answered COUNT NODE PING-ARGUMENT...: five pings a second.
all_answered() {
	on "$2" ping -q -c "$1" -i 0.2 -W 1 "${@:3}" | tee /dev/stderr |
		grep -q ' 0% packet loss'
}

# start_stream NODE ADDRESS: ten pings a second, once one has been answered.
start_stream() {
	eventually answers "$@"
	ip netns exec "n$1" ping -n -i 0.1 "$2" >"$TEST_TMP/stream" 2>&1 &
	stream=$!
	sleep 1
}

# Ends the stream, and prints how many pings before its last few got no answer.
stream_losses() {
	sleep 1
	kill -INT "$stream"
	sleep 0.1
	awk '/bytes from/ { split($0, part, /icmp_seq=/); answered[part[2] + 0] }
		/packets transmitted/ {
			for (i = 1; i < $1 - 5; i++)
				lost += !(i in answered)
			print lost + 0
		}' "$TEST_TMP/stream"
}
