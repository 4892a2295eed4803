# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its waits need virtual time
# A relay comes back by itself. tests/guest/ctl/reboot.sh does the same under systemd.
#
#   n1 wlan0 ))) wlan0 n2 cable --- cable n3
. tests/tap.sh
. tests/daemon.sh
. tests/radios.sh
. tests/joins.sh

lay_cable() {
	ip link add cable netns n2 type veth peer name cable netns n3
}

crosses() {
	on 3 ping -c 1 -W 2 "$(address_of 1)" && on 3 ping -c 1 -W 2 "$(address_of 1 6)"
}

# check_returns WHAT: the mesh is broken now, and then whole with the same addresses.
check_returns() {
	on 3 ping -c 1 -W 1 "$(address_of 1)" >/dev/null 2>&1 && was=whole || was=broken
	within 60 crosses >/dev/null 2>&1 && is=whole || is=broken
	check_equal "$link: the relay comes back after $1" "broken whole $addresses" \
		"$was $is $(address_of 2) $(address_of 2 6)" || sed 's/^/# /' /run/marasctl/*rejoin.log "$TEST_TMP/boot"
}

relay_processes() {
	node_processes --ns "$(query 2 status .pid)" --nslist net
}

supplicant() {
	pgrep --ns "$(query 2 status .pid)" --nslist net -x wpa_supplicant
}

is_replaced() {
	supplicant | grep -vx "$1"
}

# Nothing is left of the relay but what is on its disk. Its radio is not there yet.
cut_power() {
	local record

	record=$(grep -l persist /run/marasctl/*.json)
	relay_processes | xargs kill -KILL
	unplug 2 wlan0
	ip -n n2 link delete cable
	rm "${record%json}"* "/run/maras/sysctls-${record//[^0-9]/}"
	ip netns delete n2
	ip netns add n2
	ip -n n2 link set lo up
	lay_cable
}

boot() {
	on 2 setsid -f marasctl rejoin >"$TEST_TMP/boot" 2>&1
}

install_supplicant
radios 2
ip netns add n3
lay_cable
touch "$TEST_TMP/boot"

for link in ibss mesh; do
	echo "not a secret" >"$TEST_TMP/passphrase"
	flags=(picnic --link "$link")
	[[ $link != mesh ]] || flags+=(--passphrase-file "$TEST_TMP/passphrase")
	join 1 "${flags[@]}" --channel 13 --country DE
	on 3 marasctl join cable "${flags[@]}" >/dev/null
	check "$link: the relay joins with --persist" join 2 cable "${flags[@]}" --country DE --persist
	rm "$TEST_TMP/passphrase"
	addresses="$(address_of 2) $(address_of 2 6)"
	check "$link: packets cross it" within 30 crosses

	on 2 iw dev wlan0 "$link" leave
	check_returns "the kernel has left the cell, as it does to suspend"
	ip -n n2 link set wlan0 down
	check_returns "the radio has gone down, as it does under rfkill"
	ip -n n2 link delete cable
	lay_cable
	check_returns "its cable's adapter is replaced"
	changes=$(cat /run/marasctl/*.json | grep -c '"change"')
	unplug 2 wlan0
	sleep 0.5
	check_empty "$link: no wpa_supplicant lies in wait for the next radio" eval \
		'relay_processes | xargs ps -o comm= -p | matching wpa_supplicant'
	sleep 10
	plug 2 wlan0
	check_returns "its radio is replugged"
	check_equal "$link: the records do not grow" "$changes" "$(cat /run/marasctl/*.json | grep -c '"change"')"
	if [[ $link == mesh ]]; then
		# The kernel may carry packets for a moment more, so a ping does not show the break.
		killed=$(supplicant)
		kill -KILL "$killed"
		check "$link: a wpa_supplicant that is killed is replaced" within 60 is_replaced "$killed"
		check "$link: and the relay comes back" within 60 crosses
	fi

	for interface in wlan0 cable; do
		ip -n n2 address del "${addresses% *}/16" dev "$interface"
		ip -n n2 address add 10.136.0.77/16 dev "$interface"
	done
	addresses="10.136.0.77 ${addresses#* }"
	sleep 5
	check_equal "$link: only root can read the saved join" 600 "$(stat -c %a /var/lib/marasctl/join.plan)"
	cut_power
	boot
	check "$link: after a restart, it routes on the cable while the radio is missing" \
		within 30 on 3 ping -c 1 -W 1 10.136.0.77
	plug 2 wlan0
	check_returns "a restart, with the address that it was last given"
	check_equal "$link: doctor finds nothing" "no trouble was found" "$(on 2 marasctl doctor)"
	check_exit "$link: a second rejoin is refused" 1 'runs already' on 2 marasctl rejoin
	for node in 2 3 1; do
		on "$node" marasctl leave >/dev/null
	done
	check_match "$link: leave restores the radio that came later" 'type managed' "$(on 2 iw dev wlan0 info)"
	check_empty "$link: and removes all the rest" leftovers
done

check_exit "after leave, a boot joins nothing" 1 'no join is saved' on 2 marasctl rejoin
join 2 picnic --channel 1 --persist
check_refused "a second saved join" 1 'can keep one join' wlan0 picnic --persist
cut_power
sed -i 's/"version": 1/"version": 2/' /var/lib/marasctl/join.plan
check_exit "a plan of a later version is refused" 1 'from a later marasctl' on 2 marasctl rejoin
check_exit "leave removes a saved join that is not running" 0 '^removed the join' on 2 marasctl leave
check "which leaves no file" test ! -e /var/lib/marasctl
mount -t tmpfs -o ro none /var/lib
check_refused "--persist on a read-only disk" 1 'Read-only file system' wlan0 picnic --persist
finish
