# SPDX-License-Identifier: GPL-2.0-only
# guests: stock uml
# memory: 2048
# timeout: 5400
# From "git clone" to a mesh. What is not committed is not tested.
. tests/tap.sh
. tests/packaging/joining.sh

check "git clone works" git -c safe.directory='*' clone -q --depth 1 "file://$PWD" /root/maras
forget_checkout
# The emulated processor would take three times as long to optimise.
check "make install works" make -C /root/maras CFLAGS=-O0 install
check "and so does make install-module" make -C /root/maras KCFLAGS=-g0 install-module
mv /root/maras /root/hidden

make_radios
for node in 0 1 2; do
	check "node $node joins" ip netns exec "node$node" marasctl join wlan0 field
done
check_two_hops joined
for node in 0 1 2; do
	check "node $node leaves" ip netns exec "node$node" marasctl leave
done

check "make uninstall works" make -C /root/hidden uninstall uninstall-module
check_empty "and leaves nothing" find /usr/local "/lib/modules/$(uname -r)/" -name 'maras*'
finish
