/* SPDX-License-Identifier: GPL-2.0-only */
/* What a caller may choose about a guest. */
#ifndef GUEST_OPTIONS_H
#define GUEST_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

#define GUEST_KERNEL_HELP \
	"QEMU's: stock (default), latest, backports, host or X.Y"

#define GUEST_STREAM_DEVICE "/dev/host-output"

#define GUEST_MAX_CPUS 64
#define GUEST_MIN_MEMORY_MB 128
#define GUEST_MAX_MEMORY_MB (256 * 1024)

enum guest_place {
	GUEST_QEMU,
	/* In virtual time, unless the guest is interactive. */
	GUEST_UML,
};

/* Zero means the default in every field but argv. */
struct guest_options {
	enum guest_place place;
	/* QEMU: "stock". scripts/guest-kernel has the other names. */
	const char *kernel;
	unsigned int cpus; /* QEMU: 1, or 2 for the debug kernel */
	unsigned int memory_mb; /* 1024; the host pays only for what is used */
	uint64_t seed; /* UML: all of the guest's entropy follows from it */
	unsigned int timeout_s; /* on the host's clock; none */
	bool interactive; /* the command gets the caller's terminal */
	const char *output_dir; /* must exist */
	/* UML: the file that takes what the guest writes to GUEST_STREAM_DEVICE. */
	const char *stream_path;
	char *const *argv; /* ends with NULL; argv[0] is sought in PATH */
};

#endif
