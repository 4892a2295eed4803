# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# slow: it starts seven radios, and downloads for a while
# not on debug: its moves are timed
# The recipe of Documentation/users/clients.md, with a phone that walks between two
# access points while it downloads.
#
#   n1 ))) n2 ))) n3 ))) n4      n1 and n3 follow the recipe.
#    :      |      :     | |     n2 and n4 share uplinks to the world, n9.
#    :    world    : world camera n6
#    '- phone n5 --'
. tests/tap.sh
. tests/daemon.sh
. tests/radios.sh
. tests/joins.sh
. tests/clients.sh

phone=5 camera=6 world=9
declare -A server=([4]=203.0.113.9 [6]=2001:db8:ff::9) downloads=()

# add_uplink NODE
add_uplink() {
	ip -n "n$1" -batch - <<-END
		link add wan up type veth peer name to$1 netns n$world
		address add 100.64.$1.1/24 dev wan
		address add 2001:db8:$1::1/64 dev wan nodad
	END
	ip -n "n$world" -batch - <<-END
		link set to$1 up
		address add 100.64.$1.2/24 dev to$1
		address add 2001:db8:$1::2/64 dev to$1 nodad
	END
	ip -n "n$1" route add default via "100.64.$1.2"
	ip -n "n$1" route add default via "2001:db8:$1::2"
	mkdir -p "/etc/netns/n$1"
	echo "nameserver ${server[4]}" >"/etc/netns/n$1/resolv.conf"
}

# start_web NODE: its page grows by 3 kB ten times a second, until the file "enough" exists.
start_web() {
	cat >"$TEST_TMP/page" <<-END
		printf 'HTTP/1.0 200 OK\r\n\r\n'
		while ! read -rt 0.1 || [[ \$REPLY ]]; do
			[[ ! -e $TEST_TMP/enough ]] || { echo end && exit; }
			printf '%3000s\n' ''
		done
	END
	ip netns exec "n$1" socat TCP6-LISTEN:80,fork,reuseaddr "EXEC:bash $TEST_TMP/page" &
}

build_network() {
	radios 4
	plug 1 wlan1
	plug 3 wlan1
	plug $phone wlan2
	ip -n "n$phone" link set wlan2 name eth0
	echo $((1 << 1 | 1 << 3)) >"/sys/kernel/debug/ieee80211/$(on $phone cat /sys/class/net/eth0/phy80211/name)/hwsim/group"
	ip netns add "n$world"
	ip -n "n$world" -batch - <<-END
		link set lo up
		address add ${server[4]} dev lo
		address add ${server[6]} dev lo
	END
	add_uplink 2
	add_uplink 4
	ip netns exec "n$world" dnsmasq -k -C /dev/null -R -x "$TEST_TMP/dns.pid" "--host-record=far.test,${server[4]}" &
	mkdir -p /etc/netns/n1 "/etc/netns/n$phone"
	echo "nameserver 198.19.0.53" >/etc/netns/n1/resolv.conf
	: >"/etc/netns/n$phone/resolv.conf"
	add_lan 4
	for node in 1 2 3 4; do
		on "$node" sysctl -qw net.ipv4.conf.all.rp_filter=1
	done
}

# follow_recipe NODE
follow_recipe() {
	mkdir "$TEST_TMP/$1"
	: >"$TEST_TMP/serve$1"
	# shellcheck disable=SC2016
	code_blocks sh Documentation/users/clients.md 1 | sed '$s/^/exec /' >"$TEST_TMP/$1/recipe"
	env -C "$TEST_TMP/$1" ip netns exec "n$1" sh -e recipe >"$TEST_TMP/serve$1" 2>&1 &
	servers[$1]=$!
}

all_serve() {
	eventually is_serving 1 && eventually is_serving 3 && return
	cat "$TEST_TMP"/serve?
	false
}

wpa() {
	on $phone wpa_cli -p "$TEST_TMP/wpa" -i eth0 "$@"
}

start_phone() {
	cat >"$TEST_TMP/wpa.conf" <<-END
		ctrl_interface=$TEST_TMP/wpa
		network={
			ssid="Camp"
			psk="$(<"$TEST_TMP/1/wifi.txt")"
			bssid=02:00:00:00:02:01
		}
	END
	ip netns exec "n$phone" wpa_supplicant -t -i eth0 -c "$TEST_TMP/wpa.conf" >"$TEST_TMP/wpa.log" &
	eventually grep -q CTRL-EVENT-CONNECTED "$TEST_TMP/wpa.log"
	start_dhcp $phone
}

# download NAME HOST
download() {
	ip netns exec "n$phone" curl -sSN --noproxy '*' --max-time 40 -o "$TEST_TMP/download-$1" "http://$2/" &
	downloads[$1]=$!
}

