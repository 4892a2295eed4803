# SPDX-License-Identifier: GPL-2.0-only
# guests: 6.1 6.12 uml
# What every guest offers to the command inside it.
. tests/tap.sh

check_match "the kernel is the one asked for" "^${MARAS_GUEST/#[a-z]*/6.12}\." "$(uname -r)"
check_equal "no network device is up but loopback" lo \
	"$(ip -brief link show up | cut -d ' ' -f 1)"
check_equal "/run holds no namespace of the host" "" "$(ls /run/netns 2>/dev/null)"
check "files can be written anywhere" touch /usr/written /run/written written
check "the kernel's modules load" modprobe -a mac80211_hwsim batman-adv
check "maras.ko loads" modprobe maras
check "and is there" test -d /sys/module/maras
check "and unloads" modprobe -r maras
check "wired links can be shaped" unshare -n sh -c \
	'ip link add v0 type veth && tc qdisc add dev v0 root netem delay 1ms'
finish
