# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: what it tests does not depend on the kernel
# marasctl on hosts that differ from a plain Debian: in their packages, their cgroups
# and the encoding of their file names.
. tests/tap.sh
. tests/daemon.sh
. tests/radios.sh

# stub PROGRAM COMMANDS
stub() {
	printf '#!/bin/sh\n%s\n' "$2" >"$TEST_TMP/bin/$1"
	chmod +x "$TEST_TMP/bin/$1"
}

# advice OS-RELEASE: how serve and join say to install what they lack.
advice() {
	rm -f /etc/os-release
	echo "$1" >/etc/os-release
	{
		on 1 marasctl serve lo
		on 1 marasctl join wlan0 picnic --passphrase-file /dev/null
	} 2>&1 | sed 's/.*\(;\|so\) install \(it, as by \)\?//' | tr -d '"' | paste -sd ,
}

: "${MARAS_GUEST:?this test changes /etc, so run it in a guest}"
mkdir "$TEST_TMP/bin"
PATH=$TEST_TMP/bin:$PATH
stub dnsmasq false
stub wpa_supplicant false
stub systemctl "echo \"\$*\" >>$TEST_TMP/systemctl"
radios 1

openwrt='ID_LIKE="lede openwrt"'
check_equal "Debian gets its own advice" "apt-get install dnsmasq-base,apt-get install wpasupplicant" "$(advice ID=debian)"
check_equal "so does Fedora" "dnf install dnsmasq,dnf install wpa_supplicant" "$(advice ID=fedora)"
check_equal "an unknown distribution gets the programs' names" dnsmasq,wpa_supplicant "$(advice ID=other)"
check_equal "OpenWrt gets opkg" "opkg install dnsmasq-full,opkg install wpad-mbedtls" "$(advice "$openwrt")"
mv /etc/modprobe.d/maras.conf "$TEST_TMP"
diagnosis 1 >/dev/null
check_equal "also from doctor" "opkg install kmod-maras && modprobe maras" "$(finding cure | head -n 1)"
mv "$TEST_TMP/maras.conf" /etc/modprobe.d
touch /usr/bin/apk
check_equal "or apk, if it has that" "apk add dnsmasq-full,apk add wpad-mbedtls" "$(advice "$openwrt")"

modprobe maras
ip -n n1 link add wire type dummy
interface_up 1 wire
latin1=$TEST_TMP/caf$'\xe9'.conf
echo 'version = 1' >"$latin1"
start_daemon 1 --config "$latin1" wire

# This kernel has no cgroups, so the daemon's directory in /proc is a stand-in.
mkdir "$TEST_TMP/proc"
cp "/proc/${daemons[1]}"/{stat,cmdline} "$TEST_TMP/proc"
ln -s / "$TEST_TMP/proc/cwd"
printf '%s\n' 2:net_cls:/ 0::/system.slice/marasd.service >"$TEST_TMP/proc/cgroup"
mount --bind "$TEST_TMP/proc" "/proc/${daemons[1]}"
on 1 marasctl restart
check_equal "restart finds systemd's unit among several cgroup hierarchies" \
	"restart marasd.service" "$(cat "$TEST_TMP/systemctl")"
umount "/proc/${daemons[1]}"

check "restart replaces a daemon with an argument that is not UTF-8" on 1 marasctl restart
pid=$(query 1 status .pid)
check_equal "the new one has that argument" "${latin1@Q}" \
	"$([[ $pid != "${daemons[1]}" ]] && mapfile -d '' args <"/proc/$pid/cmdline" && echo "${args[2]@Q}")"
kill "$pid"
finish
