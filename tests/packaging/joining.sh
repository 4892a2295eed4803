# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For guest tests of what has been installed: three radios in a row.

# From here on the guest has only what the test installs.
forget_checkout() {
	mount -t tmpfs none "$PWD"
	rm /etc/modprobe.d/maras.conf /run/maras.ko
	cd /
	PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
	hash -r
	check_not "there is no marasd at first" hash marasd
	check_not "and no module" modprobe maras
	# As if the guest kernel's headers were installed.
	[[ $MARAS_GUEST != uml ]] || export ARCH=um MARAS_HEADERS=$MARAS_UML_HEADERS
	ln -sfn "$MARAS_HEADERS" "/lib/modules/$(uname -r)/build"
}

# Radios hear each other if their groups share a bit.
make_radios() {
	local node groups=(1 3 2)

	modprobe mac80211_hwsim radios=3
	for node in 0 1 2; do
		echo "${groups[node]}" >"/sys/kernel/debug/ieee80211/phy$node/hwsim/group"
		ip netns add "node$node"
		iw phy "phy$node" set netns name "node$node"
		ip -n "node$node" link set "wlan$node" name wlan0
		ip -n "node$node" link set lo up
	done
}

check_two_hops() {
	local family address

	for family in 4 6; do
		address=$(ip -n node2 -j -$family address show dev wlan0 scope global |
			jq -r 'first(.[].addr_info[].local // empty)')
		within 120 ip netns exec node0 ping -q -c 1 -W 2 "$address" >/dev/null
		check_match "$1: an IPv$family ping crosses two hops" ' ttl=63 ' \
			"$(ip netns exec node0 ping -c 3 -W 5 "$address")"
	done
}
