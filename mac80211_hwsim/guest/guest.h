/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs one command as root in a throwaway guest with no network device.
 *
 * The guest sees the host's files at their own paths, and starts in the
 * caller's directory. It may write anywhere, but only what it writes under
 * output_dir reaches the host. /run starts empty. modprobe loads the guest
 * kernel's modules and "maras", which is built from kmod/ when needed.
 *
 * The environment is the caller's MARAS_* variables, TERM if interactive, a
 * PATH that starts with the directory of this program, MARAS_GUEST (a series
 * such as "6.12", or "backports", "host", "debug" or "uml") and MARAS_MODULE
 * (the path of maras.ko).
 */
#ifndef GUEST_GUEST_H
#define GUEST_GUEST_H

#include <stdbool.h>

#include "guest/options.h"
#include "lib/error.h"

/*
 * Copies the command's output to stdout and stderr as it comes, and returns
 * its exit status (128 + N for signal N). Returns -1 if the guest did not
 * boot, ran out of time, or its kernel warned or leaked; the console log is
 * then on stderr.
 *
 * Where UML cannot run, says why, sets options->place to GUEST_QEMU and runs
 * there. A missing kernel is fetched or built, which is announced on stderr.
 *
 * SIGINT, SIGTERM, SIGHUP and SIGPIPE remove the guest and return -1, so that
 * the caller can clean up too. process_interruption() then gives the signal.
 */
int guest_run(struct guest_options *options, struct error *error);

/* Does guest_run()'s fetching, building and choice of place ahead of time. */
int guest_prepare(struct guest_options *options, struct error *error);

/* Names that change whenever the kernel, or the module's source, does. */
struct guest_identity {
	char kernel[512];
	char module[256];
};

/* Prepares the guest too. */
int guest_identify(struct guest_options *options,
		   struct guest_identity *identity, struct error *error);

/* For main(): this program is also the first process of its guests. */
bool guest_is_init(void);
void guest_init(void) __attribute__((noreturn));

#endif
