# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: its waits need virtual time
# Causes each trouble that needs no stock kernel, and runs the printed cure.
. tests/tap.sh
. tests/daemon.sh
. tests/radios.sh

# join NODE ARGUMENT...: as 192.0.2.NODE.
join() {
	on "$1" marasctl leave >/dev/null
	on "$1" marasctl join wlan0 "$name" --channel 1 --address "192.0.2.$1/24" \
		"${@:2}" >/dev/null
}

daemon_of() {
	query "$1" status .pid
}

crosses() {
	eventually pings 1 3 "${1:-4}" >/dev/null 2>&1
}

# check_rules NAME TROUBLES TEXT: for the rules on standard input, on the relay.
check_rules() {
	on 2 nft -f -
	check_equal "doctor finds $1" "$2" "$(diagnosis 2)"
	check_match "doctor names the rule behind $1" "$3" "$(finding text)"
	check_cures "doctor's cure for $1 works" 2
	check "packets cross after the cure for $1" crosses
	on 2 nft flush ruleset
}

# check_remounted TEXT COMMANDS: the trouble and its cure share one mount namespace.
# shellcheck disable=SC2016
check_remounted() {
	check_equal "doctor finds that $1, and cures it" "1 0" "$(on 1 bash -c '
		cp /run/bin/marasctl /tmp && eval "$1"
		count() { said=$(/tmp/marasctl doctor); (($? <= 1)) && grep -c "$0" <<<"$said"; }
		count; sed -n "s/.*cure: mount/mount/p" <<<"$said" | sh; count' "$@" | xargs)"
}

# A cure must quote it.
name="Zoë's \$HOME"
modules=/lib/modules/$(uname -r)
install_module="s|apt-get[^\&]*\&\&||; s|make -C CHECKOUT install-module|cp $MARAS_MODULE $modules/updates \&\& depmod|"

share_programs
check_match "doctor finds that there is no radio" no-radio "$(ip netns add n9 && diagnosis 9)"
radios 3
rm /etc/modprobe.d/maras.conf
mkdir -p "$modules/updates"
check_equal "a fresh host lacks the module and the daemon" "module-missing no-daemon" "$(diagnosis 1)"
sed "s/vermagic=[0-9]/vermagic=2/" "$MARAS_MODULE" >"$modules/updates/maras.ko"
depmod
check_not "a module for another kernel does not load" modprobe maras
check_cured "a module for another kernel" 1 "module-mismatch no-daemon" "$install_module; s/ NAME$/ picnic/"
rmmod maras
check_cured "an unloaded module" 1 "daemon-waiting module-not-loaded"
rmmod maras
sed "s/version=0/version=9/; s/\x000\.\([0-9]*\.[0-9]*\x00\)/\x009.\1/" "$MARAS_MODULE" >"$TEST_TMP/maras.ko"
insmod "$TEST_TMP/maras.ko"
diagnosis 1 >/dev/null
check_match "a module of another release gets a note" "of release 9" "$(finding text)"
run_cures 1
check_equal "the note's cure loads the current module" "$(marasctl --version)" "marasctl $(</sys/module/maras/version)"

join 1
join 2
join 3
check "the mesh works" crosses || finish
check_equal "doctor finds nothing in a healthy mesh" "no trouble was found 0" "$(on 2 marasctl doctor) $?"
check_match "doctor tells a user what only root can see" "^note: only root" "$(as_nobody 2 marasctl doctor)"

kill -KILL "$(daemon_of 2)"
check_cured "a dead daemon" 2 no-daemon
kill -STOP "$(daemon_of 2)"
check_cured "a stopped daemon" 2 daemon-stopped

