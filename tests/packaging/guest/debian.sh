# SPDX-License-Identifier: GPL-2.0-only
# guests: stock
# memory: 2048
# timeout: 5400
# From the released Debian packages to a mesh, and through an upgrade in place to the
# current ones. The relay, node 1, is a host under systemd.
. tests/tap.sh
. tests/packaging/joining.sh

on_relay() {
	nsenter --all --target "$systemd" "$@"
}

systemd_is_up() {
	systemd=$(pgrep -P "$container") && on_relay systemctl -q is-active basic.target
}

# As the first process of a container with the node's network. It empties /tmp.
boot_relay() {
	nsenter --net=/run/netns/node1 unshare --pid --fork --kill-child --mount-proc sh -c '
		mount -t tmpfs run /run && mount -t tmpfs tmp /tmp && mount -t sysfs sys /sys &&
		exec env -i container=maras /lib/systemd/systemd --unit=basic.target' \
		&>"$TEST_TMP/systemd" &
	container=$!
	within 120 systemd_is_up
}

unit() {
	on_relay systemctl show --value -p "$1" marasd
}

has_restarted() {
	[[ $(unit NRestarts) == 1 && $(unit ActiveState) == active ]]
}

forwarding() {
	ip netns exec node1 sysctl -n net.ipv4.conf.wlan0.forwarding
}

# "VERSION KEYS" of the relay's daemon.
relay_status() {
	on_relay marasctl status --json | jq -r '"\(.version) \(.keys)"'
}

relay_runs() {
	[[ $(relay_status) == "$1 1" && $(unit StatusText) == routing ]]
}

join_all() {
	check "node 0 joins" ip netns exec node0 marasctl join wlan0 field --key-file /root/key
	check "node 1 joins" on_relay marasctl join wlan0 field --key-file /root/key
	check "node 2 joins" ip netns exec node2 marasctl join wlan0 field --key-file /root/key
}

leave_ends() {
	check "node 0 leaves" ip netns exec node0 marasctl leave
	check "node 2 leaves" ip netns exec node2 marasctl leave
}

mkdir /root/released /root/current
cp "$MARAS_RELEASED_DEBS"/*.deb "$MARAS_DEBS"/{dkms,lsb-release}_*.deb /root/released
cp "$MARAS_DEBS"/maras*.deb /root/current
forget_checkout
rm -f /root/current/*-dbgsym_* /usr/sbin/policy-rc.d
released=$(dpkg-deb --field /root/released/maras_*.deb Version)
current=$(dpkg-deb --field /root/current/maras_*.deb Version)
check "the current packages are newer than the released ones" \
	dpkg --compare-versions "$current" gt "$released"
check "the released packages install" dpkg --install /root/released/*.deb

make_radios
check "systemd boots" boot_relay
marasctl genkey >/root/key
echo "linger-ms = 4321" >>/etc/maras/marasd.conf
sha256sum /root/key /etc/maras/marasd.conf >"$TEST_TMP/sums"
join_all
check "the released daemon is the service, with the key" relay_runs "$released"
check_two_hops released

check "the packages are upgraded in place, with no question" on_relay dpkg --install /root/current/*.deb
check "the key and the edited configuration are unchanged" sha256sum --check "$TEST_TMP/sums"
check "the current daemon takes over, with the key" within 120 relay_runs "$current"
check_two_hops "upgraded, between released daemons"
check_match "DKMS has built the current module" "^maras/$current, $(uname -r).*installed" "$(dkms status)"
check_empty "and forgotten the released one" matching -F "maras/$released" < <(dkms status)
check_not "the service is not enabled" systemctl -q is-enabled marasd
check_empty "systemd finds no fault in it" sh -c 'systemd-analyze verify marasd.service 2>&1'
check "the current marasctl undoes the released one's join" on_relay marasctl leave
leave_ends
check "the released module is unloaded, if leave has not done that" modprobe -r maras

join_all
check_equal "the current module is loaded" "$current" "$(</sys/module/maras/version)"
check "the current daemon is the service" relay_runs "$current"
check_two_hops joined

check "the service reloads" on_relay systemctl reload marasd
on_relay systemctl kill --signal KILL marasd
check "it restarts after a crash" within 120 has_restarted
check_two_hops restarted
check_match "its log is in the journal" 'reloaded' "$(on_relay journalctl -u marasd)"
check_equal "it forwards" 1 "$(forwarding)"
check "node 1 leaves" on_relay marasctl leave
check_equal "which puts back what the killed daemon had set" 0 "$(forwarding)"

ip -n node1 link add eth0 up type dummy
ip -n node1 address add 192.168.7.1/24 dev eth0
echo "announce = 192.168.7.0/24" >>/etc/maras/marasd.conf
check "the service starts before its interface has an address" on_relay systemctl start marasd
ip -n node1 address add 192.0.2.1/24 dev wlan0
ip -n node1 link set wlan0 up
check "and can be a gateway" within 120 on_relay sh -c 'ip route show table 269 | grep 192.168.7'
on_relay systemctl stop marasd
((tap_failures == 0)) || { cat "$TEST_TMP/systemd"; on_relay journalctl -n 80; }
kill -KILL "$container"

leave_ends
check "the packages are purged" dpkg --purge maras-lab maras maras-dkms
check_empty "and leave nothing" find /etc /usr/bin /usr/lib /usr/src /usr/share /var/lib/dkms \
	"/lib/modules/$(uname -r)/" -maxdepth 3 -name 'maras*'
finish
