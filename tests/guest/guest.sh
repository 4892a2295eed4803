# SPDX-License-Identifier: GPL-2.0-only
# guests: stock latest uml
# What every guest offers to the command inside it.
. tests/tap.sh

case $MARAS_GUEST in
uml) check "the kernel is the one asked for" grep -q "User Mode Linux" /proc/cpuinfo ;;
debug) check "the kernel is the one asked for" test -e /sys/kernel/debug/kmemleak ;;
[0-9]*) check_match "the kernel is the one asked for" "^$MARAS_GUEST\." "$(uname -r)" ;;
esac
check_equal "the module was built for it" "$(uname -r)" \
	"$(modinfo -F vermagic "$MARAS_MODULE" | cut -d ' ' -f 1)"
check_equal "no network device is up but loopback" lo \
	"$(ip -brief link show up | cut -d ' ' -f 1)"
check "/run holds no namespace of the host" test ! -e /run/netns
check "files can be written anywhere" touch /usr/written /run/written written
check "the kernel's modules load" modprobe -a mac80211_hwsim batman-adv
check "maras.ko loads" modprobe maras
check "and is there" test -d /sys/module/maras
check "and unloads" modprobe -r maras
check "wired links can be shaped" unshare -n sh -c \
	'ip link add v0 type veth && tc qdisc add dev v0 root netem delay 1ms'
finish