on 2 sysctl -q net.ipv4.conf.wlan0.forwarding=0 net.ipv6.conf.all.forwarding=0
sleep 1
check_equal "marasd turns forwarding on again by itself" healthy "$(diagnosis 2)"
# The kernel announces no change of these.
on 2 sysctl -q net.ipv4.conf.wlan0.accept_redirects=1 net.ipv4.conf.all.send_redirects=1
check_cured "changed sysctls" 2 sysctl
check "both families cross after the sysctls are cured" eval 'crosses 4 && crosses 6'
ip -n n2 link set wlan0 mtu 1000
check_match "doctor finds a small MTU" "mtu" "$(diagnosis 2)"
run_cures 2
check_equal "doctor's cure for a small MTU works" 1500 "$(on 2 cat /sys/class/net/wlan0/mtu)"
pkill --ns "$(daemon_of 2)" --nslist net -f 'marasctl rejoin'
ip -n n2 link set wlan0 down
check_match "doctor finds a radio that is down, and out of its cell" "interface-down no-cell" "$(diagnosis 2)"
check_match "and that nothing will bring it back" '^no-rejoin$' "$(finding id)"
run_cures 2
check "doctor's cures bring the radio back into the mesh" crosses 6

check_rules "a forward policy" firewall-forward 'inet my forward has "policy drop"' <<-END
	table inet my {
		chain forward {
			type filter hook forward priority 0; policy drop
			iifname "eth*" accept
		}
	}
END
check_rules "a rule against invalid packets" firewall-invalid 'ct state vmap.*invalid : drop' <<-END
	table inet my {
		chain states { ct state vmap { established : accept, invalid : drop }; }
		chain forward { type filter hook forward priority 0; jump states; }
	}
END
check_rules "rules against control packets" "firewall-input firewall-output" 'udp dport @low drop' <<-END
	table ip my {
		set low { type inet_service; flags interval; elements = { 1-1023 }; }
		chain output { type filter hook output priority 0; udp dport @low drop; }
		chain input {
			type filter hook input priority 0
			ip protocol icmp accept
			ip daddr 224.0.0.0/4 drop
		}
	}
END

ip -n n1 link add vpn up type dummy
ip -n n1 route add default dev vpn table 7
ip -n n1 rule add lookup 7
check_not "a VPN that takes all traffic hides the mesh" pings 1 3
check_cured "a rule that diverts the mesh's traffic" 1 route-diverted
ip -n n1 route add 192.0.2.3 dev vpn
check_cured "a route into the mesh's prefix" 1 route-shadowed
check "packets cross after the routes are cured" crosses
ip -n n1 link delete vpn

ip -n n3 address del 192.0.2.3/24 dev wlan0
ip -n n3 address add 192.0.2.1/24 dev wlan0
check_equal "a duplicate two hops away is seen at one end" duplicate-address "$(diagnosis 1)"
check_cured "the duplicate at the other end" 3 duplicate-address
check "packets cross after the duplicate is cured" crosses
sleep 5
check_equal "the first node no longer reports the duplicate" healthy "$(diagnosis 1)"

