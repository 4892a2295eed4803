/* SPDX-License-Identifier: GPL-2.0-only */
/* What a guest's kernel printed. */
#ifndef GUEST_CONSOLE_H
#define GUEST_CONSOLE_H

#include <stdio.h>

/* The start of the first line that tells of a fault in the kernel, or NULL. */
const char *console_find_fault(const char *log);
/* The line that best says why the guest stopped. */
const char *console_find_cause(const char *log);
int console_line_length(const char *line);
/* Prints the lines around the first fault, or else the last ones. */
void console_print(const char *log, FILE *out);

#endif