# check_roam NODE: the phone sends no DHCP request there, and only answers pings.
check_roam() {
	local from family pings=() associated delay

	for from in 2 $camera; do
		for family in 4 6; do
			ip netns exec "n$from" ping -nD -i 0.05 -w 4 "$(client_address $phone "$family")" \
				>"$TEST_TMP/pings-n$from-IPv$family" &
			pings+=($!)
		done
	done
	sleep 1
	wpa bssid 0 "02:00:00:00:02:0$1" >/dev/null
	wpa roam "02:00:00:00:02:0$1" >/dev/null
	wait "${pings[@]}"
	associated=$(sed -n "s/: eth0: Associated with 02:00:00:00:02:0$1//p" "$TEST_TMP/wpa.log" | tail -n 1)
	check_equal "the phone is found at n$1" "$(address_of "$1")" "$(located 4 $phone)"
	# The last pause between replies that ends after the association.
	delay=$(awk -F '[][]' -v since="$associated" '
		FNR == 1 { last = 0; files++ }
		/bytes from/ { if ($2 > since && (last <= since || $2 - last > 0.2) && $2 - since > worst) worst = $2 - since
			if ($2 > since && last <= since) resumed++
			last = $2 }
		END { print since && resumed == files ? int(worst * 1000) : "never" }' "$TEST_TMP"/pings-*)
	check_match "a node and a client reach it in both families within 1 s: $delay ms" '^[0-9]{1,3}$' "$delay"
}

has_ended() {
	wait "${downloads[$1]}" && [[ $(tail -n 1 "$TEST_TMP/download-$1") == end ]]
}

install_supplicant
install_hostapd
build_network
before=$(on 1 ip -brief link show wlan1; on 1 iw dev wlan1 info | grep type)
follow_recipe 1
follow_recipe 3
# With these speeds, n1 prefers n2 and n3 prefers n4. The older is elected, so n2 lies on the way to it.
check "a gateway joins" join 4 camp -- --share-uplink yes --uplink-mbps 300
check "and another" join 2 camp -- --share-uplink yes --uplink-mbps 100
check "two nodes follow the recipe" all_serve || finish
check_not "their access points keep off the mesh's channel" grep -h 'channel 1$' "$TEST_TMP"/serve[13]
check "a node serves a LAN port" start_serving 4 lan

add_client $camera 4
start_dhcp $camera
start_phone
check "the phone gets both its addresses" eventually has_addresses $phone || finish
check "so does the camera" eventually has_addresses $camera
addresses=$(has_addresses $phone)
check "a node reaches the phone" eventually reaches_client 2 $phone
check "so does its own node" reaches_client 1 $phone
check "the phone reaches the camera" eventually reaches_client $phone $camera
for family in 4 6; do
	check "IPv$family: the phone reaches the Internet" eventually answers $phone "${server[$family]}"
	check "IPv$family: it gets packets of 1500 bytes" eventually on $camera \
		ping -c 1 -W 1 -s $((family == 4 ? 1472 : 1452)) "$(client_address $phone "$family")"
done

check_match "it looks a name up through its node" "^${server[4]} " "$(on $phone getent ahostsv4 far.test)"

for node in 1 $camera $world; do
	start_web "$node"
done
sleep 1
download "the Internet by IPv4" "${server[4]}"
download "the Internet by IPv6" "[${server[6]}]"
download "its first node by IPv4" "$(address_of 1)"
download "its first node by IPv6" "[$(address_of 1 6)]"
download "the camera by IPv4" "$(client_address $camera 4)"
download "the camera by IPv6" "[$(client_address $camera 6)]"
check_roam 3
download "the Internet by IPv4, begun at the second node," "${server[4]}"
download "the Internet by IPv6, begun at the second node," "[${server[6]}]"
sleep 1
check_equal "in each family, its downloads use both gateways" 4 \
	"$(on $world ss -Htn sport 80 | awk '{ sub(/:[0-9]*$/, "", $5); print $5 }' | sort -u | wc -l)"
check_equal "the far gateway is the elected one" "$(address_of 4)" \
	"$(query 1 gateways '.gateways[] | select(.prefix == "0.0.0.0/0" and .state == "serving").gateway')"
# Now n1 is like a node that the phone has never been at.
on 1 conntrack -F 2>/dev/null
check_roam 1
check_roam 3
kill -USR1 "${leases[$phone]}"
sleep 2
check_equal "the new node renews the lease" 2 "$(grep -c "lease of $(client_address $phone) obtained" "$TEST_TMP/dhcp$phone")"
check_equal "the phone has kept its addresses" "$addresses" "$(has_addresses $phone)"
touch "$TEST_TMP/enough"
for name in "${!downloads[@]}"; do
	check "the download from $name has lasted" has_ended "$name"
done

check_match "marasctl lists the phone" "^$(client_address $phone) +02:00:00:00:03:05 " "$(on 2 marasctl clients)"
on 3 marasctl clients --json >"$TEST_TMP/clients.json"
check_empty "the manual has every field" undocumented "$TEST_TMP/clients.json"
check_equal "doctor finds no fault with a node that serves" healthy "$(diagnosis 1)"
check "serve ends when told to" stop_serving 1
check_equal "its radio is as it was" "$before" "$(on 1 ip -brief link show wlan1; on 1 iw dev wlan1 info | grep type)"

refuses() {
	check_exit "serve refuses $1" "$2" "^marasctl: .*$3" on 1 marasctl serve "${@:4}"
}

printf 'long enough\nwpa=0\n' >"$TEST_TMP/lines"
refuses "the mesh's radio" 1 "wlan0 carries the mesh" wlan0 --ssid Camp --open
refuses "a radio without a name" 2 "give --ssid" wlan1 --open
refuses "to be open unasked" 2 "either --passphrase-file, or --open" wlan1 --ssid Camp
refuses "a passphrase of two lines" 2 "is one line" wlan1 --ssid Camp --passphrase-file "$TEST_TMP/lines"
refuses "a channel too many" 2 "one channel for each radio" wlan1 --ssid Camp --open --channel 6,11
refuses "a forbidden channel" 1 "channel 52" wlan1 --ssid Camp --open --channel 52
check "an open access point takes any name" start_serving 1 wlan1 --open --channel 11 --ssid $'a\nwpa=2 #'
check_match "and the name stays a name" '^\sssid a\\x0awpa=2 #$' "$(on 1 iw dev wlan1 info)"
finish