bssid=$(query 1 status '.interfaces[0].cell.bssid')
# A node with neighbours cannot tell a split from a mesh on two channels.
for split in "split-cell 2412 fixed-freq 02:11:11:11:11:11" "other-channel 2462 fixed-freq $bssid"; do
	cell=${split#* }
	on 3 iw dev wlan0 ibss leave
	# shellcheck disable=SC2086
	on 3 iw dev wlan0 ibss join "$name" $cell
	sleep 40
	diagnosis 2 --scan >/dev/null
	check_equal "a node in the right cell finds a split, and is not told to move" "${split%% *}, " \
		"$(finding id), $(finding cure)"
	check_cured "the split of ${cell:0:4} MHz from the other side" 3 split-cell
	check "packets cross after the split is cured" crosses
done
sleep 31

join 3 --protocol maras-paper
sleep 10
check_equal "doctor finds another protocol" other-protocol "$(diagnosis 3)"
on 3 marasctl leave >/dev/null
on 3 marasctl join wlan0 "$name" --prefix 198.51.100.0/24 --ipv4-only >/dev/null
sleep 10
check_equal "doctor finds another prefix" other-prefix "$(diagnosis 3)"

for key in ours theirs; do
	marasctl genkey >"$TEST_TMP/$key"
done
join 3
join 1 --key-file "$TEST_TMP/ours"
join 2 --key-file "$TEST_TMP/ours"
sleep 30
check_equal "a node with a key sees one without" key-missing-there "$(diagnosis 2)"
check_cured "the lack of a key" 3 key-missing "s|KEY-FILE|$TEST_TMP/ours|"
join 3 --key-file "$TEST_TMP/theirs"
check_equal "doctor finds another key" key-mismatch "$(diagnosis 3)"
run_cures 3 "s|KEY-FILE|$TEST_TMP/ours|"
check "packets cross after the key is replaced" eval 'crosses 4 && crosses 6'
chmod 644 "$TEST_TMP/theirs"
check_cured "a key that others can read" 3 key-exposed

# start_by_hand FLAG...: n3's daemon, in a directory that the doctor is not in.
start_by_hand() {
	(cd "$TEST_TMP" && on 3 setsid -f marasd "$@" 2>/dev/null)
	sleep 35
}

on 3 marasctl leave >/dev/null
ip -n n3 address add 192.0.2.3/24 dev wlan0
on 3 iw dev wlan0 set type ibss
ip -n n3 link set wlan0 up
on 3 iw dev wlan0 ibss join "$name" 2412 fixed-freq "$(query 2 status '.interfaces[0].cell.bssid')"
# shellcheck disable=SC2016 # It is sed's.
with_our_key="s|KEY-FILE|$TEST_TMP/ours|; "'$s/$/ \&\& sleep 20/'
printf 'interface = wlan0\nname = farm\n' >"$TEST_TMP/by-hand.conf"
start_by_hand --config by-hand.conf
check_cured "the lack of a key in a daemon that was started by hand" 3 key-missing "$with_our_key"
check_equal "which keeps its configuration" farm "$(query 3 status .name)"
kill "$(daemon_of 3)"
sleep 6
marasctl genkey >"$TEST_TMP/theirs"
chmod 644 "$TEST_TMP/theirs"
start_by_hand --key-file theirs wlan0
check_equal "doctor finds a key file by a relative path" "key-exposed key-mismatch" "$(diagnosis 3)"
check_cures "and cures that file" 3 "$with_our_key"
kill "$(daemon_of 3)"

for node in 1 2 3; do
	on "$node" marasctl leave >/dev/null
done
on 1 iw dev wlan0 set power_save on
check_match "doctor finds power saving" power-save "$(diagnosis 1)"
run_cures 1 /join/d
check_equal "doctor's cure for power saving works" no-daemon "$(diagnosis 1)"
check_match "doctor finds a channel that the radio lacks" no-such-channel "$(diagnosis 1 --channel 99)"
check_match "doctor finds an interface that is not there" no-interface "$(diagnosis 1 wlan7)"

ip netns exec n1 setpriv --reuid 65534 socat ABSTRACT-LISTEN:maras,fork /dev/null 2>/dev/null &
sleep 1
check_equal "doctor finds another process on the control socket" daemon-silent "$(diagnosis 1)"
run_cures 1
check_equal "doctor's cure ends that process" no-daemon "$(diagnosis 1)"

check_remounted "/proc/sys is read-only" \
	'mount --bind /proc/sys /proc/sys && mount -o remount,ro,bind /proc/sys'
check_remounted "/run is full" 'mount -t tmpfs -o size=4k full /run && echo >/run/filler'

join 1
truncate -s 20 /run/marasctl/join-*.json
check_cured "a damaged record" 1 record-damaged

plug 9 wlan0 no-ibss
check_exit "join refuses a driver with no IBSS, and says what to type" 1 \
	'has no IBSS mode.*"--link mesh" here and on every other node' on 9 marasctl join wlan0 picnic
check_cured "a driver with no IBSS" 9 "no-daemon no-ibss" 's/ NAME / picnic /'
on 9 iw dev wlan0 set mesh_param mesh_fwding 1
check_cured "802.11s that forwards" 9 mesh-forwarding
on 9 iw dev wlan0 set mesh_param mesh_nolearn 0
check_cured "802.11s that learns paths" 9 mesh-learning
finish
