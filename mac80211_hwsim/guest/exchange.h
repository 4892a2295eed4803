/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The temporary directory through which the launcher and the guest's first
 * process talk. Plain files raise no interrupt in the guest, so the host's pace
 * cannot change a run in virtual time.
 */
#ifndef GUEST_EXCHANGE_H
#define GUEST_EXCHANGE_H

#include <stddef.h>

#include "lib/error.h"

/* On the kernel's command line: the directory's path. */
#define EXCHANGE_VARIABLE "MARAS_GUEST_DIR"

/* From the launcher. The two lists hold strings that each end with a NUL. */
#define EXCHANGE_ARGUMENTS "arguments"
#define EXCHANGE_ENVIRONMENT "environment"
#define EXCHANGE_INIT "init" /* a link to this program */
#define EXCHANGE_OUTPUT "output" /* a link to the output directory, if any */
#define EXCHANGE_STREAM "stream" /* a link to a file, or to /dev/null */
#define EXCHANGE_KERNEL "kernel" /* a link to the kernel's directory */
#define EXCHANGE_TERMINAL "terminal" /* a struct winsize, if interactive */
/* From the guest. */
#define EXCHANGE_CONSOLE "console"
#define EXCHANGE_STDOUT "stdout"
#define EXCHANGE_STDERR "stderr"
#define EXCHANGE_BOOTED "booted"
#define EXCHANGE_STATUS "status" /* one byte */

struct exchange {
	char path[128];
	int fd;
};

int exchange_create(struct exchange *exchange, struct error *error);
void exchange_remove(struct exchange *exchange);

/* Opens a file to read and append to, making it if need be. */
int exchange_open(const struct exchange *exchange, const char *name);
int exchange_write(const struct exchange *exchange, const char *name,
		   const void *data, size_t size);
/* The whole file with a NUL after it, to be freed; NULL if there is none. */
char *exchange_read(const struct exchange *exchange, const char *name,
		    size_t *size);
/* Copies what can be read now. Returns -1 if it could not all be written. */
int exchange_relay(int from, int to);

#endif
