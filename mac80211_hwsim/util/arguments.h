/* SPDX-License-Identifier: GPL-2.0-only */
/* Builds a command line, or any list of strings that ends with NULL. */
#ifndef UTIL_ARGUMENTS_H
#define UTIL_ARGUMENTS_H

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
