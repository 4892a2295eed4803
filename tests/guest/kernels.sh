# SPDX-License-Identifier: GPL-2.0-only
# guests: uml
# not on debug: it tests only scripts
# Tests how the scripts choose and prepare a kernel on each kind of host. It runs
# in a guest so that it can replace apt, /boot and /lib/modules.
. tests/tap.sh

export XDG_CACHE_HOME=$TEST_TMP
unset MARAS_KERNEL_SOURCE
release=9.9.0-other
modules=/lib/modules/$release
cp "$(modinfo -n batman-adv)" "$TEST_TMP/module.ko"

resolve() {
	scripts/guest-kernel --resolve "$@" | xargs
}

# refused NAME PATTERN ARGUMENT...: guest-kernel fails with that message.
refused() {
	check_match "$1" "$2.* status 1$" \
		"$({ scripts/guest-kernel "${@:3}" 2>&1; echo "status $?"; } | xargs -d '\n')"
}

# be_debian VERSION DEFAULT-RELEASE [OTHER-SERIES]: apt offers these kernels, and
# has only the main archive, as debootstrap leaves it.
be_debian() {
	rm -f /etc/os-release /usr/bin/{apt-get,apt-cache}
	printf 'ID=debian\nVERSION_ID="%s"\nVERSION_CODENAME=toy\n' "$1" >/etc/os-release
	cat >/usr/bin/apt-get <<-'EOF'
		#!/bin/sh
		case $* in *"Label: Debian") echo file:/archive/debian/ ;; esac
	EOF
	cat >/usr/bin/apt-cache <<-EOF
		#!/bin/sh
		case \$* in
		*depends*linux-image-amd64) echo "  Depends: linux-image-$2" ;;
		*search*) ${3:+echo "linux-image-$3-amd64 - Linux"} ;;
		esac
	EOF
	touch /usr/bin/dpkg-deb
	chmod +x /usr/bin/{apt-get,apt-cache,dpkg-deb}
}

be_debian 12 6.1.0-1-amd64 6.12
check_output "Debian 12 has two kernels" "6.1 6.12 uml" resolve stock latest uml
check "for which its security archive is read" grep -qx \
	"deb file:/archive/debian-security toy-security main" "$TEST_TMP"/maras/apt-*/sources.list
be_debian 13 6.12.1+deb13-amd64
check_output "Debian 13 has one, though it shares the cache" 6.12 resolve stock latest 6.12
refused "a series that apt lacks is refused" 'no guest kernel "6.1".* latest, 6.12,' 6.1
be_debian 13 6.12.1+deb13-amd64 6.18
check_output "a series that apt has gained is found" "6.18 6.12" resolve 6.18 latest stock

rm /usr/bin/apt-get
check_output "without apt, both names mean the installed kernel" host resolve stock latest
refused "and a series is refused" "without Debian's apt" 6.12
refused "and UML asks for a tarball" "KERNEL_SOURCE=TARBALL" uml
MARAS_KERNEL_SOURCE=/nowhere refused "a missing tarball is named" "cannot read /nowhere" uml
mkdir "$TEST_TMP/linux"
tar -c -f "$TEST_TMP/linux.tar" -C "$TEST_TMP" linux
export MARAS_KERNEL_SOURCE=$TEST_TMP/linux.tar
refused "so is one that is not Linux" "linux.tar is not a tarball of Linux" uml
touch "$TEST_TMP/linux/Kbuild"
printf 'kernelversion:\n\t@echo 2.6.32\n' >"$TEST_TMP/linux/Makefile"
tar -c -f "$TEST_TMP/linux.tar" -C "$TEST_TMP" linux
refused "and one that the patches do not fit" "patch does not fit Linux 2.6.32" uml

# install_kernel BUILT-IN-MODULE...
install_kernel() {
	printf 'kernel/%s.ko\n' "$@" >"$modules/modules.builtin"
	depmod "$release" 2>/dev/null
	rm -rf "$TEST_TMP"/maras/host-*
}

# Prints the checksum of each module in the initramfs for the installed kernel.
packed() {
	local kernel

	kernel=$(scripts/guest-kernel stock) && cd "$(mktemp -d -p "$TEST_TMP")" &&
		cpio --quiet -i -d <"$kernel/initramfs" &&
		find modules -type f -exec cksum {} + | cut -d ' ' -f 1
}

mkdir -p /boot
mount -t tmpfs none /boot
mount -t tmpfs none /lib/modules
refused "a host with no kernel is told so" "no kernel is installed" host
mkdir -p "$modules"/{kernel,build}
echo image >"$modules/vmlinuz"
refused "so is one with no headers" "no headers in $modules/build" host
touch "$modules/build/Makefile"
install_kernel virtio_pci 9pnet_virtio 9p overlay
refused "or no hwsim" "Linux $release has no mac80211_hwsim" host
install_kernel virtio_pci 9pnet_virtio overlay mac80211_hwsim
refused "or no 9p" "Linux $release has no 9p," host
install_kernel virtio_pci 9pnet_virtio 9p overlay mac80211_hwsim
check_empty "modules that are built in need no file" packed

sum=$(cksum <"$TEST_TMP/module.ko" | cut -d ' ' -f 1)
for format in ko:cat ko.xz:xz ko.zst:zstd ko.gz:gzip; do
	rm -f "$modules"/kernel/*
	"${format#*:}" <"$TEST_TMP/module.ko" >"$modules/kernel/9p.${format%:*}"
	install_kernel virtio_pci 9pnet_virtio overlay mac80211_hwsim
	# Debian's kmod is built without zlib.
	if modinfo "$modules"/kernel/* &>/dev/null; then
		check_output "9p.${format%:*} is packed uncompressed" "$sum" packed
	else
		skip "9p.${format%:*} is packed uncompressed" "this host's kmod cannot read it"
	fi
done

install_kernel virtio_pci 9pnet_virtio 9p overlay mac80211_hwsim
scripts/guest-kernel host >/dev/null
echo "newer image" >"/boot/vmlinuz-$release"
check_output "a kernel that has changed is prepared again" "newer image" \
	cat "$(scripts/guest-kernel host)/kernel"
rm -r "$TEST_TMP"/maras/host-* && type -ap busybox | xargs rm -f
refused "a missing busybox is named" "busybox: not found" host
finish
