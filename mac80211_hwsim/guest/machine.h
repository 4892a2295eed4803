/* SPDX-License-Identifier: GPL-2.0-only */
/* The host process that is a guest: QEMU or User-Mode Linux. */
#ifndef GUEST_MACHINE_H
#define GUEST_MACHINE_H

#include <limits.h>
#include <string.h>

#include "guest/exchange.h"
#include "guest/options.h"
#include "util/arguments.h"

/* Warnings reach the console, and routine messages do not. */
#define MACHINE_KERNEL_OPTIONS "loglevel=5 oops=panic"

struct machine {
	const struct guest_options *options;
	/* What the kernel's name stands for on this host: "6.12" for "stock". */
	char kernel_name[PATH_MAX];
	char kernel_dir[PATH_MAX];
	char module[PATH_MAX];
	struct exchange exchange;
	bool kvm;
};

static inline bool machine_is_debug(const struct guest_options *options)
{
	return options->place == GUEST_QEMU &&
	       !strcmp(options->kernel, "debug");
}

bool qemu_has_kvm(const struct machine *machine);
/* Notes in the cache that KVM boots no guest, until the host starts again. */
void qemu_give_up_kvm(struct machine *machine);
void qemu_arguments(const struct machine *machine, struct arguments *arguments);

/* Fails, with the reason, on a host where no UML kernel could run. */
int uml_probe(struct error *error);
void uml_arguments(const struct machine *machine, struct arguments *arguments);
/* Runs in the child, just before the kernel starts. */
void uml_prepare(const struct machine *machine);

#endif
