# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Provides what QEMU boots: a kernel's image, and an initramfs that suits it.

# Prints the image of release $2 under the root directory $1, or fails.
find_image() {
	local image

	for image in "$1/boot/vmlinuz-$2" "$1/lib/modules/$2/vmlinuz"; do
		[[ -f $image ]] && echo "$image" && return
	done
	return 1
}

# Prints the files that the named modules need, in the order of loading. A
# module that is built in needs none.
module_files() {
	local module

	for module; do
		modprobe -C /dev/null -d "$PWD" -S "$(<release)" --show-depends "$module" 2>/dev/null ||
			die "Linux $(<release) has no $module, which a guest needs; install the" \
				"package that has that module, or choose the debug kernel"
	done | sed -n 's/^insmod \(.*[^ ]\) *$/\1/p' | awk '!seen[$0]++'
}

decompress() {
	case $1 in
	*.xz) xz -dc "$1" ;;
	*.zst) zstd -dc "$1" ;;
	*.gz) gzip -dc "$1" ;;
	*) cat "$1" ;;
	esac || die "cannot decompress $1; the cause is above"
}

# The initramfs holds just enough to mount the host's root and start maras-lab
# from it. The kernel is the one in the current directory.
make_initramfs() {
	local busybox files file order=100

	module_files mac80211_hwsim >/dev/null
	files=$(module_files virtio_pci 9pnet_virtio 9p overlay)
	busybox=$(command -v busybox)
	mkdir -p initramfs.d/{bin,host,modules}
	cp "$busybox" initramfs.d/bin/
	# Not every distribution links busybox statically.
	{ ldd "$busybox" 2>/dev/null || :; } | sed -n 's|^[^/]*\(/[^ ]*\) .*|\1|p' |
		xargs -r cp -L --parents -t initramfs.d
	cp "$scripts/guest-initramfs" initramfs.d/init
	while read -r file; do
		order=$((order + 1))
		[[ ! $file ]] || decompress "$file" >"initramfs.d/modules/$order.ko"
	done <<<"$files"
	(cd initramfs.d && find . | cpio --quiet -o -H newc -R 0:0) >initramfs
	rm -r initramfs.d
}
