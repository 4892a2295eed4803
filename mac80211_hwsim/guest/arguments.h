/* SPDX-License-Identifier: GPL-2.0-only */
/* A command line under construction. Running out of memory aborts. */
#ifndef GUEST_ARGUMENTS_H
#define GUEST_ARGUMENTS_H

#include <stddef.h>

struct arguments {
	char **argv;
	size_t count;
};

void arguments_add(struct arguments *arguments, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Adds each of the words, which have one space between them. */
void arguments_add_words(struct arguments *arguments, const char *words);
void arguments_free(struct arguments *arguments);

#endif
