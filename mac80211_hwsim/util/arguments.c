// SPDX-License-Identifier: GPL-2.0-only
/* Builds a command line one argument at a time. */
#include "util/arguments.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/memory.h"

void arguments_add(struct arguments *arguments, const char *format, ...)
{
	char **argv = memory_require(reallocarray(
		arguments->argv, arguments->count + 2, sizeof(*argv)));
	va_list args;

	va_start(args, format);
	if (vasprintf(&argv[arguments->count], format, args) < 0)
		memory_require(NULL);
	va_end(args);
	argv[++arguments->count] = NULL;
	arguments->argv = argv;
}

void arguments_add_words(struct arguments *arguments, const char *words)
{
	while (*words) {
		int length = (int)strcspn(words, " ");

		arguments_add(arguments, "%.*s", length, words);
		words += length + (words[length] == ' ');
	}
}

void arguments_free(struct arguments *arguments)
{
	for (size_t i = 0; i < arguments->count; i++)
		free(arguments->argv[i]);
	free(arguments->argv);
	*arguments = (struct arguments){ 0 };
}
